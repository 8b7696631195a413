//! Turns the ledger into the final answer.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::candidate::Placed;
use super::control::Control;
use super::goal::Goal;
use super::instance::Instance;
use super::ledger::Ledger;
use super::spans::SpanSet;
use crate::{Disk, Iteration, Solution, StopReason, TargetOutcome};

pub fn assemble(instance: &Instance, goal: &Goal, ledger: &Ledger, control: &Control) -> Solution {
    let last = &ledger.entries[ledger.last()];
    let sufficient = last.best.weight >= goal.sufficient;
    // A stop leaves the counts that were never reached with the last answer and a bound.
    let counts = if sufficient || goal.target.is_some() { ledger.last() } else { goal.most };
    let mut iterations: Vec<Iteration> =
        (1..=counts).map(|disks| ledger.iteration(disks)).collect();
    let end = ledger.iteration(if sufficient { counts } else { goal.most });
    if iterations.is_empty() && goal.target.is_none() {
        iterations.push(ledger.iteration(1));
    }
    let target = goal.target.map(|target| {
        let too_few = ledger.entries.iter().rposition(|entry| entry.bound < target);
        // Existing disks that were never counted may meet the target by themselves.
        let too_few = too_few.filter(|_| instance.knows_existing);
        TargetOutcome {
            reached: sufficient,
            min_disks: too_few.map_or(0, |disks| disks as u32 + 1),
        }
    });
    let proven = |i: usize| {
        ledger.entries[i].bound
            <= Goal { gap: 0.0, ..*goal }.enough_at(i, ledger.entries[i].best.weight, ledger)
    };
    let stop_reason = match control.stop_reason() {
        _ if end.optimal && goal.counts_to_prove(ledger).all(proven) => StopReason::Proven,
        Some(reason) => reason,
        None if goal.greedy => StopReason::Greedy,
        None => StopReason::Gap,
    };
    let placed: Vec<&Placed> = last.best.disks.iter().map(|disk| disk.placed(instance)).collect();
    let mut warnings = instance.warnings.clone();
    if !instance.knows_existing {
        warnings
            .push("the solve stopped before it had counted what the existing disks cover".into());
    }
    Solution {
        points: instance.problem.point_count as u64,
        total_weight: instance.scale.to_user(instance.total),
        covered_weight: end.covered_weight,
        existing_weight: instance.with_existing(0),
        upper_bound: end.upper_bound,
        optimal: end.optimal,
        disks: describe(&placed, instance),
        iterations,
        stop_reason,
        target,
        warnings,
        widening: instance.layout().map_or(0.0, |layout| layout.radii.widening),
        elapsed: control.elapsed(),
    }
}

/// The disks, each adding most to those before it. One that adds nothing is left out.
fn describe(placed: &[&Placed], instance: &Instance) -> Vec<Disk> {
    let mut covered = vec![false; instance.points.len()];
    let mut queue: BinaryHeap<_> =
        (0..placed.len()).map(|disk| (i64::MAX, Reverse(disk))).collect();
    let mut disks = Vec::new();
    while let Some((before, Reverse(disk))) = queue.pop() {
        let points = &placed[disk].points;
        let added =
            points.indices().filter(|&p| !covered[p]).map(|p| instance.points[p].weight).sum();
        if added < before {
            queue.push((added, Reverse(disk)));
        } else if added > 0 {
            points.indices().for_each(|point| covered[point] = true);
            disks.push(Disk {
                centre: placed[disk].centre,
                covered_weight: instance.scale.to_user(weight_inside(placed[disk], instance)),
                added_weight: instance.scale.to_user(added),
                margin: margin(placed[disk], instance),
            });
        }
    }
    disks
}

fn weight_inside(disk: &Placed, instance: &Instance) -> i64 {
    let first_from = |point: u32| instance.taken.partition_point(|&(taken, _)| taken < point);
    let taken = disk
        .points
        .iter()
        .flat_map(|span| &instance.taken[first_from(span.start)..first_from(span.end)]);
    instance.weigh(&disk.points) + taken.map(|&(_, weight)| weight).sum::<i64>()
}

fn margin(disk: &Placed, instance: &Instance) -> Option<f64> {
    let layout = instance.layout()?;
    let centre = layout.frame.lift(disk.centre.x, disk.centre.y);
    let margins = disk
        .points
        .indices()
        .map(|p| layout.frame.margin(centre, instance.points[p].at, layout.tolerance));
    margins.reduce(f64::min)
}
