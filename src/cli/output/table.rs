//! `--format table`: where each disk goes, and what each further disk bought.

use std::io::{self, Write};

use super::grid::{Align, Grid};
use super::summary::summary;
use crate::cli::aim::Aim;
use crate::cli::answer::{Answer, found_radius, site_name};
use crate::cli::text::{difference, number, percent, round};
use crate::proto::{Disk, Iteration, Space};
use crate::read::{Crs, METRES_PER_DEGREE};

/// A metre or so, in degrees.
const LEAST_DEGREE_DECIMALS: usize = 5;

/// With more, the summary has scrolled away by the end, and is said again.
const MOST_DISKS_ON_A_SCREEN: usize = 12;

pub fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let summary = summary(answer).join("\n");
    writeln!(out, "{summary}")?;
    if !answer.solution.disks.is_empty() {
        writeln!(out, "\n{}", disk_table(answer).to_text())?;
        writeln!(out, "\n{}", disk_legend(answer).join("\n"))?;
    }
    if let Some(loads) = existing_loads(answer) {
        writeln!(out, "\n{loads}")?;
    }
    let heading = match answer.aim() {
        Aim::Count => Some(format!("What each further {} buys", answer.noun())),
        Aim::Budget | Aim::Cheapest => Some("What each sum buys".into()),
        // Its steps are those of the search, and no choice for a planner.
        Aim::SmallestRadius => None,
    };
    let steps = if heading.is_some() { answer.solution.iterations.len() } else { 0 };
    if let Some(heading) = heading.filter(|_| steps > 1) {
        writeln!(out, "\n{heading}, with all placed afresh:")?;
        writeln!(out, "\n{}", step_table(answer).to_text())?;
    }
    if steps.max(answer.solution.disks.len()) > MOST_DISKS_ON_A_SCREEN {
        writeln!(out, "\n{summary}")?;
    }
    Ok(())
}

fn existing_loads(answer: &Answer) -> Option<String> {
    let loads = &answer.solution.existing_loads;
    let shown = (1..=MOST_DISKS_ON_A_SCREEN).zip(loads);
    let mut parts: Vec<_> = shown.map(|(at, &it)| format!("E{at} {}", answer.weight(it))).collect();
    if loads.len() > parts.len() {
        parts.push("--format json has the rest".into());
    }
    (!loads.is_empty())
        .then(|| format!("The existing {}s' loads: {}.", answer.noun(), parts.join("; ")))
}

/// Empty without a value, so that a column which no row has is left out.
fn cell(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map(show).unwrap_or_default()
}

pub fn disk_table(answer: &Answer) -> Grid {
    let mut grid = Grid::default();
    let title = if answer.space() == Space::Sets { "No.".into() } else { capital(answer.noun()) };
    grid.column(&title, Align::Right, answer.disks().map(|(number, ..)| number.to_string()));
    let sites = answer.disks().map(|(_, disk, centre)| site_name(&disk.site_id, &centre));
    grid.column("Site", Align::Left, sites.map(Option::unwrap_or_default));

    let step = rounding_step(answer);
    let centres: Vec<_> = answer.disks().map(|(.., centre)| Some((centre.x, centre.y))).collect();
    match answer.space() {
        Space::Plane => positions(&mut grid, ["x", "y"], &centres, decimals(step)),
        Space::Earth => {
            let in_degrees = decimals(step / METRES_PER_DEGREE).max(LEAST_DEGREE_DECIMALS);
            positions(&mut grid, ["Longitude", "Latitude"], &centres, in_degrees);
            let own: Vec<_> = answer.disks().map(|(.., at)| answer.in_source_crs(&at)).collect();
            // The file's own system may be in degrees too.
            let angular = own.iter().flatten().all(|(x, y)| x.abs() <= 400.0 && y.abs() <= 400.0);
            positions(
                &mut grid,
                ["x", "y"],
                &own,
                if angular { in_degrees } else { decimals(step) },
            );
        }
        Space::Sets | Space::Unspecified => {}
    }

    let disks = || answer.solution.disks.iter();
    grid.column(
        "Radius",
        Align::Right,
        disks().map(|disk| cell(disk.radius, |it| answer.length(it))),
    );
    grid.column("Cost", Align::Right, disks().map(|disk| cell(disk.cost, number)));
    grid.column("Covers", Align::Right, disks().map(|disk| answer.weight(disk.covered_weight)));
    grid.column("Adds", Align::Right, disks().map(|disk| answer.weight(disk.added_weight)));
    grid.column("Load", Align::Right, disks().map(|disk| cell(disk.load, |it| answer.weight(it))));
    grid.column("Capacity", Align::Right, disks().map(|disk| cell(disk.capacity, number)));
    grid.column("Margin", Align::Right, disks().map(|disk| margin(answer, disk)));
    grid
}

