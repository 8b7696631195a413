//! The paper's best single disk, over four shifted grids.
//!
//! Cells are four radii wide and the grids are shifted by two, so each disk lies within a cell
//! of some grid. A cell holds O(ρ) points and is searched on its own. The paper's O(nρ) assumes
//! Chazelle and Lee's quadratic search of a cell; this sorts round each point, as implementations
//! do, which adds a factor of log ρ. It runs on every core, as the library does.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::time::Instant;

use rayon::prelude::*;

use crate::circle::{Circle, Crossing};
use crate::points::{Point, Points};

#[derive(Clone, Copy, Default)]
pub struct Disk {
    pub centre: [f64; 3],
    pub weight: f64,
}

pub struct Search {
    pub best: Disk,
    /// 1 unless the deadline came first. The circles are taken in random order, so the time
    /// divided by this estimates the time for all.
    pub share_done: f64,
}

pub fn search(points: &Points, deadline: Option<Instant>) -> Search {
    let mut cells: BTreeMap<_, Vec<Point>> = BTreeMap::new();
    for (grid, shift) in [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]].into_iter().enumerate() {
        for point in &points.all {
            cells.entry((grid, cell_of(point, shift, points))).or_default().push(*point);
        }
    }
    let mut circles: Vec<_> =
        cells.values().flat_map(|cell| cell.iter().map(move |anchor| (anchor, cell))).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut circles);

    let heavier = |a: Disk, b: Disk| if b.weight > a.weight { b } else { a };
    let (best, done) = (circles.par_iter())
        .filter(|_| deadline.is_none_or(|deadline| Instant::now() < deadline))
        .map_init(Vec::new, |crossings, (anchor, cell)| {
            (best_on(&Circle::round(**anchor, points), cell, crossings), 1)
        })
        .reduce(|| (Disk::default(), 0), |a, b| (heavier(a.0, b.0), a.1 + b.1));
    Search { best, share_done: f64::from(done) / circles.len().max(1) as f64 }
}

fn best_on(circle: &Circle, cell: &[Point], crossings: &mut Vec<Crossing>) -> Disk {
    let mut weight = 0.0;
    circle.sweep(cell, crossings, |point| weight += cell[point].weight);
    let (mut best, mut turn) = (weight, 0.0);
    for crossing in crossings.iter() {
        let change = cell[crossing.point as usize].weight;
        weight += if crossing.enters { change } else { -change };
        if weight > best {
            (best, turn) = (weight, crossing.turn);
        }
    }
    Disk { centre: circle.centre_at(turn), weight: best }
}

/// On the Earth a grid's rows are bands of latitude, each cut into cells that are at least twice
/// as wide as any disk inside the band.
fn cell_of(point: &Point, shift: [f64; 2], points: &Points) -> [i64; 2] {
    let ([x, y, z], side) = (point.at, 4.0 * points.radius);
    if !points.is_on_earth {
        return [x / side + shift[0], y / side + shift[1]].map(|index| index.floor() as i64);
    }
    let row = (z.asin() / side + shift[1]).floor();
    let farthest = ((row - shift[1] + 0.5).abs() + 0.5) * side;
    let columns = match farthest < FRAC_PI_2 {
        true => TAU / (4.0 * (points.radius.sin() / (farthest - points.radius).cos()).asin()),
        false => 1.0,
    };
    let columns = columns.floor().max(1.0);
    [(y.atan2(x) / TAU * columns + shift[0]).floor().rem_euclid(columns) as i64, row as i64]
}
