//! A solve that ends early, for any reason, still tells the truth.

use std::time::Duration;

use super::check::{ON_THE_RIM, Run, assert_never_backwards};
use super::{cases, for_tunings};
use crate::{Centre, Iteration, Options, Problem, Prove, Shape, StopReason};

#[test]
fn a_solve_stopped_at_any_check_reports_a_true_bound() {
    let mut unproven = 0;
    for_tunings(25, |rng, tuning| {
        let case = cases::any(rng);
        let (options, optima) = (case.options(), case.optima(case.disks as usize, ON_THE_RIM));
        let checks = case.run(&options, tuning).checks;
        // Every check of a short solve, and an even spread of a long one's.
        for stop_at in (rng.u64(..=checks / 60)..checks).step_by(checks as usize / 60 + 1) {
            let run = case.try_run(&options, tuning, Some(stop_at)).unwrap();
            case.assert_true(&run, &options, &optima);
            if !run.solution.optimal {
                assert_eq!(run.solution.stop_reason, StopReason::Cancelled);
                unproven += 1;
            }
        }
    });
    assert!(unproven > 100);
}

#[test]
fn a_resumed_solve_reaches_the_optimum_and_repeats_no_report() {
    for_tunings(60, |rng, tuning| {
        let case = cases::any(rng);
        let mut resume = case.run(&case.options(), tuning).reports;
        resume.truncate(rng.usize(..=resume.len()));
        let options = Options { resume, ..case.options() };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &case.optima(case.disks as usize, ON_THE_RIM));
        assert!(run.solution.iterations.iter().all(|step| step.optimal));
        let proven = |disks| options.resume.iter().any(|step| step.disks == disks && step.optimal);
        assert!(!run.reports.iter().any(|step| proven(step.disks)));
    });
}

#[test]
fn a_resumed_solve_falls_behind_no_event_of_the_one_that_was_cut_off() {
    for_tunings(60, |rng, tuning| {
        let case = cases::any(rng);
        let Run { mut claims, mut reports, .. } = case.run(&case.options(), tuning);
        claims.truncate(rng.usize(..=claims.len()));
        reports.truncate(claims.iter().filter(|claim| claim.is_iteration).count());
        let options = Options { resume: reports, ..case.options() };
        claims.extend(case.run(&options, tuning).claims);
        assert_never_backwards(&claims, &options);
    });
}

#[test]
fn a_gap_is_honoured_for_every_count() {
    for_tunings(80, |rng, tuning| {
        let case = cases::any(rng);
        let options = Options { gap: [0.01, 0.1, 0.6][rng.usize(..3)], ..case.options() };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &case.optima(case.disks as usize, ON_THE_RIM));
        assert!(
            run.solution
                .iterations
                .iter()
                .all(|step| step.covered_weight >= (1.0 - options.gap) * step.upper_bound)
        );
    });
}

#[test]
fn a_tolerance_covers_at_least_the_optimum_of_the_exact_size() {
    for_tunings(100, |rng, tuning| {
        let case = cases::any(rng);
        let options = Options { tolerance: [1e-4, 0.05, 1.0][rng.usize(..3)], ..case.options() };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &case.optima(case.disks as usize, ON_THE_RIM));
        assert!(run.solution.optimal);
    });
}

#[test]
fn greedy_takes_the_best_first_disk_and_is_within_its_guarantee() {
    for_tunings(80, |rng, tuning| {
        let case = cases::any(rng);
        let (options, optima) = (
            Options { greedy: true, ..case.options() },
            case.optima(case.disks as usize, ON_THE_RIM),
        );
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &optima);
        assert!(run.solution.iterations[0].optimal);
        assert!(run.solution.covered_weight >= (1.0 - (-1f64).exp()) * run.solution.upper_bound);
        assert!(run.reports.windows(2).all(|pair| pair[1].centres.starts_with(&pair[0].centres)));
    });
}

#[test]
fn half_as_much_time_again_as_greed_takes_gives_at_least_its_answer() {
    for_tunings(40, |rng, tuning| {
        let case = cases::crowded(rng);
        // With few disks greed is quick, and the searches of the first counts can use up the time.
        let options = Options { disks: Some(rng.u32(2..12)), ..case.options() };
        let greed = case.run(&Options { greedy: true, ..options.clone() }, tuning);
        let time_limit = Duration::from_micros(greed.checks * 3 / 2);
        for prove in [Prove::All, Prove::Final] {
            let run = case.run(&Options { time_limit, prove, ..options.clone() }, tuning);
            assert!(run.solution.covered_weight >= greed.solution.covered_weight);
        }
    });
}

#[test]
fn a_large_input_gives_up_its_indexing_on_a_stop_unless_it_has_an_answer_to_keep() {
    let x: Vec<f64> = (0..110_000).map(|point| f64::from(point).powi(2)).collect();
    let mut problem = Problem::plane(Shape::disk(1.0)).unwrap();
    problem.add_points(&x, &vec![0.0; x.len()], &[]).unwrap();
    let mut options = Options { time_limit: Duration::ZERO, ..Options::disks(1) };
    let stopped = crate::solve(&problem, &options).unwrap();
    assert_eq!((stopped.covered_weight, stopped.upper_bound), (0.0, 110_000.0));
    assert_eq!(stopped.stop_reason, StopReason::TimeLimit);

    let centres = vec![Centre::new(0.5, 0.0, None)];
    options.resume =
        vec![Iteration { disks: 1, centres, upper_bound: 2.0, ..Iteration::default() }];
    assert_eq!(crate::solve(&problem, &options).unwrap().covered_weight, 2.0);
}

#[test]
fn a_stop_during_indexing_proves_nothing_of_existing_disks_that_it_has_not_counted() {
    let x: Vec<f64> = (0..110_000).map(f64::from).collect();
    let mut problem = Problem::plane(Shape::disk(1e6)).unwrap();
    problem.add_points(&x, &x, &[]).unwrap();
    let out_of_time = Options { time_limit: Duration::ZERO, ..Options::target(0.5) };
    let out_of_memory = Options { memory_limit: 1 << 20, ..Options::target(0.5) };
    for options in [&out_of_time, &out_of_memory] {
        assert_eq!(crate::solve(&problem, options).unwrap().target.unwrap().min_disks, 1);
    }

    problem.add_existing(&[0.0], &[0.0]).unwrap();
    let met = crate::solve(&problem, &Options::target(0.5)).unwrap().target.unwrap();
    assert_eq!((met.reached, met.min_disks), (true, 0));
    for options in [&out_of_time, &out_of_memory] {
        let stopped = crate::solve(&problem, options).unwrap();
        assert_eq!((stopped.target.unwrap().min_disks, stopped.optimal), (0, false));
        assert!(stopped.warnings.concat().contains("before it had counted"), "{stopped:?}");
    }
}
