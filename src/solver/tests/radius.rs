//! The smallest radius: its disks meet the target, and by brute force none do just under its bound.

use fastrand::Rng;

use super::cases::Kind;
use super::check::Run;
use super::checkpoints::Shelf;
use super::limits::any_plan;
use super::plans::Limit::{Budget, Capacity, Radii, Spacing};
use super::plans::Plan;
use super::{for_seeds, for_tunings};
use crate::{Options, Problem, Shape, StopReason};

fn question(rng: &mut Rng) -> (Plan, Options) {
    let mut plan = any_plan(&[Capacity, Budget, Radii, Spacing], rng);
    plan.radii[0].clear();
    // Twins a hair apart would ask for radii that the brute force cannot tell from 0.
    let Plan { case, .. } = &plan;
    let places = || case.points.iter().chain(&case.sites).chain(&case.existing);
    let is_fit = matches!(case.kind, Kind::Disk(_) | Kind::Earth(1e3..1e6) | Kind::Wgs84(1e3..))
        && places().all(|&a| places().all(|&b| a == b || case.apart(a, b) > 0.05));
    let options = Options {
        smallest_radius: true,
        target_share: Some([0.5, 0.75, 1.0, 1.0][rng.usize(..4)]),
        ..plan.options()
    };
    if is_fit { (plan, options) } else { question(rng) }
}

fn can_meet(plan: &Plan, options: &Options, radius: f64) -> bool {
    let target = options.target_share.unwrap() * plan.case.weights.iter().sum::<f64>();
    let outcomes = plan.resized(radius / plan.radius()).outcomes();
    outcomes.iter().any(|it| it.weight >= target && plan.budget.is_none_or(|most| it.cost <= most))
}

fn assert_true(plan: &Plan, options: &Options, Run { solution, reports, .. }: &Run) {
    let widened = |radius: f64| plan.resized((radius / plan.radius()).max(1e-3) * (1.0 + 1e-9));
    let target = options.target_share.unwrap() * solution.total_weight;
    for step in reports {
        assert!(widened(step.radius.unwrap()).recount(&step.centres).0 >= target, "{step:?}");
    }
    assert!(solution.iterations.is_sorted_by(|a, b| a.radius >= b.radius
        && a.radius_lower_bound <= b.radius_lower_bound
        && a.step + 1 == b.step));
    let Some((radius, lower)) = solution.radius.zip(solution.radius_lower_bound) else {
        return assert!(!solution.optimal);
    };
    let (weight, _) =
        widened(radius).recount(&Vec::from_iter(solution.disks.iter().map(|it| it.centre)));
    assert!(
        weight >= target && weight == solution.covered_weight && solution.target.unwrap().reached
    );
    widened(radius).assert_shared(solution);
    assert!(lower <= radius && (lower == 0.0 || !can_meet(plan, options, lower)), "{solution:?}");
    assert_eq!(solution.optimal, radius - lower <= 1e-7 * radius);
}

#[test]
fn the_smallest_radius_is_exact_under_any_limits() {
    let (mut proven, mut refused) = (0, 0);
    for_tunings(150, |rng, tuning| {
        let (plan, options) = question(rng);
        match Run::of(&plan.problem(), &options, tuning, None, None) {
            Ok(run) => {
                assert_true(&plan, &options, &run);
                assert_eq!(run.solution.stop_reason, StopReason::Proven, "{:#?}", run.solution);
                proven += 1;
            }
            Err(error) => {
                assert!(
                    error.field == "target_share"
                        && !can_meet(&plan, &options, 20.0 * plan.radius()),
                    "{error}"
                );
                refused += 1;
            }
        }
    });
    assert!(proven > 150 && refused > 0, "{proven} {refused}");
}

