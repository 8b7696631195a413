//! `--report`: gathers and words what the page shows.

use std::io::Write;

use super::assignments::AssignmentStream;
use super::grid::{Align, Grid};
use super::summary::summary;
use super::table::{disk_legend, disk_table, step_table};
use crate::cli::aim::Aim;
use crate::cli::answer::{Answer, found_radius, length, site_name};
use crate::cli::connect::Client;
use crate::cli::error::from_status;
use crate::cli::sources::Sources;
use crate::cli::text::{count, number, percent};
use crate::proto::{Iteration, ListAreasRequest, Problem, SKY, Space};
use crate::read::METRES_PER_DEGREE;
use crate::report::{
    History, MapData, MapPoints, NamedCentre, PackedAreas, Polygons, Report, ScriptData, Shape,
    Step, Surface, TableColumn,
};

/// For the steps before a radius of 0, whose own widening says nothing of them.
const RIM_SLACK: f64 = 1e-7;

pub async fn write(
    client: &Client,
    answer: &Answer,
    history: History,
    sources: &Sources,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let mut map_notes = Vec::new();
    let map = fetch_map(client, answer, &mut map_notes).await?;
    let mut sentences = summary(answer);
    let headline = sentences.remove(0);
    sentences.extend(answer.solution.warnings.iter().map(|warning| format!("Warning: {warning}")));
    let report = Report {
        headline,
        sentences,
        map_notes,
        disk_table: columns(disk_table(answer)),
        disk_legend: disk_legend(answer),
        step_heading: match answer.aim() {
            Aim::Count => format!("What each further {} buys", answer.noun()),
            Aim::Budget | Aim::Cheapest => "What each sum buys".into(),
            Aim::SmallestRadius => "How the radius was narrowed down".into(),
        },
        step_table: columns(step_table(answer)),
        data: script_data(answer, history, sources, map),
    };
    Ok(report.write(out)?)
}

/// Where the points lie, if they have positions.
fn surface_of(problem: &Problem) -> Option<Surface> {
    let is_sets = problem.space() == Space::Sets;
    match if is_sets { problem.point_space() } else { problem.space() } {
        Space::Plane => Some(Surface::Plane),
        Space::Earth if problem.source_crs == SKY => Some(Surface::Sky),
        Space::Earth if problem.is_wgs84() => Some(Surface::Wgs84),
        Space::Earth => Some(Surface::Sphere),
        Space::Sets | Space::Unspecified => None,
    }
}

/// Adds to the `notes` whatever the map leaves out.
async fn fetch_map(
    client: &Client,
    answer: &Answer,
    notes: &mut Vec<String>,
) -> anyhow::Result<Option<MapData>> {
    let Some(surface) = surface_of(&answer.problem) else { return Ok(None) };
    let (points, all) = (fetch_points(client, answer).await?, answer.solution.points);
    if points.count() < all {
        let (shown, all) = (number(points.count() as f64), count(all, "point"));
        let which = match answer.sifted_to {
            Some(_) => format!("{shown} of the {all}, from where the best disks can lie"),
            None => format!("a random {shown} of the {all}"),
        };
        notes.push(format!("The map shows {which}. The figures count them all."));
    }
    let has_centres = answer.axes().is_some();
    if !has_centres {
        notes.push("The map shows what the whole answer covers, wherever the slider is.".into());
    }
    let areas = match answer.solution.has_areas {
        true => Some(fetch_areas(client, answer).await?),
        false => None,
    };
    if let Some(error) = areas.as_ref().and_then(|areas| areas.error) {
        let unit = if answer.space() == Space::Earth { METRES_PER_DEGREE } else { 1.0 };
        let error = length(error * unit, answer.space(), 2);
        notes.push(format!(
            "The allowed area is drawn to within {error}. The answer keeps to its true edge."
        ));
    }
    let centres = answer.disks().filter(|_| has_centres).map(|(.., at)| (at.x, at.y));
    Ok(Some(MapData::new(surface, points, centres, areas)))
}

async fn fetch_areas(client: &Client, answer: &Answer) -> anyhow::Result<PackedAreas> {
    let request = ListAreasRequest { job_id: answer.job_id.clone() };
    let mut stream = client.clone().list_areas(request).await.map_err(from_status)?.into_inner();
    let (mut within, mut avoid) = (Polygons::default(), Polygons::default());
    while let Some(response) = stream.message().await.map_err(from_status)? {
        within.add(response.within.unwrap_or_default());
        avoid.add(response.avoid.unwrap_or_default());
    }
    Ok(PackedAreas::new(&within, &avoid))
}

