//! `--format table`: where each disk goes, and what each further disk bought.

use std::io::{self, Write};

use super::grid::{Align, Grid};
use super::summary::summary;
use crate::cli::answer::{Answer, site_name};
use crate::cli::text::{difference, percent, round};
use crate::proto::{Disk, Space};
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
    if answer.solution.iterations.len() > 1 {
        writeln!(out, "\nWhat each further {} buys, with all placed afresh:", answer.noun())?;
        writeln!(out, "\n{}", step_table(answer).to_text())?;
    }
    if answer.solution.iterations.len() > MOST_DISKS_ON_A_SCREEN {
        writeln!(out, "\n{summary}")?;
    }
    Ok(())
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
    grid.column("Covers", Align::Right, disks().map(|disk| answer.weight(disk.covered_weight)));
    grid.column("Adds", Align::Right, disks().map(|disk| answer.weight(disk.added_weight)));
    grid.column("Margin", Align::Right, disks().map(|disk| margin(answer, disk)));
    grid
}

/// What the columns of [`disk_table`] mean.
pub fn disk_legend(answer: &Answer) -> Vec<String> {
    let noun = answer.noun();
    let existing =
        if answer.solution.existing_weight > 0.0 { " and the existing ones" } else { "" };
    let mut lines = vec![format!("Adds: what it covers beyond the {noun}s above it{existing}.")];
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
    grid.column(&title, Align::Right, steps().map(|step| step.disks.to_string()));
    grid.column("Covered", Align::Right, weights().map(|now| answer.weight(now)));
    grid.column("Share", Align::Right, weights().map(|now| percent(now, solution.total_weight)));
    grid.column("Gain", Align::Right, gains.map(|gain| format!("+{}", answer.weight(gain))));
    grid.column("Best possible", Align::Left, proofs);
    grid
}

fn capital(noun: &str) -> String {
    noun[..1].to_uppercase() + &noun[1..]
}

/// Below this a margin is only the slack that lets a point on the rim count.
fn least_margin(answer: &Answer) -> f64 {
    let extent = answer.extent();
    extent.width.min(extent.height) * 1e-9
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
