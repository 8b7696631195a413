//! Centres that must keep to an area, against the brute force.

use fastrand::Rng;

use super::cases::{self, Case, Kind, Polygon};
use super::check::ON_THE_RIM;
use super::for_tunings;
use crate::{Options, Problem, Shape, Solution};

/// Polygons round a point, of the kinds that trouble geometry.
fn polygons(case: &Case, rng: &mut Rng) -> Vec<Polygon> {
    let [x, y] = case.points[rng.usize(..case.points.len())];
    let home = [if case.is_on_earth() && x > 180.0 { x - 360.0 } else { x }, y];
    let size = if matches!(case.kind, Kind::Earth(1e6..) | Kind::Wgs84(1e6..)) { 0.6 } else { 2.0 };
    let star = |count: u32, size: f64, rng: &mut Rng| {
        let vertex =
            |at| case.toward(home, f64::from(at) / f64::from(count), size * (0.7 + rng.f64()));
        Vec::from_iter((0..count).map(vertex))
    };
    match rng.u8(..6) {
        0 => vec![vec![star(rng.u32(3..9), size, rng)]],
        1 => vec![vec![star(7, size, rng), star(4, size / 3.0, rng)]],
        2 => vec![vec![star(40, size / 2.0, rng)]],
        // It crosses itself.
        3 => {
            let mut ring = star(6, size, rng);
            rng.shuffle(&mut ring);
            vec![vec![ring]]
        }
        // They share slanted borders.
        4 => {
            let ring = star(5, size, rng);
            (0..5).map(|at| vec![vec![home, ring[at], ring[(at + 1) % 5]]]).collect()
        }
        // Boxes whose sides touch rims. One's corner is on the other's side.
        _ => {
            let share = [0.5, 1.0, size][rng.usize(..3)];
            let stops = [0.0, 0.25, 0.5, 0.75].map(|turns| case.toward(home, turns, share));
            let [[west, east], [south, north]] = [0, 1].map(|axis| {
                [f64::min, f64::max]
                    .map(|pick| stops.map(|it| it[axis]).into_iter().fold(home[axis], pick))
            });
            let between = |a, b, top| vec![vec![[a, south], [b, south], [b, top], [a, top]]];
            vec![
                between(west, home[0], north),
                between(home[0], east, [north, home[1]][rng.usize(..2)]),
            ]
        }
    }
}

pub fn case(rng: &mut Rng) -> Case {
    let plain = |rng: &mut Rng| Case::new(Kind::Disk(1.0), cases::pattern(rng), rng);
    let makers = [plain, plain, cases::rectangles, cases::ellipses, cases::earth, cases::wgs84];
    let mut case = makers[rng.usize(..makers.len())](rng);
    case.points.truncate(12);
    case.weights.truncate(12);
    for _ in 0..rng.u8(1..4) {
        let new = polygons(&case, rng);
        (if rng.bool() { &mut case.within } else { &mut case.avoid }).extend(new);
    }
    match rng.u8(..8) {
        0 => case.sites = case.places(20, rng),
        1 => case.existing = case.places(1, rng),
        _ => {}
    }
    Case { disks: rng.u32(1..=4), ..case }
}

/// Each centre is allowed, and so is every place within its margin.
fn assert_ashore(case: &Case, solution: &Solution) {
    for disk in &solution.disks {
        let centre = [disk.centre.x, disk.centre.y];
        // A corner may be sharp, and a strip thin.
        let is_near_land = |step| {
            let beside = |share| case.toward(centre, f64::from(step) / 3600.0, share);
            case.is_inland(beside(1e-8)) || case.is_inland(beside(1e-14))
        };
        assert!(case.allows(centre) || (0..3600).any(is_near_land), "{disk:?}");
        let mut round = case.clone();
        let margin = 0.9999 * disk.margin.unwrap();
        round.kind = match case.kind {
            Kind::Earth(_) => Kind::Earth(margin),
            Kind::Wgs84(_) => Kind::Wgs84(margin),
            _ => Kind::Disk(margin),
        };
        for step in (0..60).filter(|_| margin > 1e-6) {
            assert!(case.is_inland(round.toward(centre, f64::from(step) / 60.0, 1.0)), "{disk:?}");
        }
    }
}