async fn fetch_points(client: &Client, answer: &Answer) -> anyhow::Result<MapPoints> {
    let stored = answer.sifted_to.unwrap_or(answer.solution.points);
    let mut points = MapPoints::expecting(stored, answer.space() == Space::Sets);
    let mut stream = AssignmentStream::open(client, answer).await?;
    while let Some(batch) = stream.next().await? {
        points.add(&batch);
    }
    points.existing = stream.existing;
    Ok(points)
}

fn columns(grid: Grid) -> Vec<TableColumn> {
    let columns = grid.columns.into_iter().map(|column| TableColumn {
        title: column.title,
        is_text: column.align == Align::Left,
        cells: column.cells,
    });
    columns.collect()
}

/// Such as `3 disks`, `3 disks for 40` or `3 disks of radius 12 km`.
fn step_title(answer: &Answer, step: &Iteration) -> String {
    let named = if answer.space() == Space::Sets { "with a reach of" } else { "of radius" };
    let radius = step.radius.map(|it| found_radius(&answer.problem, it, f64::ceil));
    let radius = radius.map(|it| format!(" {named} {it}")).unwrap_or_default();
    let cost = step.cost.map(|it| format!(" for {}", number(it))).unwrap_or_default();
    format!("{}{radius}{cost}", count(step.disks.into(), answer.noun()))
}

fn step_caption(answer: &Answer, step: &Iteration) -> String {
    let within = step.budget.map(|it| format!(" for a budget of {}", number(it)));
    let within = within.unwrap_or_default();
    let proof = if step.radius.is_some() {
        let bound = step.radius_lower_bound.unwrap_or(0.0);
        let bound = found_radius(&answer.problem, bound, f64::floor);
        format!("the target takes a radius of at least {bound}")
    } else if step.optimal {
        format!("proven best{within}")
    } else {
        format!("the best possible{within} is at most {}", answer.bound(step.upper_bound))
    };
    let share = percent(step.covered_weight, answer.solution.total_weight);
    let done = if answer.has_capacities() { "Served" } else { "Covered" };
    format!("{done}: {} ({share}); {proof}.", answer.weight(step.covered_weight))
}

fn script_data(
    answer: &Answer,
    mut history: History,
    sources: &Sources,
    map: Option<MapData>,
) -> ScriptData {
    let solution = &answer.solution;
    let chosen = history.indices_of(&Vec::from_iter(answer.disks().map(|(.., centre)| centre)));
    let centres = history.centres.iter().enumerate().map(|(index, centre)| {
        let disk = chosen.iter().position(|&at| at == index).map(|at| &solution.disks[at]);
        let listed = centre.site_index.and_then(|site| sources.site_ids.get(site as usize));
        let id = disk.map(|disk| &disk.site_id).or(listed);
        let name = site_name(id.map_or("", String::as_str), centre);
        let radius = disk.and_then(|disk| disk.radius).or(centre.radius);
        NamedCentre { x: centre.x, y: centre.y, name, radius }
    });
    let steps = solution.iterations.iter().map(|step| Step {
        weight: step.covered_weight,
        bound: step.upper_bound,
        cost: step.cost,
        budget: step.budget,
        radius: step.radius,
        radius_lower_bound: step.radius_lower_bound,
        title: step_title(answer, step),
        caption: step_caption(answer, step),
        changes: history.changes_until(step.place()),
    });
    let (extent, half) = (answer.extent(), (1.0 + solution.widening) / 2.0);
    ScriptData {
        shape: Shape {
            kind: answer.noun(),
            half_width: extent.width * half,
            half_height: extent.height * half,
            angle: extent.angle_degrees.to_radians(),
            widening: if solution.radius == Some(0.0) { RIM_SLACK } else { solution.widening },
        },
        has_capacities: answer.has_capacities(),
        existing_weight: solution.existing_weight,
        target_weight: answer.problem.target_share.map(|share| share * solution.total_weight),
        centres: centres.collect(),
        steps: steps.collect(),
        changes: history.changes,
        chosen,
        map,
    }
}
