//! The answer in a planner's words: how much is covered, and what is proven.

use crate::cli::aim::Aim;
use crate::cli::answer::{Answer, found_radius};
use crate::cli::text::{count, difference, exact_percent, gap, number, percent};
use crate::proto::{Space, StopReason, TargetOutcome, problem::Shape};

/// A few sentences, the headline first.
pub fn summary(answer: &Answer) -> Vec<String> {
    let mut lines = coverage(answer);
    lines.extend(spending(answer));
    match (answer.problem.target_share.zip(answer.solution.target), answer.aim()) {
        (Some((share, outcome)), Aim::Count) => lines.extend(target(answer, share, outcome)),
        (Some((share, _)), Aim::Cheapest) => lines.extend(cheapest(answer, share)),
        (Some((share, _)), Aim::SmallestRadius) => lines.extend(smallest(answer, share)),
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