#[test]
fn centres_in_an_area_are_exact_and_keep_their_margin_in_it() {
    let (mut runs, mut agreed, mut hindered) = (0, 0, 0);
    for_tunings(200, |rng, tuning| {
        let case = case(rng);
        let solution = case.assert_solved(tuning).solution;
        assert_ashore(&case, &solution);
        let free = Case { within: Vec::new(), avoid: Vec::new(), ..case.clone() };
        let [best, free] =
            [&case, &free].map(|it| it.optima(it.disks as usize, ON_THE_RIM)[it.disks as usize]);
        runs += 1;
        agreed += u32::from(case.at_most(solution.covered_weight, best));
        hindered += u32::from(!case.at_most(free, solution.covered_weight));
    });
    // The tracing misses next to nothing, and the areas matter.
    assert!(agreed * 100 >= runs * 97 && hindered * 4 >= runs, "{agreed} {hindered} {runs}");
}

#[test]
fn grown_disks_keep_to_the_area_too() {
    for_tunings(60, |rng, tuning| {
        let case = case(rng);
        let options = Options { tolerance: 0.1, ..case.options() };
        let run = case.run(&options, tuning);
        case.assert_true(&run, &options, &case.optima(case.disks as usize, ON_THE_RIM));
        assert_ashore(&case, &run.solution);
        assert!(run.solution.optimal);
    });
}

#[test]
fn a_target_is_met_from_the_area_or_refused_with_the_points_out_of_reach() {
    let (mut met, mut refused) = (0, 0);
    for_tunings(60, |rng, tuning| {
        let mut case = case(rng);
        case.weights.fill(1.0);
        let count = case.points.len();
        let optima = case.optima(count, ON_THE_RIM);
        match case.try_run(&Options { threads: 1, ..Options::target(1.0) }, tuning, None) {
            Ok(run) => {
                let fewest = optima.iter().position(|&best| best == count as f64);
                assert_eq!(run.solution.covered_weight, count as f64);
                assert!(Some(run.solution.disks.len()) <= fewest);
                assert_ashore(&case, &run.solution);
                met += 1;
            }
            Err(error) => {
                assert!(error.reason.contains("allowed area can reach only"), "{error}");
                assert_eq!(error.points.len(), (count - optima[count] as usize).min(5));
                refused += 1;
            }
        }
    });
    assert!(met > 0 && refused > 0);
}

fn beside_a_lake(radius: f64, lakes: &[[f64; 2]]) -> Solution {
    let mut problem = Problem::plane(Shape::disk(radius)).unwrap();
    problem.add_points(&[0.0, 2.0], &[0.0, 0.0], &[5.0, 4.0]).unwrap();
    for &[west, east] in lakes {
        problem.add_avoid(&[[[west, -5.0], [east, -5.0], [east, 5.0], [west, 5.0]]]).unwrap();
    }
    crate::solve(&problem, &Options::disks(1)).unwrap()
}

#[test]
fn the_shore_is_allowed_but_not_the_border_of_two_lakes() {
    let on_shore = beside_a_lake(1.75, &[[0.25, 1.875]]);
    let disk = &on_shore.disks[0];
    assert_eq!((on_shore.covered_weight, disk.centre.x, disk.centre.y), (9.0, 0.25, 0.0));
    assert_eq!(disk.margin, Some(0.0));
    assert_eq!(beside_a_lake(1.749_999, &[[0.25, 1.875]]).covered_weight, 5.0);
    assert_eq!(beside_a_lake(1.5, &[[0.25, 1.0], [1.0, 1.875]]).covered_weight, 5.0);
}

#[test]
fn a_centre_moves_inland_to_share_its_room_between_the_rim_and_the_shore() {
    let margin = beside_a_lake(1.95, &[[0.25, 1.875]]).disks[0].margin.unwrap();
    assert!((0.09..=0.1).contains(&margin), "{margin}");
}

#[test]
fn an_area_that_reaches_no_point_gives_no_disk_and_a_warning() {
    let solution = beside_a_lake(1.0, &[[-5.0, 5.0]]);
    assert!(solution.disks.is_empty() && solution.optimal);
    assert!(solution.warnings[0].contains("no point is in reach of the allowed area"));
}

#[test]
fn a_gap_of_one_rounding_between_two_polygons_is_no_gap() {
    let lakes = [[0.25, 1.0], [1f64.next_up(), 1.875]];
    assert_eq!(beside_a_lake(1.5, &lakes).covered_weight, 5.0);
    let mut problem = Problem::plane(Shape::disk(1.0)).unwrap();
    problem.add_points(&[0.0, 2.0], &[0.0, 0.0], &[]).unwrap();
    for [west, east] in lakes {
        problem.add_within(&[[[west, -5.0], [east, -5.0], [east, 5.0], [west, 5.0]]]).unwrap();
    }
    let disks = crate::solve(&problem, &Options::disks(1)).unwrap().disks;
    assert_eq!((disks[0].covered_weight, disks[0].centre.x), (2.0, 1.0));
}