/// What the columns of [`disk_table`] mean.
pub fn disk_legend(answer: &Answer) -> Vec<String> {
    let noun = answer.noun();
    let existing =
        if answer.solution.existing_weight > 0.0 { " and the existing ones" } else { "" };
    let verb = answer.verb();
    let mut lines = vec![format!("Adds: what it {verb}s beyond the {noun}s above it{existing}.")];
    if answer.has_capacities() {
        lines.push("Load: what it serves in the end, of all that it covers.".into());
    }
    if answer.axes().is_some() {
        let area = if answer.solution.has_areas { ", in the allowed area," } else { "" };
        lines.push(format!(
            "Margin: how far its centre can move{area} and lose none of its points."
        ));
    }
    let own = |crs: &Crs| format!("x, y: in the file's own system, {}.", crs.label());
    lines.extend(answer.crs.iter().map(own));
    lines
}

pub fn step_table(answer: &Answer) -> Grid {
    let solution = &answer.solution;
    let steps = || solution.iterations.iter();
    let weights = || steps().map(|step| step.covered_weight);
    let before = std::iter::once(solution.existing_weight).chain(weights());
    let gains = weights().zip(before).map(|(now, before)| difference(now, before));
    let proofs = steps().map(|step| match step.optimal {
        true => "proven".into(),
        false => format!("at most {}", answer.bound(step.upper_bound)),
    });
    let mut grid = Grid::default();
    let title = capital(answer.noun()) + "s";
    let radii = |of: fn(&Iteration) -> Option<f64>, direction: fn(f64) -> f64| {
        steps().map(move |step| cell(of(step), |it| found_radius(&answer.problem, it, direction)))
    };
    grid.column("Radius", Align::Right, radii(|step| step.radius, f64::ceil));
    grid.column("At least", Align::Right, radii(|step| step.radius_lower_bound, f64::floor));
    grid.column("Budget", Align::Right, steps().map(|step| cell(step.budget, number)));
    grid.column(&title, Align::Right, steps().map(|step| step.disks.to_string()));
    grid.column("Cost", Align::Right, steps().map(|step| cell(step.cost, number)));
    let title = if answer.has_capacities() { "Served" } else { "Covered" };
    grid.column(title, Align::Right, weights().map(|now| answer.weight(now)));
    grid.column("Share", Align::Right, weights().map(|now| percent(now, solution.total_weight)));
    if answer.aim() != Aim::SmallestRadius {
        grid.column("Gain", Align::Right, gains.map(|gain| format!("+{}", answer.weight(gain))));
        grid.column("Best possible", Align::Left, proofs);
    }
    grid
}

fn capital(noun: &str) -> String {
    noun[..1].to_uppercase() + &noun[1..]
}

/// Below this a margin is only the slack that lets a point on the rim count.
fn least_margin(answer: &Answer) -> f64 {
    let extents = answer.solution.disks.iter().map(|disk| answer.extent_of(disk));
    extents.map(|it| it.width.min(it.height)).reduce(f64::min).unwrap_or(0.0) * 1e-9
}

/// The length to which centres may be rounded so that each, as printed, still covers its points.
fn rounding_step(answer: &Answer) -> f64 {
    let margins = answer.solution.disks.iter().filter_map(|disk| disk.margin);
    margins.fold(least_margin(answer) * 1e6, f64::min).max(least_margin(answer) / 10.0)
}

fn decimals(step: f64) -> usize {
    (-step.log10()).ceil().clamp(0.0, 120.0) as usize
}

/// Adds two columns of coordinates, without the zeros that all of them end in.
fn positions(grid: &mut Grid, titles: [&str; 2], at: &[Option<(f64, f64)>], decimals: usize) {
    let needed = |value: &f64| {
        let text = format!("{value:.decimals$}");
        let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
        let shortest = value.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
        fraction.trim_end_matches('0').len().min(shortest)
    };
    let all = at.iter().flatten().flat_map(|(x, y)| [x, y]);
    let decimals = all.map(needed).max().unwrap_or(0);
    let show = |value: f64| match format!("{value:.decimals$}") {
        zero if zero.parse() == Ok(0.0) => zero.replace('-', ""),
        text => text,
    };
    let cells = |axis: fn((f64, f64)) -> f64| {
        at.iter().map(move |at| at.map(axis).map(show).unwrap_or_default())
    };
    grid.column(titles[0], Align::Right, cells(|(x, _)| x));
    grid.column(titles[1], Align::Right, cells(|(_, y)| y));
}

/// Rounded down to three digits, since it is a promise.
fn margin(answer: &Answer, disk: &Disk) -> String {
    match disk.margin {
        None => String::new(),
        Some(margin) if margin <= least_margin(answer) => answer.length(0.0),
        Some(margin) => answer.length(round(margin, 3, f64::floor)),
    }
}
