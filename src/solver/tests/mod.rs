//! Seeded property tests of the whole solver against a brute force.
//!
//! Test builds shrink the solver's limits, so that small inputs reach every rule. Set
//! `MOSTPOINTS_TEST_SEEDS=20` to run twenty times as many cases.

mod brute_force;
mod cases;
mod check;
mod exactness;
mod parts;
mod rounding;
mod stopping;

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;

use super::control::{Rule, lock};

/// Lets a test stop a solve at its Nth check, and see which rules it used.
#[derive(Default)]
pub struct Probe {
    stop_at: Option<u64>,
    checks: AtomicU64,
    rules: Mutex<BTreeSet<Rule>>,
}

impl Probe {
    pub fn check(&self) -> bool {
        Some(self.checks.fetch_add(1, Relaxed)) == self.stop_at
    }

    /// Makes progress due at every check, so that tests see all that it could ever say.
    pub fn progress_due(&self) -> usize {
        self.checks.load(Relaxed) as usize
    }

    pub fn note(&self, rule: Rule) {
        lock(&self.rules).insert(rule);
    }
}

/// Runs a property on each seed, and names the seed that fails.
fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    let times = std::env::var("MOSTPOINTS_TEST_SEEDS").map_or(1, |times| times.parse().unwrap());
    for seed in 0..count * times {
        let run = std::panic::AssertUnwindSafe(|| property(&mut Rng::with_seed(seed)));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} failed");
    }
}
