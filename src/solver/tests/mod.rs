//! Seeded property tests of the solver against a brute force.
//!
//! Each runs under the users' tuning, and under a stressed one in which small inputs reach every
//! technique. Set `MOSTPOINTS_TEST_SEEDS=20` to run twenty times as many cases.

mod areas;
mod brute_force;
mod building_blocks;
mod cases;
mod check;
mod checkpoints;
mod covering;
mod cuts;
mod exactness;
mod limits;
mod lp;
mod memory;
mod plans;
mod radius;
mod recount;
mod rounding;
mod search;
mod sift;
mod small_pool;
mod stopping;
mod tracing;
mod weighting;
mod wgs84;

use std::time::Duration;

use fastrand::Rng;

use super::control::{Control, Host, Meter, Tuning};
use crate::{Cancel, Options};

/// Runs a property on each seed, and names the seed that fails.
fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng)) {
    let times = std::env::var("MOSTPOINTS_TEST_SEEDS").map_or(1, |times| times.parse().unwrap());
    for seed in 0..count * times {
        let run = std::panic::AssertUnwindSafe(|| property(&mut Rng::with_seed(seed)));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} failed");
    }
}

/// Runs a property on each seed under both tunings.
fn for_tunings(count: u64, mut property: impl FnMut(&mut Rng, &'static Tuning)) {
    for (name, tuning) in [("usual", &Tuning::USUAL), ("stressed", &Tuning::STRESSED)] {
        println!("under the {name} tuning");
        for_seeds(count, |rng| property(rng, tuning));
    }
}

/// A meter for testing one technique alone. It has no limit, and its clock stands still.
fn with_meter<R>(tuning: &'static Tuning, task: impl FnOnce(&mut Meter) -> R) -> R {
    let host = Host {
        tuning,
        clock: &|| Duration::ZERO,
        cancel: &Cancel::new(),
        report: &drop,
        checkpoints: None,
    };
    task(&mut Meter::unlimited(&Control::new(&Options::disks(1), host)))
}
