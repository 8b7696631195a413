//! Greedy placement on the points themselves, bounded by the total weight.

pub mod assign;

use std::time::Instant;

use crate::*;

/// Solves a problem.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, InputError> {
    solve_with(problem, options, &Cancel::new(), |_| {})
}

/// Solves a problem, reports each [`Event`] as it happens, and stops within 100 ms of a cancel.
///
/// `report` runs on a solver thread, so it should not wait.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    mut report: impl FnMut(Event) + Send,
) -> Result<Solution, InputError> {
    options.check()?;
    problem.check_complete()?;
    let began = Instant::now();
    let (x, y) = (&problem.points.x, &problem.points.y);
    let mut left = problem.weights.clone();
    left.resize(problem.point_count, 1.0);
    let total: f64 = left.iter().sum();
    let (mut disks, mut iterations, mut weight) = (Vec::<Disk>::new(), Vec::new(), 0.0);
    let mut stop_reason = StopReason::Greedy;
    for i in 1..=options.disks.unwrap_or(u32::MAX) {
        let mut best = (0.0, 0, Vec::new());
        for c in 0..x.len() {
            if cancel.is_cancelled() {
                stop_reason = StopReason::Cancelled;
                break;
            }
            let disk = Assigner::new(problem, &[Centre::new(x[c], y[c], None)], 1e-9);
            let held: Vec<_> =
                (0..x.len()).filter(|&p| disk.assign(x[p], y[p]).is_some()).collect();
            let gain: f64 = held.iter().map(|&p| left[p]).sum();
            if gain > best.0 {
                best = (gain, c, held);
            }
        }
        let (gain, c, held) = best;
        if held.is_empty() {
            break;
        }
        held.iter().for_each(|&p| left[p] = 0.0);
        weight += gain;
        let centre = Centre::new(x[c], y[c], None);
        disks.push(Disk { centre, covered_weight: gain, added_weight: gain, margin: Some(0.0) });
        let iteration = Iteration {
            disks: i,
            covered_weight: weight,
            upper_bound: total,
            optimal: weight == total,
            greedy_gain: gain,
            elapsed: began.elapsed(),
            ..Iteration::default()
        };
        if !options.resume.iter().any(|old| old.disks == i) {
            let centres = disks.iter().map(|disk| disk.centre).collect();
            report(Event::Iteration(Iteration { centres, ..iteration.clone() }));
        }
        iterations.push(iteration);
    }
    Ok(Solution {
        points: problem.point_count as u64,
        total_weight: total,
        covered_weight: weight,
        existing_weight: 0.0,
        upper_bound: total,
        optimal: weight == total,
        disks,
        iterations,
        stop_reason,
        target: None,
        warnings: Vec::new(),
        widening: 1e-9,
        elapsed: began.elapsed(),
    })
}
