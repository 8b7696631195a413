//! An answer as JSON. The other formats for programs take their keys from here.

use serde_json::{Map, Value, json};

use crate::cli::aim::Aim;
use crate::cli::answer::{self, Answer, enum_word, site_name};
use crate::proto::{self, Space, problem::Shape};

/// Every whole number up to here is exactly a double.
const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

/// A JSON number, whole ones without `.0`.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() <= LARGEST_EXACT {
        (value as i64).into()
    } else {
        value.into()
    }
}

/// The same object without its null fields.
pub fn compact(mut object: Value) -> Value {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    object
}

/// Holds no time and no job id, so that the same proven answer is the same text.
pub fn answer(answer: &Answer) -> Value {
    let solution = &answer.solution;
    let disks = answer.disks().map(|(number, disk, _)| compact(disk_fields(answer, number, disk)));
    let target = answer.problem.target_share.zip(solution.target).map(|(share, outcome)| {
        let (aim, placed) = (answer.aim(), solution.disks.len());
        let proof = match aim {
            Aim::Cheapest => json!({"cheapest": aim.is_least(solution)}),
            Aim::SmallestRadius => json!({"smallest": aim.is_least(solution)}),
            Aim::Count | Aim::Budget => json!({
                "min_disks": outcome.min_disks,
                "fewest": outcome.reached && outcome.min_disks as usize >= placed,
            }),
        };
        joined([json!({"share": number(share), "reached": outcome.reached}), proof])
    });
    let loads = solution.existing_loads.iter().copied().map(number);
    compact(json!({
        "points": solution.points,
        "total_weight": number(solution.total_weight),
        "covered_weight": number(solution.covered_weight),
        "existing_weight": number(solution.existing_weight),
        "upper_bound": number(solution.upper_bound),
        "cost": solution.cost.map(number),
        "cost_lower_bound": solution.cost_lower_bound.map(number),
        "radius_lower_bound": solution.radius_lower_bound.map(number),
        "optimal": solution.optimal,
        "stop_reason": stop_reason(solution),
        "target": target,
        "space": enum_word(answer.space().as_str_name(), "SPACE_"),
        "earth": answer.earth(),
        "wgs84_weight": solution.wgs84_weight.map(number),
        "crs": answer.crs.as_ref().map(ToString::to_string),
        "unit": answer.unit(),
        "shape": shape(&answer.problem, Some(solution)),
        "budget": answer.problem.budget.map(number),
        "capacity": answer.problem.capacity.map(number),
        "min_spacing": answer.problem.min_spacing.map(number),
        "disks": disks.collect::<Value>(),
        "existing_loads": (loads.len() > 0).then(|| loads.collect::<Value>()),
        "iterations": solution.iterations.iter().map(iteration).collect::<Value>(),
        "warnings": solution.warnings,
    }))
}

/// What an answer and an event both say of a step.
pub fn iteration(step: &proto::Iteration) -> Value {
    let is_by_count = step.budget.or(step.radius).or(step.radius_lower_bound).is_none();
    compact(json!({
        "step": (!is_by_count).then(|| step.place()),
        "disks": step.disks,
        "covered_weight": number(step.covered_weight),
        "upper_bound": number(step.upper_bound),
        "optimal": step.optimal,
        "budget": step.budget.map(number),
        "cost": step.cost.map(number),
        "cost_lower_bound": step.cost_lower_bound.map(number),
        "radius": step.radius.map(number),
        "radius_lower_bound": step.radius_lower_bound.map(number),
    }))
}

/// The shape as asked for, or with the smallest radius that was found.
pub fn shape(problem: &proto::Problem, solution: Option<&proto::Solution>) -> Value {
    let sized = |kind, extent: proto::Extent| {
        json!({
            "kind": kind,
            "width": number(extent.width),
            "height": number(extent.height),
            "angle": number(extent.angle_degrees),
        })
    };
    let mut shape = match answer::shape(problem, solution) {
        None if problem.space() == Space::Sets => json!({}),
        None | Some(Shape::SmallestRadius(_)) => json!({"kind": "disk"}),
        Some(Shape::Radius(radius)) => json!({"kind": "disk", "radius": number(radius)}),
        Some(Shape::Rectangle(extent)) => sized("rectangle", extent),
        Some(Shape::Ellipse(extent)) => sized("ellipse", extent),
    };
    if let Some(options) = problem.options.filter(|options| options.tolerance > 0.0) {
        shape["tolerance"] = number(options.tolerance);
    }
    shape
}

/// A disk as one flat record. Every disk of an answer has the same keys.
fn disk_fields(answer: &Answer, index: u64, disk: &proto::Disk) -> Value {
    let centre = disk.centre.unwrap_or_default();
    let mut fields = json!({"disk": index});
    if let Some(site) = site_name(&disk.site_id, &centre) {
        fields["site"] = site.into();
    }
    if let Some([along, across]) = answer.axes() {
        (fields[along], fields[across]) = (number(centre.x), number(centre.y));
    }
    if answer.crs.is_some() {
        let own = answer.in_source_crs(&centre);
        (fields["x"], fields["y"]) = own.map(|(x, y)| (number(x), number(y))).unwrap_or_default();
    }
    fields["covered_weight"] = number(disk.covered_weight);
    fields["added_weight"] = number(disk.added_weight);
    if answer.axes().is_some() {
        fields["margin"] = disk.margin.map(number).into();
    }
    let proto::Disk { radius, cost, load, capacity, .. } = *disk;
    for (key, value) in [("radius", radius), ("cost", cost), ("load", load), ("capacity", capacity)]
    {
        if let Some(value) = value {
            fields[key] = number(value);
        }
    }
    fields
}

/// A disk with its size, unit and system, for formats in which each record stands alone.
pub fn disk_record(answer: &Answer, index: u64, disk: &proto::Disk) -> Map<String, Value> {
    let crs = answer.crs.as_ref().map(ToString::to_string);
    let units = compact(json!({"unit": answer.unit(), "crs": crs}));
    let shape = shape(&answer.problem, Some(&answer.solution));
    let mut record = joined([disk_fields(answer, index, disk), shape, units]);
    record.retain(|key, _| key != "kind");
    record
}

/// The fields of several objects. Of two with one key, the first stays.
pub fn joined(objects: impl IntoIterator<Item = Value>) -> Map<String, Value> {
    let mut all = Map::new();
    for object in objects {
        let Value::Object(fields) = object else { continue };
        fields.into_iter().for_each(|(key, value)| _ = all.entry(key).or_insert(value));
    }
    all
}

pub fn stop_reason(solution: &proto::Solution) -> String {
    enum_word(solution.stop_reason().as_str_name(), "STOP_REASON_")
}
