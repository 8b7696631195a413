//! `jobs` as a table, which gives up its lesser columns to fit a narrow screen.

use std::time::{Duration, SystemTime};

use console::{measure_text_width, truncate_str};

use super::grid::{Align, Grid};
use super::json::stop_reason;
use crate::cli::aim::Aim;
use crate::cli::answer::{job_state, length, shape};
use crate::cli::text::{elapsed, exact_percent, gap, number, printable};
use crate::proto::problem::Shape;
use crate::proto::{Job, JobState, Space};

/// The end of an id is its random part.
const SHORT_ID: usize = 8;

/// The columns that are left out and the spaces between the rest, from the widest table down.
const LAYOUTS: [(&[&str], u16); 5] = [
    (&[], 2),
    (&["Labels"], 2),
    (&["Labels", "Age"], 2),
    (&["Labels", "Age"], 1),
    (&["Labels", "Age", "Covered"], 1),
];

pub fn job_table(jobs: &[Job], width: usize) -> String {
    if jobs.is_empty() {
        return "No jobs.".into();
    }
    let (mut text, mut has_labels) = (String::new(), true);
    for (left_out, spaces) in LAYOUTS {
        let mut grid = grid(jobs);
        grid.columns.retain(|column| !left_out.contains(&column.title.as_str()));
        (text, has_labels) = (grid.to_text_spaced(spaces), left_out.is_empty());
        if text.lines().all(|line| measure_text_width(line) <= width) {
            break;
        }
    }
    // Labels that have no column get a line under their job.
    let notes = jobs.iter().map(labels).map(|it| (!has_labels && !it.is_empty()).then_some(it));
    let rows = text.lines().zip([None].into_iter().chain(notes));
    let lines = rows.flat_map(|(row, note)| [Some(row.into()), note.map(|it| format!("  {it}"))]);
    let lines = lines.flatten().map(|line: String| truncate_str(&line, width, "…").into_owned());
    lines.collect::<Vec<_>>().join("\n")
}

fn grid(jobs: &[Job]) -> Grid {
    let mut grid = Grid::default();
    let covered = |job| standing(job).map(|(_, weight, _)| number(weight)).unwrap_or_default();
    grid.column("Job", Align::Left, jobs.iter().map(|job| short_id(job, jobs)));
    grid.column("State", Align::Left, jobs.iter().map(job_state));
    grid.column("Radius", Align::Right, jobs.iter().map(size));
    grid.column("Disks", Align::Right, jobs.iter().map(disks));
    grid.column("Covered", Align::Right, jobs.iter().map(covered));
    grid.column("Gap", Align::Right, jobs.iter().map(|job| gap_left(job).unwrap_or_default()));
    grid.column("Status", Align::Left, jobs.iter().map(status));
    grid.column("Age", Align::Right, jobs.iter().map(age));
    grid.column("Labels", Align::Left, jobs.iter().map(labels));
    grid
}

/// The whole id where the short one would fit another job of the list.
fn short_id(job: &Job, all: &[Job]) -> String {
    let short = job.id.get(job.id.len().saturating_sub(SHORT_ID)..).unwrap_or(&job.id);
    let fits = |other: &&Job| other.id.ends_with(short) || other.id.starts_with(short);
    if all.iter().filter(fits).count() > 1 { job.id.clone() } else { short.into() }
}

/// The count of disks that a job is at, with its weight and bound.
fn standing(job: &Job) -> Option<(Option<u32>, f64, f64)> {
    match (&job.solution, &job.progress) {
        (Some(answer), _) => Some((None, answer.covered_weight, answer.upper_bound)),
        (_, Some(now)) if now.disks > 0 => {
            Some((Some(now.disks), now.covered_weight, now.upper_bound))
        }
        _ => None,
    }
}

/// Between the answer and its bound, in whatever the job makes best.
fn gap_left(job: &Job) -> Option<String> {
    let solution = job.solution.as_ref();
    match Aim::of(&job.problem(), solution) {
        Aim::Count | Aim::Budget => standing(job).map(|(_, weight, bound)| gap(weight, bound)),
        aim if aim.is_least(solution?) => Some("0%".into()),
        aim => aim.least(solution?).map(|(value, bound)| gap(bound, value)),
    }
}

fn size(job: &Job) -> String {
    let problem = job.problem();
    let short = |value| length(value, problem.space(), 4);
    match shape(&problem, job.solution.as_ref()) {
        None if problem.space() == Space::Sets => String::new(),
        None => "own".into(),
        Some(Shape::SmallestRadius(_)) => "smallest".into(),
        Some(Shape::Radius(radius)) => short(radius),
        Some(Shape::Rectangle(size) | Shape::Ellipse(size)) => {
            format!("{}x{}", short(size.width), short(size.height))
        }
    }
}

fn disks(job: &Job) -> String {
    let problem = job.problem();
    match (standing(job).and_then(|(at, ..)| at), problem.disks) {
        (Some(at), 0) => at.to_string(),
        (Some(at), most) => format!("{at}/{most}"),
        (None, 0) => match (problem.target_share, problem.budget) {
            (None, Some(budget)) => format!("budget {}", number(budget)),
            (share, _) => format!("for {}", exact_percent(share.unwrap_or(1.0))),
        },
        (None, most) => most.to_string(),
    }
}

/// A job's place in the queue and the time that it has left, or why it stopped.
fn status(job: &Job) -> String {
    let left = job.time_left.map(|left| format!("{} left", brief(elapsed(Some(left)))));
    match (&job.solution, &job.failure) {
        (Some(answer), _) => stop_reason(answer).replace('_', " "),
        (_, Some(failure)) => match tonic::Code::from(failure.code) {
            tonic::Code::InvalidArgument => "bad input".into(),
            tonic::Code::Aborted => "max attempts".into(),
            _ => "error".into(),
        },
        _ if job.state() == JobState::Cancelled => "not begun".into(),
        _ => {
            let place = (job.queue_position > 0).then(|| format!("#{}", job.queue_position));
            place.into_iter().chain(left).collect::<Vec<_>>().join(" ")
        }
    }
}

fn age(job: &Job) -> String {
    let created = job.create_time.and_then(|time| SystemTime::try_from(time).ok());
    brief(created.and_then(|time| time.elapsed().ok()).unwrap_or_default())
}

/// `45s`, `10m`, `3h`, `7d`.
fn brief(time: Duration) -> String {
    let units = [(86_400.0, 'd'), (3600.0, 'h'), (60.0, 'm')];
    let unit = units.into_iter().find(|&(seconds, _)| time.as_secs_f64() >= 2.0 * seconds);
    let (seconds, name) = unit.unwrap_or((1.0, 's'));
    format!("{:.0}{name}", time.as_secs_f64() / seconds)
}

fn labels(job: &Job) -> String {
    let labels = job.spec.iter().flat_map(|spec| &spec.labels);
    printable(&labels.map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" "))
}
