//! Finds the outer ring of each hole, for formats that list rings in any order.

use super::rings::{Polygon, Ring, edges, signed_area};
use crate::read::error::{Result, refuse};

/// Of an edge with the ray from a hole. A country with all its lakes takes a thousandth of it.
const MOST_CROSSINGS: usize = 2_000_000_000;

struct Hole {
    ring: usize,
    inside: [f64; 2],
    outer: Option<usize>,
    /// The ray from `inside` has crossed the ring at hand an odd number of times.
    is_odd: bool,
}

/// A hole runs against the largest ring, and belongs to the smallest ring around it. With none
/// around it, it is an outer ring that was written the wrong way round.
pub fn nest(mut rings: Vec<Ring>) -> Result<Vec<Polygon>> {
    let areas: Vec<_> = rings.iter().map(|ring| signed_area(ring)).collect();
    let mut by_size: Vec<_> = (0..rings.len()).collect();
    by_size.sort_by(|&a, &b| areas[b].abs().total_cmp(&areas[a].abs()));
    let is_hole = |&ring: &usize| areas[ring] * areas[by_size[0]].signum() < 0.0;
    let hole = |ring: usize| Hole {
        ring,
        inside: just_inside(&rings[ring], areas[ring]),
        outer: None,
        is_odd: false,
    };
    let mut holes: Vec<_> = (0..rings.len()).filter(is_hole).map(hole).collect();
    holes.sort_by(|a, b| a.inside[1].total_cmp(&b.inside[1]));

    let (mut crossings, mut crossed) = (0, Vec::new());
    for outer in by_size.iter().copied().filter(|ring| !is_hole(ring)) {
        for (a, b) in edges(&rings[outer]) {
            let below = |y: f64| holes.partition_point(|hole| hole.inside[1] < y);
            let level = below(a[1].min(b[1]))..below(a[1].max(b[1]));
            crossings += level.len();
            if crossings > MOST_CROSSINGS {
                refuse!("the shape has too many rings to tell its holes; split it into parts");
            }
            for at in level {
                let [x, y] = holes[at].inside;
                if x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]) {
                    holes[at].is_odd ^= true;
                    crossed.extend(holes[at].is_odd.then_some(at));
                }
            }
        }
        for at in crossed.drain(..) {
            let hole = &mut holes[at];
            if std::mem::take(&mut hole.is_odd) && areas[outer].abs() >= areas[hole.ring].abs() {
                hole.outer = Some(outer);
            }
        }
    }

    let mut polygons: Vec<Polygon> = rings.drain(..).map(|ring| vec![ring]).collect();
    for (hole, outer) in holes.iter().filter_map(|hole| Some((hole.ring, hole.outer?))) {
        let ring = polygons[hole].pop();
        polygons[outer].extend(ring);
    }
    polygons.retain(|polygon| !polygon.is_empty());
    Ok(polygons)
}

/// No vertex will do, since a hole may touch other rings.
fn just_inside(ring: &Ring, signed_area: f64) -> [f64; 2] {
    let (a, b) = (ring[0], ring[1]);
    let inwards = 1e-6 * signed_area.signum();
    [a[0].midpoint(b[0]) - inwards * (b[1] - a[1]), a[1].midpoint(b[1]) + inwards * (b[0] - a[0])]
}
