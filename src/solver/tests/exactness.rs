//! A solve that runs to its end proves the true optimum, for every kind of problem.

use std::collections::BTreeSet;

use super::cases::{self, Case, Kind};
use super::check::ON_THE_RIM;
use super::for_tunings;
use crate::solver::control::Technique;
use crate::{Options, Prove};

fn assert_exact(seeds: u64, make: fn(&mut fastrand::Rng) -> Case) {
    for_tunings(seeds, |rng, tuning| drop(make(rng).assert_solved(tuning)));
}

#[test]
fn disks_in_the_plane_are_exact() {
    assert_exact(250, cases::disks);
}

#[test]
fn disks_at_the_poles_and_the_antimeridian_are_exact() {
    assert_exact(250, cases::earth);
}

#[test]
fn rectangles_are_exact() {
    assert_exact(150, cases::rectangles);
}

#[test]
fn ellipses_are_exact() {
    assert_exact(100, cases::ellipses);
}

#[test]
fn allowed_sites_are_exact() {
    assert_exact(150, cases::with_sites);
}

#[test]
fn existing_disks_are_exact() {
    assert_exact(150, cases::with_existing);
}

#[test]
fn set_systems_are_exact() {
    assert_exact(150, cases::sets);
}

#[test]
fn crowded_disks_and_tangled_sets_are_exact_and_reach_every_technique() {
    let mut reached = BTreeSet::new();
    for_tunings(40, |rng, tuning| {
        for case in [cases::crowded(rng), cases::tangled(rng), cases::tangled_beside_islands(rng)] {
            let techniques = case.assert_solved(tuning).solution.statistics.techniques;
            reached.extend(techniques.iter().map(|line| line.name));
        }
    });
    reached.extend(super::covering::TECHNIQUES);
    reached.extend(super::limits::TECHNIQUES);
    let missed: Vec<_> = Technique::NAMES.iter().filter(|name| !reached.contains(*name)).collect();
    // The tests of memory reach this one.
    assert_eq!(missed, [&"making room"]);
}

#[test]
fn proving_the_last_count_alone_gives_the_same_weight() {
    for_tunings(30, |rng, tuning| {
        let case = cases::crowded(rng);
        let options = Options { prove: Prove::Final, ..case.options() };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &case.optima(case.disks as usize, ON_THE_RIM));
        assert!(run.solution.optimal);
    });
}

#[test]
fn a_target_takes_the_fewest_disks_or_is_refused() {
    let (mut met, mut refused) = (0, 0);
    for_tunings(150, |rng, tuning| {
        let mut case = if rng.bool() { cases::with_existing(rng) } else { cases::any(rng) };
        case.weights.iter_mut().for_each(|weight| *weight = weight.ceil().min(1000.0));
        let (percent, prove) =
            ([30, 50, 80, 95, 100][rng.usize(..5)], [Prove::All, Prove::Final][rng.usize(..2)]);
        let options = Options {
            disks: None,
            target_share: Some(f64::from(percent) / 100.0),
            prove,
            ..case.options()
        };
        let optima = case.optima(case.weights.len().min(36), ON_THE_RIM);
        let total: f64 = case.weights.iter().sum();
        match (
            case.try_run(&options, tuning, None),
            optima.iter().position(|best| best * 100.0 >= total * f64::from(percent)),
        ) {
            (Ok(run), Some(fewest)) => {
                case.assert_true(&run, &options, &optima);
                let target = run.solution.target.unwrap();
                assert!(target.reached && run.solution.optimal);
                assert_eq!((run.solution.disks.len(), target.min_disks as usize), (fewest, fewest));
                met += 1;
            }
            (Err(error), None) => {
                assert!(error.reason.contains("can reach only"));
                let sites = case.sites.iter().map(|&site| case.held_from(site, ON_THE_RIM));
                let reach = sites.chain((0..case.sets.len()).map(|set| case.held_by_set(set)));
                let reach = reach.fold(case.held_already(ON_THE_RIM), |all, set| all | set);
                let missed = (0..case.weights.len())
                    .filter(|&p| reach >> p & 1 == 0 && case.weights[p] > 0.0);
                assert!(missed.take(5).map(|point| point as u64).eq(error.points));
                refused += 1;
            }
            (run, fewest) => {
                panic!("{:?}, but the fewest is {fewest:?}", run.map(|run| run.solution))
            }
        }
    });
    assert!(met > 0 && refused > 0);
}

#[test]
fn shuffling_moving_turning_and_doubling_the_points_changes_nothing() {
    for_tunings(8, |rng, tuning| {
        let points: Vec<[f64; 2]> =
            (0..400).map(|_| [rng.f64() * 12.0, rng.f64() * 12.0]).collect();
        let case = Case {
            kind: Kind::Disk(1.0),
            weights: vec![2.0; 400],
            points,
            disks: 5,
            ..cases::disks(rng)
        };
        let (sin, cos) = (rng.f64() * 6.0).sin_cos();
        let moved = case
            .points
            .iter()
            .map(|&[x, y]| [7.0 * (x * cos - y * sin) - 1e4, 7.0 * (x * sin + y * cos)]);
        let mut points: Vec<[f64; 2]> = moved.clone().chain(moved).collect();
        rng.shuffle(&mut points);
        let twin = Case { kind: Kind::Disk(7.0), weights: vec![1.0; 800], points, ..case.clone() };
        let curve = |case: &Case| -> Vec<_> {
            case.run(&case.options(), tuning)
                .solution
                .iterations
                .iter()
                .map(|step| (step.covered_weight, step.optimal))
                .collect()
        };
        assert_eq!(curve(&case), curve(&twin));
    });
}

#[test]
fn a_proven_answer_has_the_same_disks_on_any_number_of_threads() {
    for_tunings(20, |rng, tuning| {
        let case = cases::crowded(rng);
        let disks =
            |threads| case.run(&Options { threads, ..case.options() }, tuning).solution.disks;
        assert_eq!(disks(1), disks(3));
    });
}

#[test]
fn a_centre_is_in_the_middle_of_its_points_and_can_move_by_its_margin() {
    for_tunings(100, |rng, tuning| {
        let mut case = [cases::disks, cases::rectangles, cases::ellipses][rng.usize(..3)](rng);
        case.weights.fill(1.0);
        for disk in case.run(&case.options(), tuning).solution.disks {
            let (centre, margin) = ([disk.centre.x, disk.centre.y], disk.margin.unwrap());
            let held = case.held_from(centre, ON_THE_RIM);
            let moved = |by: f64, turn: i32| {
                [centre[0] + by * f64::from(turn).cos(), centre[1] + by * f64::from(turn).sin()]
            };
            assert!(
                (0..12)
                    .all(|turn| held & !case.held_from(moved(margin, turn), 2.0 * ON_THE_RIM) == 0)
            );
            if let Kind::Disk(radius) = case.kind {
                // No nearby centre holds the same points in a smaller disk.
                let smaller = -margin / radius - 1e-8;
                assert!(
                    (0..12).all(
                        |turn| held & !case.held_from(moved(1e-3 * radius, turn), smaller) != 0
                    )
                );
            }
        }
    });
}
