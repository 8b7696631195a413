//! The smallest radius at which the disks meet a target.
//!
//! A bracket names radii, and each of the `tries` asks the usual search for a verdict. `fitting` gives
//! an answer the least radius that it needs, and a refutation raises the bound.

mod distances;
mod fitting;
mod keeper;
mod tries;

use std::time::Duration;

use distances::{Distances, Reached};
use keeper::Keeper;

use super::control::{Control, Host, lock};
use super::counts::bracket::{Probe, Verdict};
use super::instance::limits::{Money, describe};
use super::recount;
use crate::geometry::precision::Precision;
use crate::model::answer::{Iteration, Phase, Progress, RADIUS_ACCURACY, Solution, StopReason};
use crate::model::error::InputError;
use crate::model::options::Options;
use crate::model::problem::Problem;
use crate::model::statistics::Statistics;

/// No try is below this many roundings of a place, at which a disk would be noticeably widened.
const LEAST_ROUNDINGS: f64 = 1e4;
/// What a point takes in the distances and in a try's copy of the problem, before that try counts it.
const BYTES_PER_POINT: usize = 80;

struct Shrinking<'a> {
    problem: &'a Problem,
    options: &'a Options,
    host: Host<'a>,
    control: &'a Control<'a>,
    distances: Distances<'a>,
    keeper: Keeper<'a>,
    best: Option<Reached>,
    /// No smaller radius meets the target.
    lower: f64,
    iterations: Vec<Iteration>,
    peak_memory: u64,
}

pub fn solve(problem: &Problem, options: &Options, host: Host) -> Result<Solution, InputError> {
    let control = &Control::new(options, host);
    control.memory.reserve(problem.bytes() + BYTES_PER_POINT * problem.point_count);
    let distances = Distances::new(problem, options.target_share.unwrap_or(1.0));
    let iterations = Iteration::latest(&options.resume);
    let best = iterations.last().and_then(|it| {
        Some(Reached {
            centres: it.centres.clone(),
            radius: it.radius?,
            weight: distances.scale.to_units(it.covered_weight),
        })
    });
    let lower = iterations.last().and_then(|it| it.radius_lower_bound).unwrap_or(0.0);
    let keeper = Keeper::new(control, problem.point_count as u64);
    let mut shrinking = Shrinking {
        problem,
        options,
        host,
        control,
        distances,
        keeper,
        best,
        lower,
        iterations,
        peak_memory: 0,
    };
    shrinking.run()?;
    shrinking.finish()
}

