//! Lays rings of longitude and latitude flat, across the antimeridian and round the poles.

use super::rings::{Polygon, Ring, edges, extent};
use crate::read::error::{Result, refuse};

/// A vertex, and the whole turns to add to its longitude. They are added last and once, so that
/// neighbours keep the same numbers along their border.
#[derive(Clone, Copy)]
struct Turned([f64; 2], i32);

impl Turned {
    fn lon(self) -> f64 {
        self.0[0] + 360.0 * f64::from(self.1)
    }
}

/// The turns that bring `to` nearest to `from`.
pub fn turns_between(from: f64, to: f64) -> i32 {
    ((from - to) / 360.0).round() as i32
}

/// `turns` tells how often an edge goes round the Earth. The result has no edge that does.
pub fn flatten(
    polygon: &Polygon,
    mut turns: impl FnMut([f64; 2], [f64; 2]) -> i32,
) -> Result<Polygon> {
    // The outer ring settles both, for its holes too.
    let (mut pole, mut middle) = (None, None);
    let mut flat = Polygon::new();
    for ring in polygon {
        let mut total = 0;
        let rest = edges(ring).map(|(from, to)| {
            total += turns(from, to);
            Turned(to, total)
        });
        let mut ring: Vec<_> = std::iter::once(Turned(ring[0], 0)).chain(rest).collect();
        if total.abs() == 1 {
            ring = round_pole(&ring, *pole.get_or_insert_with(|| nearer_pole(&ring)));
        }
        let [west, east] = extent(ring.iter().map(|vertex| vertex.lon()));
        let shift = turns_between(middle.unwrap_or(0.0), west.midpoint(east));
        let ring: Ring =
            ring.iter().map(|&Turned(at, own)| [Turned(at, own + shift).lon(), at[1]]).collect();
        if total.abs() > 1 || ring.iter().any(|at| at[0].abs() > 360.0) {
            refuse!("a ring goes more than once round the Earth");
        }
        middle.get_or_insert(west.midpoint(east) + 360.0 * f64::from(shift));
        match flat.first().filter(|_| total == 0).and_then(|outer| seam_through(&ring, outer)) {
            Some(seam) => flat.extend(split(&ring, seam)),
            None => flat.push(ring),
        }
    }
    Ok(flat)
}

/// The side of an outer ring round the whole Earth that a hole reaches past, and the way to the
/// other side.
fn seam_through(hole: &Ring, outer: &Ring) -> Option<(f64, f64)> {
    // Most holes lie far from any seam, and spare the pass over the outer ring.
    let [left, right] = extent(hole.iter().map(|at| at[0]));
    let meridian = (right / 180.0).floor() * 180.0;
    if meridian <= left || meridian >= right {
        return None;
    }
    let [west, east] = extent(outer.iter().map(|at| at[0]));
    let back = if meridian == west { 360.0 } else { -360.0 };
    (east - west == 360.0 && [west, east].contains(&meridian)).then_some((meridian, back))
}

/// The two parts of a hole, with the one beyond the seam moved to the other side.
fn split(hole: &Ring, (seam, back): (f64, f64)) -> [Ring; 2] {
    [0.0, back].map(|shift| {
        let is_kept = |at: [f64; 2]| ((at[0] - seam) * back < 0.0) == (shift != 0.0);
        let mut part = Ring::new();
        for (a, b) in edges(hole) {
            part.extend(is_kept(a).then_some([a[0] + shift, a[1]]));
            if is_kept(a) != is_kept(b) {
                part.push([seam + shift, a[1] + (seam - a[0]) / (b[0] - a[0]) * (b[1] - a[1])]);
            }
        }
        part.extend(part.first().copied());
        part
    })
}

/// The pole on the smaller side of a ring that goes round both.
fn nearer_pole(ring: &[Turned]) -> f64 {
    let strip = |ends: &[Turned]| (ends[1].lon() - ends[0].lon()) * (ends[0].0[1] + ends[1].0[1]);
    let direction = f64::from(ring[ring.len() - 1].1);
    90f64.copysign(direction * ring.windows(2).map(strip).sum::<f64>())
}

/// Cuts the ring at the antimeridian, where nothing lies between it and the pole, and closes it
/// along that meridian.
fn round_pole(ring: &[Turned], pole: f64) -> Vec<Turned> {
    let winding = ring[ring.len() - 1].1;
    let lap = |vertex: Turned| ((vertex.0[0] + 180.0) / 360.0).floor() as i32 + vertex.1;
    let crossing = |(at, ends): (usize, &[Turned])| {
        let (a, b) = (ends[0], ends[1]);
        let turns = lap(a).max(lap(b));
        let share = (Turned([-180.0, 0.0], turns).lon() - a.lon()) / (b.lon() - a.lon());
        let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
        let lat = a.0[1] + share * (b.0[1] - a.0[1]);
        (lap(a) != lap(b)).then_some((at, lat, turns))
    };
    let crossings = ring.windows(2).enumerate().filter_map(crossing);
    let Some((at, lat, turns)) = crossings.max_by(|a, b| (a.1 * pole).total_cmp(&(b.1 * pole)))
    else {
        return ring.to_vec();
    };
    let seam = |lat: f64, laps: i32| Turned([-180.0, lat], turns + laps * winding);
    let next_lap = ring[1..=at].iter().map(|&Turned(at, own)| Turned(at, own + winding));
    let mut closed = vec![seam(lat, 0)];
    closed.extend(ring[at + 1..].iter().copied().chain(next_lap));
    closed.extend([seam(lat, 1), seam(pole, 1), seam(pole, 0), seam(lat, 0)]);
    closed
}
