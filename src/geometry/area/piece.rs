//! Some of the area's edges, as a search meets them in the lifted space.

use super::edges::{Node, Place};
use super::shores;
use crate::geometry::ellipsoid;
use crate::geometry::frame::Frame;
use crate::geometry::vector::{Ball, Metric, Vector};

#[derive(Clone, Copy, Default)]
pub struct Vertex {
    pub place: Place,
    pub at: Vector,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Node(u32),
    /// Part of an edge, which may or may not be shore.
    Edge,
    /// The allowed side is to its left.
    Shore,
}

/// All of it lies within `slack` of the straight line between its ends.
#[derive(Clone, Copy)]
pub struct Piece {
    pub(super) kind: Kind,
    pub(super) ends: [Vertex; 2],
    pub(super) slack: f64,
}

impl Vertex {
    pub fn new(place: Place, frame: &Frame) -> Self {
        Self { place, at: frame.lift(place[0], place[1]) }
    }
}

/// The differences of longitude and latitude in radians, and the longest parallel between.
fn spread([a, b]: [Place; 2]) -> ([f64; 2], f64) {
    let nearest = if a[1] * b[1] <= 0.0 { 0.0 } else { a[1].abs().min(b[1].abs()) };
    ([0, 1].map(|axis| (b[axis] - a[axis]).abs().to_radians()), nearest.to_radians().cos())
}

/// A ball round all that is in a node's box.
pub fn ball_of(node: &Node, frame: &Frame) -> Ball {
    let centre = Vertex::new(shores::along([node.low, node.high], 0.5), frame).at;
    let (radius, size) = if frame.is_earth() {
        let ([along, across], parallel) = spread([node.low, node.high]);
        (((along * parallel).powi(2) + across * across).sqrt() / 2.0, 1.0)
    } else {
        let squared = |[x, y]: Place| frame.metric.squared(frame.lift(x, y) - centre);
        (node.corners().map(squared).into_iter().fold(0.0, f64::max).sqrt(), centre.length())
    };
    Ball { centre, radius: radius + 8.0 * f64::EPSILON * (radius + size) }
}

impl Piece {
    pub(super) fn node(id: u32, ball: Ball) -> Self {
        let middle = Vertex { at: ball.centre, ..Vertex::default() };
        Self { kind: Kind::Node(id), ends: [middle; 2], slack: ball.radius }
    }

    pub(super) fn line(kind: Kind, ends: [Vertex; 2], frame: &Frame) -> Self {
        let mut slack = 4.0 * f64::EPSILON * (ends[1].at - ends[0].at).length();
        if frame.is_earth() {
            // A curve strays from its chord by at most an eighth of its second derivative. The
            // ellipsoid's is a few percent more than the sphere's.
            let ([along, across], parallel) = spread(ends.map(|end| end.place));
            slack += (across * across + 2.0 * along * across + along * along * parallel) / 7.0;
        }
        Self { kind, ends, slack }
    }

    /// Its ends, if it is known to be shore.
    pub fn shore(&self) -> Option<[Vertex; 2]> {
        (self.kind == Kind::Shore).then_some(self.ends)
    }

    /// None of it has a shorter chord to the point.
    #[inline]
    pub fn least_distance(&self, metric: Metric, point: Vector) -> f64 {
        let (from, step) = (self.ends[0].at - point, self.ends[1].at - self.ends[0].at);
        let nearest = match self.kind {
            Kind::Node(_) => from,
            _ => from + step * metric.nearest_share(from, step),
        };
        metric.squared(nearest).sqrt() - self.slack
    }

    /// None of it has a shorter geodesic to a point of the ellipsoid, where a geodesic is less
    /// than 1.6 times its chord.
    pub fn least_geodesic(&self, point: Vector) -> f64 {
        ellipsoid::geodesic(self.ends[0].at, point) - 1.6 * self.extent()
    }

    /// Whether it is shore, and so short that its ends stand for all of it.
    pub fn is_shorter(&self, length: f64) -> bool {
        self.kind == Kind::Shore && self.extent() < length
    }

    /// Its place that is about the nearest to a point.
    pub(super) fn foot(&self, point: Vector, frame: &Frame) -> Vertex {
        let [from, to] = self.ends;
        let share = frame.metric.nearest_share(from.at - point, to.at - from.at);
        Vertex::new(shores::along([from.place, to.place], share), frame)
    }

    /// None of it is farther from its first end.
    fn extent(&self) -> f64 {
        (self.ends[1].at - self.ends[0].at).length() + self.slack
    }
}
