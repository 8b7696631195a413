//! The sift against the brute force's list of every set that a disk can hold.

use fastrand::Rng;

use super::brute_force::Set;
use super::cases::{self, Case};
use super::for_seeds;
use crate::solver::sift;
use crate::{Options, solve};

fn case(rng: &mut Rng) -> Case {
    let mut case = [cases::disks, cases::earth, cases::wgs84, cases::crowded][rng.usize(..4)](rng);
    case.disks = rng.u32(1..=3);
    case.sites = case.places([0, 0, 30][rng.usize(..3)], rng);
    case.existing = case.places([0, 0, 2][rng.usize(..3)], rng);
    case
}

/// What each disk adds to the existing ones.
fn open_sets(case: &Case) -> Vec<Set> {
    let taken = case.held_already(1e-9);
    case.candidates(1e-10).into_iter().map(|set| set & !taken).collect()
}

#[test]
fn every_point_of_every_disk_that_reaches_the_floor_is_kept() {
    let mut dropped = 0;
    for_seeds(150, |rng| {
        let case = case(rng);
        let sets = open_sets(&case);
        let floor = case.weigh(sets[rng.usize(..sets.len())]);
        let kept = sift::keep(&case.problem(), floor).unwrap();
        for set in sets.into_iter().filter(|&set| case.weigh(set) >= floor) {
            let is_lost = |point: usize| set >> point & 1 == 1 && !kept[point];
            assert!((0..kept.len()).all(|point| !is_lost(point) || case.weights[point] == 0.0));
        }
        dropped += (0..kept.len()).filter(|&at| !kept[at] && case.weights[at] > 0.0).count();
    });
    assert!(dropped > 500, "only {dropped} points were dropped");
}

#[test]
fn heavy_disks_have_their_weight_and_none_passes_the_bound() {
    for_seeds(150, |rng| {
        let case = case(rng);
        let heavy = sift::heavy(&case.problem(), 4).unwrap();
        for &(centre, weight) in &heavy.disks {
            let held = case.held_from([centre.x, centre.y], 2e-9) & !case.held_already(1e-10);
            assert!(case.at_most(weight, case.weigh(held)));
        }
        let heaviest = open_sets(&case).into_iter().map(|set| case.weigh(set)).fold(0.0, f64::max);
        assert!(case.at_most(heaviest, heavy.bound), "{heaviest} is above {}", heavy.bound);
    });
}

#[test]
fn the_points_that_are_kept_have_the_optima_of_them_all() {
    let mut floors = 0;
    for_seeds(150, |rng| {
        let case = case(rng);
        let (problem, most) = (case.problem(), case.disks as usize);
        let floor = sift::floor_of(&problem, sift::heavy(&problem, most).unwrap().disks, most);
        floors += usize::from(floor > 0.0 && most > 1);
        let kept = sift::keep(&problem, floor).unwrap();
        let weights = case.weights.iter().zip(kept).map(|(&it, kept)| if kept { it } else { 0.0 });
        let sifted = Case { weights: weights.collect(), ..case.clone() };

        let [whole, part] =
            [&case, &sifted].map(|it| solve(&it.problem(), &Options::disks(case.disks)).unwrap());
        assert_eq!(whole.iterations.len(), part.iterations.len());
        for (of_all, of_kept) in whole.iterations.iter().zip(&part.iterations) {
            case.assert_same(of_all.covered_weight, whole.existing_weight + of_kept.covered_weight);
        }

        let centres = Vec::from_iter(whole.disks.iter().map(|disk| disk.centre));
        assert_eq!(sift::widening(&problem), whole.widening);
        let count = sift::count(&problem, &centres, whole.widening);
        case.assert_same(count.existing, whole.existing_weight);
        case.assert_same(count.wgs84.iter().sum(), whole.wgs84_weight.unwrap_or(0.0));
        for (counted, disk) in count.disks.iter().zip(&whole.disks) {
            case.assert_same(counted.covered_weight, disk.covered_weight);
            case.assert_same(counted.added_weight, disk.added_weight);
            assert_eq!(counted.margin, disk.margin);
        }
    });
    assert!(floors > 20, "only {floors} cases had a floor");
}
