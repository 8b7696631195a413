//! The answer in a planner's words: how much is covered, and what is proven.

use crate::cli::answer::Answer;
use crate::cli::text::{count, difference, exact_percent, gap, number, percent};
use crate::proto::{Space, StopReason, TargetOutcome, problem::Shape};

/// A few sentences, the headline first.
pub fn summary(answer: &Answer) -> Vec<String> {
    let mut lines = coverage(answer);
    match (answer.problem.target_share, answer.solution.target) {
        (Some(share), Some(outcome)) => lines.extend(target(answer, share, outcome)),
        _ => lines.extend(proof(answer)),
    }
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
    let (noun, size, s) = (answer.noun(), size(answer), if placed == 1 { "s" } else { "" });
    if existing == 0.0 {
        return vec![format!("{}{size} cover{s} {amount}.", count(placed, noun))];
    }
    if placed == 0 {
        return vec![format!("The existing {noun}s{size} cover {amount}.")];
    }
    let new = count(placed, &format!("new {noun}"));
    let added = difference(covered, existing);
    vec![
        format!("{new}{size} and the existing ones cover {amount}."),
        format!(
            "The existing {noun}s cover {} ({}); the new add {} ({}).",
            answer.weight(existing),
            percent(existing, total),
            answer.weight(added),
            percent(added, total),
        ),
    ]
}

/// Such as ` of radius 15 km`, always with the unit.
fn size(answer: &Answer) -> String {
    match (answer.space(), answer.problem.shape) {
        (_, None | Some(Shape::SmallestRadius(_))) => String::new(),
        (Space::Earth, Some(Shape::Radius(radius))) => {
            let figure = if answer.problem.is_wgs84() { " (on WGS84)" } else { "" };
            format!(" of radius {}{figure}", answer.length(radius))
        }
        (Space::Sets, Some(Shape::Radius(radius))) => {
            format!(" with a reach of {} (in the table's unit)", answer.length(radius))
        }
        (_, Some(Shape::Radius(radius))) => {
            format!(" of radius {} (in the unit of x and y)", answer.length(radius))
        }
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

fn proof(answer: &Answer) -> Vec<String> {
    let solution = &answer.solution;
    let (allowed, noun) = (u64::from(answer.problem.disks), answer.noun());
    let rivals = rivals(answer);
    if !solution.optimal {
        let (weight, bound) = (solution.covered_weight, solution.upper_bound);
        return vec![
            format!("This is not proven best: {}.", why_stopped(answer)),
            format!(
                "No {rivals} more than {}, so the gap is at most {}.",
                answer.bound(bound),
                gap(weight, bound)
            ),
        ];
    }
    let mut lines = vec![format!("This is proven best: no {rivals} more.")];
    if (solution.disks.len() as u64) < allowed {
        lines.push(format!("A further {noun} would add nothing, so none is placed."));
    }
    lines
}

/// What the bound holds against, such as `3 new disks on the allowed sites cover`.
fn rivals(answer: &Answer) -> String {
    let new = if answer.solution.existing_weight > 0.0 { "new " } else { "" };
    let noun = format!("{new}{}", answer.noun());
    let on_sites = answer.disks().any(|(.., centre)| centre.site_index.is_some());
    let place = match answer.solution.has_areas {
        _ if on_sites && answer.axes().is_some() => " on the allowed sites",
        true => " centred in the allowed area",
        false => "",
    };
    let size = if answer.tolerance() > 0.0 { " of the size asked for" } else { "" };
    match answer.problem.disks {
        1 => format!("single {noun}{size}{place} covers"),
        allowed => format!("{}{size}{place} cover", count(allowed.into(), &noun)),
    }
}

fn target(answer: &Answer, share: f64, outcome: TargetOutcome) -> Vec<String> {
    let (placed, noun) = (answer.solution.disks.len() as u64, answer.noun());
    let target = format!("The target of {}", exact_percent(share));
    let needed = count(outcome.min_disks.into(), noun);
    let cap = answer.problem.disks;
    match outcome.reached {
        true if placed == 0 => vec![format!("{target} is met without a new {noun}.")],
        true if placed == 1 => vec![format!("{target} is met, and no fewer {noun}s can meet it.")],
        true if u64::from(outcome.min_disks) >= placed => vec![format!(
            "{target} is met with the fewest {noun}s: it is proven impossible with {}.",
            number((placed - 1) as f64)
        )],
        true => vec![
            format!(
                "{target} is met, but perhaps not with the fewest {noun}s: {}.",
                why_stopped(answer)
            ),
            format!("It is proven to take at least {needed}."),
        ],
        false if cap > 0 && outcome.min_disks > cap => {
            let verdict = format!("{target} is not met: it is proven to take at least {needed}.");
            std::iter::once(verdict).chain(proof(answer)).collect()
        }
        false if outcome.min_disks == 0 => {
            vec![format!("{target} is not known to be met: {}.", why_stopped(answer))]
        }
        false => vec![
            format!("{target} is not met: {}.", why_stopped(answer)),
            format!("It is proven to take at least {needed}."),
        ],
    }
}

fn why_stopped(answer: &Answer) -> &'static str {
    match answer.solution.stop_reason() {
        StopReason::Gap => "the search stopped within the --gap that was asked for",
        StopReason::Greedy => "only the --greedy answer was asked for",
        StopReason::TimeLimit => "the search ran out of time (--time-limit)",
        StopReason::MemoryLimit => "the search reached the daemon's memory limit",
        StopReason::Cancelled => "the search was cancelled",
        StopReason::Unfinished => "the search has not finished",
        StopReason::MaxAttempts => "the job kept losing its worker",
        StopReason::Proven | StopReason::Unspecified => "the search ended without that proof",
    }
}