#[test]
fn a_search_for_a_radius_can_be_stopped_or_paused_anywhere() {
    for_tunings(40, |rng, tuning| {
        let (plan, mut options) = question(rng);
        let (problem, mut earlier) = (plan.problem(), None);
        let Ok(whole) = Run::of(&problem, &options, tuning, None, None) else { return };
        assert_true(
            &plan,
            &options,
            &Run::of(&problem, &options, tuning, Some(rng.u64(..=whole.checks)), None).unwrap(),
        );
        let ended = (0..2000).find_map(|_| {
            let shelf = Shelf::new(earlier.take(), rng.usize(8..30));
            let run = Run::of(&problem, &options, tuning, None, Some(&shelf)).unwrap();
            options.resume.extend(run.reports.clone());
            earlier = shelf.last();
            (run.solution.stop_reason != StopReason::Cancelled).then_some(run)
        });
        assert_true(&plan, &options, ended.as_ref().unwrap());
        assert!(ended.unwrap().solution.optimal);
    });
}

#[test]
fn the_smallest_radius_of_a_table_is_one_of_its_distances() {
    for_seeds(60, |rng| {
        let (points, sites, disks) = (rng.u32(1..20), rng.usize(1..9), rng.u32(1..4));
        let table = Vec::from_iter(
            (0..sites).map(|_| Vec::from_iter((0..points).map(|_| f64::from(rng.u8(..30))))),
        );
        let (mut problem, wanted) = (Problem::sets(), rng.u32(1..=points));
        problem.add_points(&[], &[], &vec![1.0; points as usize]).unwrap();
        let has_open = rng.u8(..4) == 0;
        for (site, distances) in table.iter().enumerate() {
            problem
                .add_set_with_distances(
                    &Vec::from_iter(0..points),
                    distances,
                    has_open && site == 0,
                )
                .unwrap();
        }
        let needed = |chosen: u32| {
            let nearest = |point: usize| {
                (0..sites)
                    .filter(|it| (chosen | u32::from(has_open)) >> it & 1 == 1)
                    .map(|it| table[it][point])
                    .fold(f64::INFINITY, f64::min)
            };
            let mut all = Vec::from_iter((0..points as usize).map(nearest));
            all.sort_by(f64::total_cmp);
            all[wanted as usize - 1]
        };
        let least =
            (0..1u32 << sites).filter(|it| it.count_ones() <= disks).map(needed).reduce(f64::min);
        let solution = crate::solve(
            &problem,
            &Options::smallest_radius(disks, f64::from(wanted) / f64::from(points)),
        )
        .unwrap();
        assert_eq!(
            (solution.radius, solution.radius_lower_bound, solution.optimal),
            (least, least, true)
        );
    });
}

#[test]
fn a_disk_for_each_point_needs_no_radius() {
    for mut problem in [Problem::plane(Shape::disk(1.0)).unwrap(), Problem::wgs84(1.0).unwrap()] {
        problem.add_points(&[1.1, 52.3, 52.3], &[3.7, -8.9, -8.9], &[]).unwrap();
        let solution = crate::solve(&problem, &Options::smallest_radius(2, 1.0)).unwrap();
        assert_eq!(
            (solution.radius, solution.covered_weight, solution.optimal),
            (Some(0.0), 3.0, true)
        );
        assert!(solution.warnings.is_empty());
    }
}

#[test]
fn a_radius_of_0_does_not_widen_an_existing_disk_of_its_own_size() {
    let mut problem = Problem::plane(Shape::disk(1.0)).unwrap();
    problem.add_points(&[0.0, 100.0, 200.0], &[0.0; 3], &[10.0, 6.0, 6.0]).unwrap();
    problem.add_existing(&[3.0], &[0.0]).and(problem.add_existing_radii(&[5.0])).unwrap();
    let solution = crate::solve(&problem, &Options::smallest_radius(2, 1.0)).unwrap();
    assert_eq!(
        (solution.radius, solution.existing_weight, solution.disks.len()),
        (Some(0.0), 10.0, 2)
    );
}

#[test]
fn a_stray_point_that_would_blur_the_smallest_radius_is_named() {
    let mut problem = Problem::plane(Shape::disk(1.0)).unwrap();
    problem.add_points(&[0.0, -3.4e38, 5.0], &[0.0, 0.0, 5.0], &[]).unwrap();
    let error = crate::solve(&problem, &Options::smallest_radius(1, 0.6)).unwrap_err();
    assert_eq!((error.field, error.index), ("points.x", Some(1)));
}
