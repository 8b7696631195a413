//! One try at a radius.
//!
//! If all points must be covered, it takes only some: disks that cannot cover those cannot cover all.
//! While its answer misses others, the farthest are added. A few hundred are usually enough.

use super::{Shrinking, fitting};
use crate::model::answer::Centre;
use crate::model::error::InputError;
use crate::model::options::Options;
use crate::model::statistics::Statistics;
use crate::solver::base::amounts::Weight;
use crate::solver::control::{Control, Host, lock};
use crate::solver::counts;
use crate::solver::counts::bracket::{Probe, Verdict};
use crate::solver::instance::goal::Aim;

impl Shrinking<'_> {
    /// It takes what it spends off `left`.
    pub(super) fn probe(&mut self, probe: Probe, left: &mut u64) -> Result<Verdict, InputError> {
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
}
