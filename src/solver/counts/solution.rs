//! Turns the ledger into the final answer.

use std::sync::Arc;

use super::ledger::Ledger;
use super::wgs84;
use crate::model::answer::{Disk, Iteration, Solution, StopReason, TargetOutcome};
use crate::model::options::Options;
use crate::model::statistics::Statistics;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::PointId;
use crate::solver::base::spans::SpanSet;
use crate::solver::instance::answer::most_added_first;
use crate::solver::instance::candidate::{Candidate, Placed};
use crate::solver::instance::goal::Ladder;
use crate::solver::instance::{Instance, limits};
use crate::solver::recount;

pub fn assemble(ledger: &Ledger) -> Solution {
    let (Ledger { instance, goal, .. }, control) = (ledger, ledger.instance.control);
    let sufficient = ledger.suffices(ledger.last());
    // A stop leaves the counts that were never reached with the last answer and a bound.
    let counts =
        if sufficient || goal.target.is_some() { ledger.last() } else { goal.most_steps() };
    let mut iterations: Vec<Iteration> =
        (1..=counts).map(|disks| ledger.iteration(disks)).collect();
    let end = ledger.iteration(if sufficient { counts } else { goal.most_steps() });
    if iterations.is_empty() && goal.target.is_none() {
        iterations.push(ledger.iteration(1));
    }
    let target = goal.target.map(|target| {
        let counted =
            if goal.ladder == Ladder::Counts { &ledger.entries } else { &ledger.entries[..1] };
        let too_few = counted.iter().rposition(|entry| entry.dual_bound < target);
        // Existing disks that were never counted may meet the target by themselves.
        let too_few = too_few.filter(|_| instance.knows_existing);
        TargetOutcome {
            reached: sufficient,
            min_disks: too_few.map_or(0, |disks| disks as u32 + 1),
        }
    });
    let optimal = end.optimal && ledger.cheaper(ledger.last(), 0.0).is_none();
    let is_proven = ledger.counts_to_prove().all(|i| ledger.is_within(i, 0.0));
    let stop_reason = match control.stop_reason() {
        _ if end.optimal && is_proven => StopReason::Proven,
        Some(reason) => reason,
        None if goal.greedy => StopReason::Greedy,
        None => StopReason::Gap,
    };
    let disks = &ledger.entries[ledger.last()].incumbent.disks;
    let mut warnings = instance.warnings.clone();
    if !instance.knows_existing {
        warnings
            .push("the solve stopped before it had counted what the existing disks cover".into());
    }
    let (disks, existing_loads) = match instance.problem.limits.has_capacity() {
        true => loaded(&disks.from(0), instance),
        false => (describe(&disks.from(0), instance), Vec::new()),
    };
    let cost = instance.money.map(|money| money.total(&disks));
    Solution {
        wgs84_weight: wgs84::recount(&disks, instance).map(|weight| instance.scale.to_user(weight)),
        points: instance.problem.point_count as u64,
        total_weight: instance.scale.to_user(instance.total),
        covered_weight: end.covered_weight,
        existing_weight: instance.with_existing(Weight::ZERO),
        upper_bound: end.upper_bound,
        optimal,
        disks,
        iterations,
        stop_reason,
        target,
        warnings,
        widening: instance.layout().map_or(0.0, |layout| layout.radii.widening),
        cost,
        cost_lower_bound: end.cost_lower_bound,
        radius: None,
        radius_lower_bound: None,
        existing_loads,
        elapsed: control.elapsed(),
        statistics: Statistics {
            techniques: control.counters.table(|weight| instance.scale.to_user(weight)),
            peak_memory: control.memory.peak() as u64,
        },
    }
}

/// The same for disks with capacities, and the existing ones' loads. Those come from the recount
/// that the shares of the points will have to agree with.
fn loaded(disks: &[&Arc<Candidate>], instance: &Instance) -> (Vec<Disk>, Vec<f64>) {
    if !instance.knows_existing {
        return Default::default();
    }
    let centres = disks.iter().map(|disk| disk.placed(instance).centre).collect();
    let options = Options {
        tolerance: instance.layout().map_or(0.0, |it| it.tolerance),
        ..Options::disks(1)
    };
    let recounted = recount::of_problem(instance.problem, &options, centres, &[]);
    (recounted.disks, recounted.existing_loads)
}

/// The disks, each adding most to those before it. One that adds nothing is left out.
fn describe(disks: &[&Arc<Candidate>], instance: &Instance) -> Vec<Disk> {
    let placed = Vec::from_iter(disks.iter().map(|disk| disk.placed(instance)));
    let sets = Vec::from_iter(placed.iter().map(|disk| &*disk.points));
    let order = most_added_first(&sets, instance.points.len(), |point| instance.weight(point));
    let disks = order.into_iter().map(|(disk, added)| Disk {
        covered_weight: instance.scale.to_user(weight_inside(placed[disk], instance)),
        added_weight: instance.scale.to_user(added),
        margin: margin(placed[disk], instance),
        ..limits::describe(placed[disk].centre, &instance.problem.limits)
    });
    disks.collect()
}

fn weight_inside(disk: &Placed, instance: &Instance) -> Weight {
    let first_from = |point: PointId| instance.taken.partition_point(|&(taken, _)| taken < point);
    let taken = disk
        .points
        .iter()
        .flat_map(|span| &instance.taken[first_from(span.start)..first_from(span.end)]);
    instance.weigh(&disk.points) + taken.map(|&(_, weight)| weight).sum()
}

fn margin(disk: &Placed, instance: &Instance) -> Option<f64> {
    let layout = instance.layout()?;
    let (frame, radii) = layout.with_own(instance.own_radius(disk.centre.site));
    let centre = layout.frame.lift(disk.centre.x, disk.centre.y);
    let narrow =
        |most, p: PointId| frame.margin(centre, instance.points[p].at, layout.tolerance, most);
    let margin = disk.points.ids().fold(f64::INFINITY, narrow);
    Some(layout.area.as_ref().map_or(margin, |it| it.margin(centre, margin, radii.recount)))
}
