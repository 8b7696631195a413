//! The answer that is made of iterations alone, against the solver's own and the brute force.

use super::cases::{self, Case};
use super::check::{ON_THE_RIM, Run};
use super::for_tunings;
use crate::solver::recount::{Recount, Totals};
use crate::{Iteration, Options, Solution, StopReason};

/// The points pass by in two batches.
fn recount(case: &Case, options: &Options, reports: &[Iteration]) -> Option<Solution> {
    let latest = |disks| reports.iter().rfind(|it| it.disks == disks).cloned();
    let (iterations, problem) = (Vec::from_iter((1..).map_while(latest)), case.problem());
    let half = |all: &[f64], second: bool| {
        let (first, rest) = all.split_at(all.len() / 2);
        (if second { rest } else { first }).to_vec()
    };
    let batches = [false, true].map(|second| {
        [&problem.points.x, &problem.points.y, &case.weights].map(|all| half(all, second))
    });
    let mut totals = Totals::default();
    batches.iter().for_each(|[x, y, weights]| totals.add_points(x, y, weights));
    let centres = &iterations[totals.best_of(&iterations, options)?].centres;
    let mut recount = Recount::new(&problem, options, &totals, centres.clone());
    (0..).zip(&case.sets).for_each(|(set, (points, _))| recount.add_members(set, points, &[]));
    batches.iter().for_each(|[x, y, weights]| recount.add_points(x, y, weights));
    Some(recount.finish(&iterations, options))
}

#[test]
fn all_of_a_solve_s_iterations_make_its_own_answer() {
    for_tunings(250, |rng, tuning| {
        let case = [cases::any, cases::any, cases::wgs84, super::areas::case][rng.usize(..4)](rng);
        let target_share = rng.bool().then(|| 0.1 + 0.5 * rng.f64());
        let options =
            Options { target_share, tolerance: [0.0, 0.01][rng.usize(..2)], ..case.options() };
        let Ok(Run { solution, reports, .. }) = case.try_run(&options, tuning, None) else {
            return;
        };
        let Some(made) = recount(&case, &options, &reports) else {
            return assert!(solution.disks.is_empty());
        };
        let weights = |it: &Solution| (it.total_weight, it.existing_weight, it.covered_weight);
        assert_eq!(
            (weights(&made), made.widening, made.target),
            (weights(&solution), solution.widening, solution.target)
        );
        if made.iterations.len() == solution.iterations.len() {
            assert_eq!((made.disks, made.wgs84_weight), (solution.disks, solution.wgs84_weight));
        }
    });
}

#[test]
fn the_iterations_up_to_any_moment_make_a_true_answer_as_good_as_any_of_them() {
    for_tunings(150, |rng, tuning| {
        let case = cases::any(rng);
        let (options, optima) = (case.options(), case.optima(case.disks as usize, ON_THE_RIM));
        let mut reports = case.run(&options, tuning).reports;
        reports.truncate(rng.usize(..=reports.len()));
        let Some(solution) = recount(&case, &options, &reports) else {
            return assert!(reports.is_empty());
        };
        assert!(reports.iter().all(|it| it.covered_weight <= solution.covered_weight));
        assert_eq!(solution.stop_reason, StopReason::Cancelled);
        assert!(case.at_most(optima[case.disks as usize], solution.upper_bound));
        // It lists only the counts that were reached, as the answer to a target does.
        let options = Options { target_share: Some(1.0), ..options };
        case.assert_true(
            &Run { solution, reports, claims: Vec::new(), checks: 0 },
            &options,
            &optima,
        );
    });
}
