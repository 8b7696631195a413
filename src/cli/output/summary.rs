//! The answer in a planner's words: how much is covered, and what is proven.

use super::verdict::verdict;
use crate::cli::answer::{Answer, found_radius};
use crate::cli::text::{count, difference, exact_percent, number, percent};
use crate::proto::{Space, problem::Shape};

/// A few sentences, the headline first.
pub fn summary(answer: &Answer) -> Vec<String> {
    let mut lines = coverage(answer);
    lines.extend(spending(answer));
    lines.extend(verdict(answer));
    if answer.tolerance() > 0.0 {
        let (noun, growth) = (answer.noun(), exact_percent(answer.tolerance()));
        lines.push(format!("To cover this much, the {noun}s are grown by {growth} (--tolerance)."));
    }
    lines
}

fn coverage(answer: &Answer) -> Vec<String> {
    let solution = &answer.solution;
    let (covered, existing, total) =
        (solution.covered_weight, solution.existing_weight, solution.total_weight);
    let amount = if total == solution.points as f64 {
        format!("{} of {}", answer.weight(covered), count(solution.points, "point"))
    } else {
        format!("a weight of {} out of {}", answer.weight(covered), answer.weight(total))
    };
    let amount = format!("{amount} ({})", percent(covered, total));
    let placed = solution.disks.len() as u64;
    let (noun, verb, s) = (answer.noun(), answer.verb(), if placed == 1 { "s" } else { "" });
    let size = size(answer) + &capacity(answer);
    if existing == 0.0 {
        return vec![format!("{}{size} {verb}{s} {amount}.", count(placed, noun))];
    }
    if placed == 0 {
        let size = if answer.has_existing_radii { "" } else { &size };
        return vec![format!("The existing {noun}s{size} {verb} {amount}.")];
    }
    let new = count(placed, &format!("new {noun}"));
    let added = difference(covered, existing);
    let alone = if answer.has_capacities() { "alone " } else { "" };
    vec![
        format!("{new}{size} and the existing ones {verb} {amount}."),
        format!(
            "The existing {noun}s {alone}{verb} {} ({}); the new add {} ({}).",
            answer.weight(existing),
            percent(existing, total),
            answer.weight(added),
            percent(added, total),
        ),
    ]
}

/// Such as ` of radius 15 km`, always with the unit.
fn size(answer: &Answer) -> String {
    let (named, unit) = match answer.space() {
        Space::Earth if answer.problem.is_wgs84() => ("of radius", " (on WGS84)"),
        Space::Earth => ("of radius", ""),
        Space::Sets => ("with a reach of", " (in the table's unit)"),
        _ => ("of radius", " (in the unit of x and y)"),
    };
    let own = answer.solution.disks.iter().filter_map(|disk| disk.radius);
    let found = answer.solution.radius.map(|it| found_radius(&answer.problem, it, f64::ceil));
    let radius = found.or(span(own, |radius| answer.length(radius)));
    match (radius, answer.problem.shape) {
        (Some(radius), _) => format!(" {named} {radius}{unit}"),
        (_, None | Some(Shape::SmallestRadius(_))) => String::new(),
        (_, Some(Shape::Radius(radius))) => format!(" {named} {}{unit}", answer.length(radius)),
        (_, Some(Shape::Rectangle(extent) | Shape::Ellipse(extent))) => {
            let (width, height) = (answer.length(extent.width), answer.length(extent.height));
            let turn = match extent.angle_degrees {
                0.0 => String::new(),
                angle => format!(" turned by {angle}°"),
            };
            format!(" of {width} by {height} (in the unit of x and y){turn}")
        }
    }
}

/// Such as `, each with a capacity of 500,`.
fn capacity(answer: &Answer) -> String {
    let disks = &answer.solution.disks;
    let each = if disks.len() == 1 { "" } else { "each " };
    let most = span(disks.iter().filter_map(|disk| disk.capacity), number);
    most.map_or_else(String::new, |most| format!(", {each}with a capacity of {most},"))
}

/// `5`, or `5 to 8`.
fn span(values: impl Iterator<Item = f64> + Clone, show: impl Fn(f64) -> String) -> Option<String> {
    let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    Some(if low == high { show(low) } else { format!("{} to {}", show(low), show(high)) })
}

fn spending(answer: &Answer) -> Option<String> {
    let cost = answer.solution.cost.filter(|_| !answer.solution.disks.is_empty())?;
    let budget = answer.problem.budget.map(|it| format!(", of a budget of {}", number(it)));
    Some(format!("The cost is {}{}.", number(cost), budget.unwrap_or_default()))
}
