//! The parts of an edge that are shore: allowed on one side and not on the other.
//!
//! Polygons may overlap, touch and cross themselves, so an edge is cut wherever another meets it, and
//! each part is asked on both sides. A sliver thinner than the `hair` of its coordinates is not seen.

use super::edges::{Edges, Node, Place, bounds, leftness};

/// An edge with more cuts is halved first, since most of it is likely to be of no interest.
const MOST_CUTS: usize = 16;

/// A few times the rounding of these places.
pub fn hair(places: &[Place], is_earth: bool) -> f64 {
    let least = if is_earth { 360.0 } else { 0.0 };
    16.0 * f64::EPSILON * places.as_flattened().iter().fold(least, |most, it| it.abs().max(most))
}

/// The place at a share of the way. It is exact at the ends, and across a line along an axis.
pub fn along([a, b]: [Place; 2], share: f64) -> Place {
    if share == 1.0 { b } else { [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share) }
}

/// A place, moved to the left of a line's direction.
pub fn beside([a, b]: [Place; 2], [x, y]: Place, by: f64) -> Place {
    let (along, across) = (b[0] - a[0], b[1] - a[1]);
    let scale = by / along.hypot(across);
    [x - across * scale, y + along * scale]
}

/// The shores on part of an edge, each running with the allowed side to its left. None if it has too
/// many cuts.
pub fn on(line: [Place; 2], edges: &Edges, hair: f64) -> Option<Vec<[Place; 2]>> {
    let cuts = cuts(line, edges, hair);
    let shore = |shares: &[f64]| {
        let middle = along(line, shares[0].midpoint(shares[1]));
        let [from, to] = [shares[0], shares[1]].map(|share| along(line, share));
        match [hair, -hair].map(|by| edges.allow(beside(line, middle, by))) {
            [true, false] => Some([from, to]),
            [false, true] => Some([to, from]),
            _ => None,
        }
    };
    (cuts.len() <= MOST_CUTS + 2).then(|| cuts.windows(2).filter_map(shore).collect())
}

/// The shares of the way at which other edges cross or touch a line, with 0 and 1, in order.
fn cuts(line: [Place; 2], edges: &Edges, hair: f64) -> Vec<f64> {
    let step = [0, 1].map(|axis| line[1][axis] - line[0][axis]);
    let length = step[0].hypot(step[1]);
    let (close, mut cuts) = (2.0 * hair * length, Vec::new());
    for turn in edges.turns() {
        let [a, b] = line.map(|[x, y]| [x + turn, y]);
        let (low, high) = bounds([a, b].into_iter());
        let is_near = |node: &Node| {
            let meets = |axis: usize| {
                node.low[axis] <= high[axis] + 2.0 * hair
                    && node.high[axis] >= low[axis] - 2.0 * hair
            };
            let has_side =
                |sign: f64| node.corners().iter().any(|&it| sign * leftness(a, b, it) >= -close);
            meets(0) && meets(1) && has_side(1.0) && has_side(-1.0)
        };
        let mut cut = |edge: u32| {
            let [c, d] = edges.ends(edge);
            let sides = [c, d].map(|end| leftness(a, b, end));
            for (end, _) in [c, d].iter().zip(sides).filter(|(_, side)| side.abs() <= close) {
                cuts.push(
                    ((end[0] - a[0]) * step[0] + (end[1] - a[1]) * step[1]) / length / length,
                );
            }
            if (sides[0] < 0.0) != (sides[1] < 0.0) {
                let (before, after) = (leftness(c, d, a), leftness(c, d, b));
                cuts.push(before / (before - after));
            }
        };
        edges.root().into_iter().for_each(|root| edges.visit(root, &is_near, &mut cut));
    }
    let apart = hair / length;
    cuts.retain(|share| (apart..1.0 - apart).contains(share));
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup_by(|later, kept| *later - *kept < apart);
    [0.0].into_iter().chain(cuts).chain([1.0]).collect()
}
