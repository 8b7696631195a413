//! Finds the places of a list that are near a centre, as runs of the list, for any radius.
//!
//! The list is halved again and again, and each part has a box. That is quick as long as neighbours
//! in the list are mostly neighbours on the map.

use std::ops::Range;

use super::frame::Frame;
use super::vector::Vector;

const LEAF: usize = 16;

pub struct RunTree {
    frame: Frame,
    places: Vec<Vector>,
    /// As a heap, from 1: the least and the greatest corner of each part.
    boxes: Vec<[Vector; 2]>,
}

fn each(a: Vector, b: Vector, pick: impl Fn(f64, f64) -> f64) -> Vector {
    Vector::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
}

fn join([low, high]: [Vector; 2], other: [Vector; 2]) -> [Vector; 2] {
    [each(low, other[0], f64::min), each(high, other[1], f64::max)]
}

impl RunTree {
    pub const BYTES_PER_PLACE: usize = size_of::<Vector>() + 8 * size_of::<Vector>() / LEAF;

    pub fn new(frame: Frame, places: Vec<Vector>) -> Self {
        let leaves = places.len().div_ceil(LEAF).next_power_of_two();
        let empty = [f64::MAX, f64::MIN].map(|it| Vector::new(it, it, it));
        let mut boxes = vec![empty; 2 * leaves];
        for (leaf, places) in boxes[leaves..].iter_mut().zip(places.chunks(LEAF)) {
            *leaf = places.iter().map(|&at| [at; 2]).fold(empty, join);
        }
        (1..leaves).rev().for_each(|node| boxes[node] = join(boxes[2 * node], boxes[2 * node + 1]));
        Self { frame, places, boxes }
    }

    /// No two of its places are farther apart, in a straight line.
    pub fn diagonal(&self) -> f64 {
        if self.places.is_empty() { 0.0 } else { (self.boxes[1][1] - self.boxes[1][0]).length() }
    }

    /// Shows them in order. Runs may touch.
    pub fn within(&self, centre: Vector, radius: f64, mut see: impl FnMut(Range<usize>)) {
        let (metric, sure) = (self.frame.metric, self.frame.sure(radius));
        let mut stack = vec![(1, 0..LEAF * self.boxes.len() / 2)];
        while let Some((node, part)) = stack.pop() {
            let ([low, high], run) =
                (self.boxes[node], part.start..part.end.min(self.places.len()));
            let (below, above) = (low - centre, centre - high);
            if run.is_empty()
                || metric.squared(each(below, above, |a, b| a.max(b).max(0.0))) > radius * radius
            {
                continue;
            }
            if metric.squared(each(below, above, f64::min)) <= sure * sure {
                see(run);
            } else if part.len() == LEAF {
                run.filter(|&at| self.frame.holds(centre, self.places[at], radius))
                    .for_each(|at| see(at..at + 1));
            } else {
                let middle = part.start.midpoint(part.end);
                stack.extend([(2 * node + 1, middle..part.end), (2 * node, part.start..middle)]);
            }
        }
    }
}
