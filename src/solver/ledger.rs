//! The best answer and the lowest bound for each count of disks, and the reports of them.

use std::time::Duration;

use super::candidate::Selection;
use super::control::Control;
use super::cover::Step;
use super::instance::Instance;
use super::memory::Lease;
use crate::{Branch, Iteration, Phase, Progress};

#[derive(Default)]
pub struct Entry {
    /// Its weight is a recount, and leaves out what the existing disks cover.
    pub best: Selection,
    pub bound: i64,
    pub gain: i64,
    pub branch: Branch,
    pub neighbourhood: u64,
    pub elapsed: Duration,
    pub reported: Option<(i64, i64)>,
}

pub struct Ledger<'a> {
    instance: &'a Instance<'a>,
    control: &'a Control<'a>,
    /// By count of disks, from 0.
    pub entries: Vec<Entry>,
    /// Answers, each with the most that a disk adds to it. i disks add at most i times that.
    steps: Vec<(i64, i64)>,
    lease: Lease,
}

impl<'a> Ledger<'a> {
    pub fn new(instance: &'a Instance<'a>, control: &'a Control<'a>) -> Self {
        let entries = vec![Entry::default()];
        Self { instance, control, entries, steps: Vec::new(), lease: control.memory.lease(0) }
    }

    /// The highest count so far.
    pub fn last(&self) -> usize {
        self.entries.len() - 1
    }

    /// A bound for a count beyond the last, from what is known so far.
    pub fn bound_beyond(&self, disks: usize) -> i64 {
        let by_gain = self
            .steps
            .iter()
            .map(|&(weight, gain)| i128::from(weight) + i128::from(gain) * disks as i128);
        let last = self.last();
        let on_average = scaled_bound(self.entries[last].bound, last, disks);
        by_gain.fold(i128::from(on_average.min(self.instance.open)), i128::min) as i64
    }

    /// Opens the next count with the last answer plus the best single disk.
    pub fn push(&mut self, best: Selection, step: Step) {
        // A later answer covers more, so its line helps only if it is flatter.
        if self.steps.last().is_none_or(|&(_, gain)| step.bound < gain) {
            self.steps.push((best.weight - step.gain, step.bound));
        }
        let bound = self.bound_beyond(self.last() + 1).max(best.weight);
        self.lease.resize(self.lease.bytes() + 8 * best.disks.len());
        self.entries.push(Entry { best, bound, gain: step.gain, ..Entry::default() });
    }

    /// Opens the next count with what an earlier solve reported for it.
    pub fn push_earlier(&mut self, best: Selection, earlier: &Iteration) {
        let Instance { scale, existing, .. } = self.instance;
        let bound = (scale.to_units(earlier.upper_bound) - existing).max(best.weight);
        self.entries.push(Entry {
            reported: Some((best.weight, bound)),
            best,
            bound,
            gain: scale.to_units(earlier.greedy_gain),
            branch: earlier.branch,
            neighbourhood: earlier.neighbourhood_points,
            elapsed: earlier.elapsed,
        });
    }

    /// Keeps an answer if it is better. Its recount may pass a bound for the exact radius.
    pub fn offer(&mut self, disks: usize, answer: &Selection, branch: Branch) -> bool {
        let entry = &mut self.entries[disks];
        let better = answer.weight > entry.best.weight;
        if better {
            (entry.best, entry.branch) = (answer.clone(), branch);
            entry.bound = entry.bound.max(answer.weight);
        }
        better
    }

    /// A bound also holds for fewer disks.
    pub fn bound(&mut self, disks: usize, bound: i64) {
        for entry in &mut self.entries[..=disks] {
            entry.bound = entry.bound.min(bound).max(entry.best.weight);
        }
    }

    /// Reports a count, unless nothing has changed since it was last reported.
    pub fn report(&mut self, disks: usize) {
        let entry = &mut self.entries[disks];
        let now = Some((entry.best.weight, entry.bound));
        if std::mem::replace(&mut entry.reported, now) != now {
            entry.elapsed = self.control.elapsed();
            let centres =
                entry.best.disks.iter().map(|disk| disk.placed(self.instance).centre).collect();
            self.control.report(Iteration { centres, ..self.iteration(disks) });
        }
    }

    /// Progress tells only what follows from the iterations reported so far. Those are all that a
    /// resumed solve has, and its reports must not fall behind this one's.
    pub fn show_progress(&self, phase: Phase, disks: usize) {
        let known = disks.min(self.last());
        let (weight, bound) = self.entries[known].reported.unwrap_or_default();
        let bound = scaled_bound(bound, known, disks).min(self.instance.open);
        self.control.set_progress(Progress {
            phase,
            disks: disks as u32,
            covered_weight: self.instance.with_existing(weight),
            upper_bound: self.instance.with_existing(bound),
            ..Progress::default()
        });
    }

    /// Without its centres. A count that was never reached keeps the last answer.
    pub fn iteration(&self, disks: usize) -> Iteration {
        let entry = &self.entries[disks.min(self.last())];
        let reached = disks <= self.last();
        let bound =
            if reached { entry.bound } else { self.bound_beyond(disks).max(entry.best.weight) };
        Iteration {
            disks: disks as u32,
            centres: Vec::new(),
            covered_weight: self.instance.with_existing(entry.best.weight),
            upper_bound: self.instance.with_existing(bound),
            optimal: entry.best.weight == bound,
            greedy_gain: if reached { self.instance.scale.to_user(entry.gain) } else { 0.0 },
            branch: entry.branch,
            neighbourhood_points: entry.neighbourhood,
            elapsed: entry.elapsed,
        }
    }
}

/// The bound for more disks that follows from one for fewer, since later disks add no more.
fn scaled_bound(bound: i64, fewer: usize, more: usize) -> i64 {
    let scaled = (i128::from(bound) * more as i128).checked_div(fewer as i128);
    scaled.and_then(|scaled| scaled.try_into().ok()).unwrap_or(i64::MAX)
}
