//! The fewest disks for every point: the search of a cover against a brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::cases::{self, Case};
use super::check::ON_THE_RIM;
use super::for_tunings;
use crate::{Options, Prove, StopReason};

/// The techniques that only a cover uses.
pub const TECHNIQUES: [&str; 3] = ["covering", "forced disks", "dominance of points"];

/// A case whose points can all be covered, and the most weight for each count of disks.
pub fn coverable(rng: &mut Rng) -> (Case, Vec<f64>) {
    loop {
        let mut case = [cases::any, cases::crowded, cases::tangled][rng.usize(..3)](rng);
        case.weights.iter_mut().for_each(|weight| *weight = weight.ceil().min(1000.0));
        let mut optima = case.optima(case.weights.len().min(36), ON_THE_RIM);
        let total = case.weights.iter().sum();
        if optima.last() == Some(&total) {
            optima.resize(case.weights.len() + 1, total);
            return (case, optima);
        }
    }
}

fn fewest(optima: &[f64]) -> usize {
    optima.partition_point(|best| Some(best) < optima.last())
}

pub fn options(case: &Case) -> Options {
    Options { disks: None, target_share: Some(1.0), prove: Prove::Final, ..case.options() }
}

#[test]
fn a_cover_has_the_fewest_disks_on_any_number_of_threads_and_reaches_every_technique() {
    let mut reached = BTreeSet::new();
    for_tunings(100, |rng, tuning| {
        let (case, optima) = coverable(rng);
        let run = case.run(&options(&case), tuning);
        case.assert_true(&run, &options(&case), &optima);
        let (solution, target) = (&run.solution, run.solution.target.unwrap());
        assert!(target.reached && solution.stop_reason == StopReason::Proven);
        assert_eq!([solution.disks.len(), target.min_disks as usize], [fewest(&optima); 2]);
        let threaded = case.run(&Options { threads: 3, ..options(&case) }, tuning);
        assert_eq!(threaded.solution.disks, solution.disks);
        reached.extend(solution.statistics.techniques.iter().map(|line| line.name));
    });
    let shared = ["weighting", "patch weighting", "odd-set cuts", "branch and bound"];
    assert!(TECHNIQUES.iter().chain(&shared).all(|name| reached.contains(name)), "{reached:?}");
}

#[test]
fn a_cap_on_the_disks_is_met_if_it_can_be_and_else_gives_the_most_weight() {
    for_tunings(40, |rng, tuning| {
        let (case, optima) = coverable(rng);
        let cap = (fewest(&optima) + rng.usize(..2)).max(2) - 1;
        let options = Options { disks: Some(cap as u32), ..options(&case) };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &optima);
        assert_eq!(run.solution.covered_weight, optima[cap]);
        assert_eq!(run.solution.target.unwrap().reached, cap >= fewest(&optima));
    });
}

#[test]
fn a_stop_or_a_memory_limit_never_claims_that_more_disks_are_needed_than_are() {
    for_tunings(40, |rng, tuning| {
        let (case, optima) = coverable(rng);
        let whole = case.run(&options(&case), tuning);
        let memory_limit = rng.u64(..=whole.solution.statistics.peak_memory);
        let limits = [(u64::MAX, Some(rng.u64(..=whole.checks))), (memory_limit, None)];
        for (memory_limit, stop_at) in limits {
            let options = Options { memory_limit, ..options(&case) };
            let run = case.try_run(&options, tuning, stop_at).unwrap();
            case.assert_true(&run, &options, &optima);
            assert!(run.solution.target.unwrap().min_disks as usize <= fewest(&optima));
        }
    });
}