impl Shrinking<'_> {
    fn least_try(&self) -> f64 {
        (LEAST_ROUNDINGS * self.distances.rounding()).max(if self.problem.sets.is_empty() {
            self.problem.least_radius()
        } else {
            0.0
        })
    }

    /// The radius whose refutation would end the search, unless that has ended.
    fn last_try(&self) -> Option<f64> {
        let radius = self.best.as_ref()?.radius;
        let short = (0.9 * RADIUS_ACCURACY)
            .max(self.options.gap.max(self.options.tolerance).min(0.99) * (1.0 - 1e-9));
        let last =
            radius * (1.0 - short.max(2.0 * self.distances.slack(radius.max(self.least_try()))));
        let is_refuted =
            if self.problem.sets.is_empty() { last <= self.lower } else { last < self.lower };
        (radius > 0.0 && !is_refuted && last >= self.least_try()).then_some(last)
    }

    fn run(&mut self) -> Result<(), InputError> {
        self.show_progress();
        let widest = self.distances.widest().max(self.least_try());
        if self.best.is_none()
            && self
                .probe(Probe { at: widest, effort: u64::MAX, is_final: false }, &mut { u64::MAX })?
                == Verdict::Refuted
        {
            let reason = "at no radius that is allowed can these disks reach the target, within their limits";
            return Err(InputError::new("target_share", reason));
        }
        while let Some(last) = self.last_try()
            && !self.control.should_stop()
            && !self.control.pauses_here()
        {
            let probe = lock(&self.keeper.saved).bracket.next(
                self.lower.max(self.least_try()),
                last,
                self.control.tuning,
            );
            let mut left = probe.effort;
            let verdict = match self.probe(probe, &mut left) {
                Err(error) if error.field == "target_share" => Verdict::Refuted,
                other => other?,
            };
            if verdict == Verdict::Refuted {
                let beyond = self.distances.next_beyond(probe.at).unwrap_or(probe.at);
                self.lower = self.lower.max(beyond);
                self.report();
            }
            if self.control.stop_reason().is_some()
                || (self.options.greedy && probe.is_final && verdict == Verdict::Undecided)
            {
                break;
            }
            lock(&self.keeper.saved).bracket.hear(probe, last, verdict, probe.effort - left);
        }
        Ok(())
    }

    fn offer(&mut self, reached: Reached) {
        if self
            .best
            .as_ref()
            .map_or(reached.radius <= self.problem.space.largest_radius(), |best| {
                reached.radius < best.radius
            })
        {
            self.best = Some(reached);
            self.report();
        }
    }

    fn report(&mut self) {
        let Some(Reached { centres, radius, weight }) = self.best.clone() else { return };
        let Distances { scale, total, .. } = self.distances;
        let limits = &self.problem.limits;
        let described = Vec::from_iter(centres.iter().map(|&centre| describe(centre, limits)));
        self.iterations.push(Iteration {
            step: self.iterations.len() as u32 + 1,
            disks: centres.len() as u32,
            cost: Money::of(limits).map(|money| money.total(&described)),
            centres,
            covered_weight: scale.to_user(weight),
            upper_bound: scale.to_user(total),
            optimal: weight == total,
            elapsed: self.control.elapsed(),
            radius: Some(radius),
            radius_lower_bound: Some(self.lower.min(radius)),
            ..Iteration::default()
        });
        self.control.report(self.iterations[self.iterations.len() - 1].clone());
        self.show_progress();
    }

    fn show_progress(&self) {
        let last = self.iterations.last();
        self.control.set_progress(Progress {
            phase: if last.is_some() { Phase::Proving } else { Phase::Placing },
            step: last.map_or(0, |it| it.step),
            disks: last.map_or(0, |it| it.disks),
            covered_weight: last.map_or(0.0, |it| it.covered_weight),
            upper_bound: self.distances.scale.to_user(self.distances.total),
            ..Progress::default()
        });
    }

    fn finish(self) -> Result<Solution, InputError> {
        let (centres, radius) =
            self.best.as_ref().map_or((Vec::new(), 0.0), |it| (it.centres.clone(), it.radius));
        let problem = self.problem.resized(radius);
        let mut solution = recount::of_problem(&problem, self.options, centres, &self.iterations);
        if radius > 0.0 {
            let precision = Precision::of(&problem, &Options::disks(1))?;
            precision.check_points(&problem.points.x, &problem.points.y, &problem.weights, 0)?;
        }
        solution.stop_reason = match self.control.stop_reason() {
            _ if solution.optimal => StopReason::Proven,
            Some(reason) => {
                self.keeper.write(true, Duration::ZERO);
                reason
            }
            None if self.options.greedy => StopReason::Greedy,
            None => StopReason::Gap,
        };
        if solution.stop_reason == StopReason::Gap
            && self.options.gap.max(self.options.tolerance) == 0.0
        {
            solution.warnings.push("the radius is so small beside the largest coordinate that rounding keeps its bound from coming nearer".into());
        }
        let techniques = self.control.counters.table(|weight| self.distances.scale.to_user(weight));
        let statistics = Statistics {
            techniques,
            peak_memory: self.control.memory.peak() as u64 + self.peak_memory,
        };
        Ok(Solution { elapsed: self.control.elapsed(), statistics, ..solution })
    }
}
