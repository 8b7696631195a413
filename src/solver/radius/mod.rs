//! The smallest radius at which the disks meet a target.
//!
//! A bracket names radii to try, and each try asks the usual search for a verdict. An answer is then
//! given, by `fitting`, the least radius that it needs, and a refutation raises the bound.
//!
//! If all points must be covered, a try takes only some: disks that cannot cover those cannot cover
//! all. While its answer misses others, the farthest are added (Chen and Chen,
//! doi:10.1016/j.cor.2008.03.009). A few hundred are usually enough.

mod distances;
mod fitting;
mod keeper;

use std::time::Duration;

use distances::{Distances, Reached};
use keeper::Keeper;

use super::base::amounts::Weight;
use super::control::{Control, Host, lock};
use super::counts::bracket::{Probe, Verdict};
use super::instance::goal::Aim;
use super::instance::limits::{Money, describe};
use super::{counts, recount};
use crate::geometry::precision::Precision;
use crate::model::answer::{
    Centre, Iteration, Phase, Progress, RADIUS_ACCURACY, Solution, StopReason,
};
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

    /// It takes what it spends off `left`.
    fn probe(&mut self, probe: Probe, left: &mut u64) -> Result<Verdict, InputError> {
        let (limits, control) = (&self.problem.limits, self.control);
        let takes_some = self.options.target_share == Some(1.0)
            && !limits.has_capacity()
            && self.distances.total > Weight::ZERO;
        let is_unbound = self.problem.sets.is_empty()
            && self.problem.polygons.is_empty()
            && limits.min_spacing.is_none()
            && self.options.budget.is_none();
        let movable = self.options.disks.filter(|_| is_unbound).map(|disks| disks as usize);
        let reach = probe.at * (1.0 + self.distances.slack(probe.at));
        *lock(&self.keeper.current) = (probe.at, probe.is_final);
        loop {
            let (centres, verdict) = self.decide(probe.at, takes_some, left)?;
            if verdict != Verdict::Met {
                return Ok(verdict);
            }
            if limits.has_capacity() {
                self.offer(self.distances.by_flow(centres, probe.at));
                return Ok(Verdict::Met);
            }
            let Some(reached) = fitting::fit(&self.distances, centres.clone(), movable, control)
            else {
                return Ok(Verdict::Undecided);
            };
            let (is_met, fitted) =
                (reached.radius <= reach || !takes_some, reached.centres.clone());
            self.offer(reached);
            if is_met {
                return Ok(Verdict::Met);
            }
            // Only the try's own centres are sure to miss a point that it has not seen.
            if [centres, fitted].map(|centres| self.choose_more(&centres, reach)) == [0, 0] {
                return Ok(Verdict::Undecided);
            }
            if control.should_stop() || (*left == 0 && !self.options.greedy) {
                return Ok(Verdict::Undecided);
            }
        }
    }

    /// Adds points that some centres miss, or nearly, to those that tries must cover. Returns how many.
    fn choose_more(&self, centres: &[Centre], radius: f64) -> usize {
        let (chosen, tuning) = (&mut lock(&self.keeper.saved).chosen, self.control.tuning);
        let Some(nearest) = self.distances.nearest(centres, self.control) else { return 0 };
        let is_new = |point: usize, length: f64| {
            self.distances.radius_of(length) > tuning.near_miss * radius
                && chosen.binary_search(&(point as u32)).is_err()
        };
        let count = centres
            .len()
            .max(tuning.least_added_points)
            .max(chosen.len() / tuning.added_points_divisor);
        let added = fitting::farthest(&self.distances, &nearest, is_new, count);
        chosen.extend(added.iter().map(|&point| point as u32));
        chosen.sort_unstable();
        added.len()
    }

    /// Asks the search whether a radius will do, and takes what that spends off `effort`.
    fn decide(
        &mut self,
        radius: f64,
        takes_some: bool,
        effort: &mut u64,
    ) -> Result<(Vec<Centre>, Verdict), InputError> {
        let chosen = lock(&self.keeper.saved).chosen.clone();
        if takes_some && chosen.is_empty() {
            return Ok((Vec::new(), Verdict::Met));
        }
        let mut problem =
            if takes_some { self.problem.with_points(&chosen) } else { self.problem.clone() };
        problem.set_radius(radius)?;
        let memory_limit = self.control.memory.room() as u64;
        let options = Options {
            smallest_radius: false,
            gap: 0.0,
            tolerance: 0.0,
            memory_limit,
            resume: Vec::new(),
            ..*self.options
        };
        let (outer, report) = (self.control, &|_| _ = self.control.should_stop());
        let control =
            Control::new(&options, Host { report, checkpoints: Some(&self.keeper), ..self.host });
        let outcome = counts::solve(&problem, &options, Aim::Verdict { effort: *effort }, &control);
        control.stop_reason().into_iter().for_each(|reason| outer.stop(reason));
        let (solution, verdict) = outcome.map_err(|error| match takes_some {
            true => InputError {
                points: error.points.iter().map(|&it| chosen[it as usize].into()).collect(),
                reason: "no site can reach some of the points, at any radius".into(),
                ..error
            },
            false => error,
        })?;
        let Statistics { techniques, peak_memory } = solution.statistics;
        *effort = effort.saturating_sub(techniques.iter().map(|it| it.effort).sum::<u64>().max(1));
        outer.counters.add_all(&control.counters);
        self.peak_memory = self.peak_memory.max(peak_memory);
        Ok((solution.disks.into_iter().map(|disk| disk.centre).collect(), verdict))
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
