//! How a bound has moved from round to round, which tells when more cuts would not pay.

use serde::{Deserialize, Serialize};

use crate::solver::control::{Tuning, vec_bytes};

/// The lowest of some upper bound after each round, before it is rounded.
#[derive(Default, Serialize, Deserialize)]
pub struct History(Vec<f64>);

impl History {
    pub fn rounds(&self) -> usize {
        self.0.len()
    }

    pub fn push(&mut self, bound: f64) {
        self.0.push(self.0.last().map_or(bound, |last| last.min(bound)));
    }

    /// Whether the later half of the rounds gained less than branching would, with so many disks,
    /// and too little to reach the goal soon.
    pub fn is_stalled(&self, goal: f64, disks: usize, tuning: &Tuning) -> bool {
        let Some(last) = self.0.last() else { return false };
        let gained = self.0[(self.rounds() - 1) / 2] - last;
        let by_branching = tuning.branching_gain * last.abs()
            / (disks.min(tuning.many_disks).pow(2) * disks) as f64;
        self.rounds() >= tuning.least_cut_rounds
            && gained <= by_branching.min(tuning.stall_share * (last - goal))
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.0)
    }
}
