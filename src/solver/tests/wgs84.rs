//! The ellipsoid, against the brute force.

use super::cases::{self, Case, Kind};
use super::check::{BEYOND_THE_RIM, ON_THE_RIM};
use super::for_tunings;
use crate::Options;

#[test]
fn free_centres_on_the_ellipsoid_are_exact_and_can_move_by_their_margin() {
    for_tunings(250, |rng, tuning| {
        let mut case = cases::wgs84(rng);
        case.weights.iter_mut().for_each(|weight| *weight += 1.0);
        for disk in case.assert_solved(tuning).solution.disks {
            let centre = [disk.centre.x, disk.centre.y];
            let margin = Case { kind: Kind::Wgs84(disk.margin.unwrap()), ..case.clone() };
            for step in 0..12 {
                let moved = margin.toward(centre, f64::from(step) / 12.0, 1.0);
                let lost =
                    case.held_from(centre, ON_THE_RIM) & !case.held_from(moved, BEYOND_THE_RIM);
                assert_eq!(lost, 0);
            }
        }
    });
}

#[test]
fn sites_and_existing_disks_on_the_ellipsoid_are_exact() {
    for_tunings(150, |rng, tuning| {
        let mut case = cases::wgs84(rng);
        // Each has a point on its rim, or just beyond.
        let facing = |rng: &mut fastrand::Rng| {
            let point = case.points[rng.usize(..case.points.len())];
            case.toward(point, rng.f64(), [1.0, 1.0 + 1e-8][rng.usize(..2)])
        };
        let sites = (0..rng.usize(1..40)).map(|_| facing(rng)).collect();
        let existing = (0..rng.usize(..3)).map(|_| facing(rng)).collect();
        (case.sites, case.existing) = (sites, existing);
        case.assert_solved(tuning);
    });
}

#[test]
fn grown_disks_on_the_ellipsoid_keep_their_promise() {
    for_tunings(60, |rng, tuning| {
        let case = cases::wgs84(rng);
        let options = Options { tolerance: 1e-4, ..case.options() };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &case.optima(case.disks as usize, ON_THE_RIM));
        assert!(run.solution.optimal);
    });
}

#[test]
fn an_answer_on_the_sphere_says_what_it_covers_on_the_ellipsoid() {
    let (mut less, mut more) = (0, 0);
    for_tunings(150, |rng, tuning| {
        let mut on_ellipsoid = cases::wgs84(rng);
        let Kind::Wgs84(radius) = on_ellipsoid.kind else { unreachable!() };
        let facing =
            |at: usize| on_ellipsoid.toward(on_ellipsoid.points[at], 0.25 * at as f64, 1.0);
        let places = Vec::from_iter((0..on_ellipsoid.points.len().min(rng.usize(..5))).map(facing));
        *(if rng.bool() { &mut on_ellipsoid.sites } else { &mut on_ellipsoid.existing }) = places;
        let case = Case { kind: Kind::Earth(radius), ..on_ellipsoid.clone() };
        let solution = case.run(&case.options(), tuning).solution;
        let [least, most] = [ON_THE_RIM, BEYOND_THE_RIM].map(|growth| {
            let held = solution
                .disks
                .iter()
                .map(|it| on_ellipsoid.held_from([it.centre.x, it.centre.y], growth));
            case.weigh(held.fold(on_ellipsoid.held_already(growth), |all, set| all | set))
        });
        let recount = solution.wgs84_weight.unwrap();
        assert!(case.at_most(least, recount) && case.at_most(recount, most), "{least} {recount}");
        less += u32::from(recount < solution.covered_weight);
        more += u32::from(recount > solution.covered_weight);
    });
    assert!(less > 0 && more > 0);
}
