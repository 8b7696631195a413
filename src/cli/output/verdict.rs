//! What is proven of an answer, and what is not, in a planner's words.

use crate::cli::aim::Aim;
use crate::cli::answer::{Answer, found_radius};
use crate::cli::text::{count, exact_percent, gap, number};
use crate::proto::{StopReason, TargetOutcome};

pub fn verdict(answer: &Answer) -> Vec<String> {
    match (answer.problem.target_share.zip(answer.solution.target), answer.aim()) {
        (Some((share, outcome)), Aim::Count) => target(answer, share, outcome),
        (Some((share, _)), Aim::Cheapest) => cheapest(answer, share),
        (Some((share, _)), Aim::SmallestRadius) => smallest(answer, share),
        _ => proof(answer),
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
    if (solution.disks.len() as u64) < allowed && answer.problem.budget.is_none() {
        let or_crowd = answer.problem.min_spacing.map_or("", |_| " or break the spacing");
        lines.push(format!("A further {noun} would add nothing{or_crowd}, so none is placed."));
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
    let spacing = answer.problem.min_spacing.map(|it| answer.length(it));
    let spacing = spacing.map(|it| format!(" with a spacing of {it}")).unwrap_or_default();
    let budget = if answer.problem.budget.is_some() { " within the budget" } else { "" };
    let such = format!("{size}{place}{budget}{spacing}");
    match (answer.problem.disks, answer.verb()) {
        (0, verb) => format!("{noun}s{such} {verb}"),
        (1, verb) => format!("single {noun}{such} {verb}s"),
        (allowed, verb) => format!("{}{such} {verb}", count(allowed.into(), &noun)),
    }
}

fn cheapest(answer: &Answer, share: f64) -> Vec<String> {
    let (solution, target) = (&answer.solution, format!("The target of {}", exact_percent(share)));
    let capped = match answer.problem.disks {
        0 => String::new(),
        cap => format!(" with at most {}", count(cap.into(), answer.noun())),
    };
    let at_least = |bound| format!("It is proven to cost at least {}{capped}", number(bound));
    let why = why_stopped(answer);
    match Aim::Cheapest.least(solution) {
        Some(_) if solution.disks.is_empty() => {
            vec![format!("{target} is met without a new {}.", answer.noun())]
        }
        Some((cost, bound)) if bound >= cost => {
            vec![format!(
                "{target} is met at the lowest cost: it is proven impossible for less{capped}."
            )]
        }
        Some((_, 0.0)) => vec![
            format!("{target} is met, but perhaps not at the lowest cost: {why}."),
            "No lower bound on the cost is proven.".into(),
        ],
        Some((cost, bound)) => vec![
            format!("{target} is met, but perhaps not at the lowest cost: {why}."),
            format!("{}, so the gap is at most {}.", at_least(bound), gap(bound, cost)),
        ],
        // The bound is for all that the budget and the cap allow.
        None if solution.upper_bound < share * solution.total_weight * (1.0 - 1e-12) => {
            let verdict =
                format!("{target} is not met: it is proven out of reach within these limits.");
            std::iter::once(verdict).chain(proof(answer)).collect()
        }
        None => {
            let bound = solution.cost_lower_bound.filter(|&bound| bound > 0.0);
            let bound = bound.map(|bound| at_least(bound) + ".");
            std::iter::once(format!("{target} is not met: {why}.")).chain(bound).collect()
        }
    }
}

fn smallest(answer: &Answer, share: f64) -> Vec<String> {
    let (target, why) = (format!("The target of {}", exact_percent(share)), why_stopped(answer));
    let Some((radius, bound)) = Aim::SmallestRadius.least(&answer.solution) else {
        return vec![format!("{target} is not met: {why}.")];
    };
    let below =
        format!("No radius below {} meets it", found_radius(&answer.problem, bound, f64::floor));
    if radius == 0.0 {
        vec![format!("{target} is met at a radius of 0.")]
    } else if Aim::SmallestRadius.is_least(&answer.solution) {
        vec![
            format!("{target} is met at the smallest radius, proven to one part in ten million."),
            below + ".",
        ]
    } else {
        vec![
            format!("{target} is met, but perhaps not at the smallest radius: {why}."),
            match bound {
                0.0 => "No lower bound on the radius is proven.".into(),
                _ => format!("{below}, so the gap is at most {}.", gap(bound, radius)),
            },
        ]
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
        StopReason::Gap if answer.aim() == Aim::SmallestRadius => {
            "the search stopped within the --gap or --tolerance that was asked for"
        }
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
