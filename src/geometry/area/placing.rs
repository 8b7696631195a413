//! The allowed centre for some points that leaves the most margin.

use std::f64::consts::TAU;

use super::allowed::Area;
use super::edges::Place;
use super::piece::{Piece, Vertex};
use super::shores;
use crate::geometry::frame::Radii;
use crate::geometry::vector::Vector;

/// Each takes in the farthest point. A handful is usual; this only guards against rounding.
const MOST_ROUNDS: usize = 100;

/// The walk inland tries so many directions for each length of step, and so many lengths.
const DIRECTIONS: u8 = 7;
const STEPS: u8 = 6;

impl Area {
    /// `middle` is the best centre if any were allowed, and `size` the radius that margins count from.
    pub fn centre_for(&self, points: &[Vector], middle: Place, radii: &Radii, size: f64) -> Place {
        let middle = Vertex::new(middle, &self.frame);
        let start = match self.holds(middle.place) {
            true => middle,
            false => self.tightest_on_shore(points, middle, radii.noise),
        };
        let [x, y] = self.inland(start, points, self.frame.sure(size), radii.noise).place;
        let is_wound = self.frame.is_earth() && x.abs() > 180.0;
        [if is_wound { x - 360f64.copysign(x) } else { x }, y]
    }

    /// The place on the shore whose farthest point is nearest.
    fn tightest_on_shore(&self, points: &[Vector], mut best: Vertex, noise: f64) -> Vertex {
        let (frame, mut line) = (&self.frame, None);
        let (mut outermost, mut least_radius) = (Vec::<Vector>::new(), f64::NEG_INFINITY);
        for _ in 0..MOST_ROUNDS {
            let (farthest, radius) = frame.farthest(best.at, points);
            if (radius - least_radius).abs() <= noise {
                break;
            }
            outermost.extend(Some(farthest).filter(|it| !outermost.contains(it)));
            // On the ellipsoid, what a span has over its chord hardly changes as the centre moves.
            let excess = |it: Vector| frame.span(best.at, it) - frame.metric.distance(best.at, it);
            let outermost = Vec::from_iter(outermost.iter().map(|&it| (it, excess(it))));
            let Some(found) = self.tightest_for(&outermost, noise / 4.0) else { break };
            (least_radius, best, line) = (found.radius, found.centre, Some(found.line));
        }
        line.map_or(best, |line| self.onto_allowed_side(best, line, noise))
    }

    fn tightest_for(&self, points: &[(Vector, f64)], precision: f64) -> Option<Tightest> {
        let (metric, mut best) = (self.frame.metric, None::<Tightest>);
        let most = |distance: &dyn Fn(Vector) -> f64| {
            let each = points.iter().map(|&(point, excess)| (distance(point) + excess, point));
            each.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
        };
        let bound = |piece: &Piece| most(&|point| piece.least_distance(metric, point));
        let may_win = |least: f64, best: &Option<Tightest>| {
            best.as_ref().is_none_or(|best| least < best.radius - precision)
        };
        self.search(
            |piece| bound(piece).0,
            |piece, least| {
                if let Some([from, to]) = piece.shore().filter(|_| may_win(least, &best)) {
                    for centre in [from, to, piece.foot(bound(piece).1, &self.frame)] {
                        let radius = most(&|point| metric.distance(point, centre.at)).0;
                        if best.as_ref().is_none_or(|best| radius < best.radius) {
                            best = Some(Tightest { radius, centre, line: [from.place, to.place] });
                        }
                    }
                }
                may_win(least, &best) && !piece.is_shorter(precision)
            },
        );
        best
    }

    /// Rounding leaves a place on a slanted edge a hair to one side of it or the other.
    fn onto_allowed_side(&self, centre: Vertex, line: [Place; 2], noise: f64) -> Vertex {
        if line[0][0] == line[1][0] || line[0][1] == line[1][1] {
            return centre;
        }
        let hair = shores::hair(&line, false);
        let moved = [0.0, 0.0625, 0.125, 0.25, 0.5, 1.0, 4.0, 16.0].into_iter().map(|share| {
            Vertex::new(shores::beside(line, centre.place, share * hair), &self.frame)
        });
        let mut near = moved.take_while(|it| (it.at - centre.at).length() <= 2.0 * noise);
        near.find(|it| self.holds(it.place)).unwrap_or(centre)
    }

    /// Trades the room that the points leave for room to the shore, by a compass search.
    fn inland(&self, start: Vertex, points: &[Vector], size: f64, noise: f64) -> Vertex {
        let frame = &self.frame;
        let room_among = |points: &[Vector], at: Vector| {
            size - points.iter().map(|&it| frame.metric.squared(it - at)).fold(0.0, f64::max).sqrt()
        };
        let room = room_among(points, start.at);
        let (mut best, mut margin) = (start, self.clearance(start.at, room.max(0.0)));
        if room <= noise || margin >= room {
            return start;
        }
        // The steps add up to less than the room, so no other point can come to matter.
        let is_outer = |it: &&Vector| frame.metric.distance(**it, start.at) >= size - 2.0 * room;
        let outer = Vec::from_iter(points.iter().filter(is_outer).copied());
        for halvings in 1..=STEPS {
            let (from, [along, across]) = (best.at, frame.axes(best.at));
            for direction in 0..DIRECTIONS {
                let turn =
                    (f64::from(direction) + 0.382 * f64::from(halvings)) / f64::from(DIRECTIONS);
                let (sin, cos) = (turn * TAU).sin_cos();
                let step = (along * cos + across * sin) * (room / f64::from(1 << halvings));
                let tried = Vertex::new(frame.lower(from + step), frame);
                let room = room_among(&outer, tried.at);
                if room > margin && self.holds(tried.place) {
                    let left = self.clearance(tried.at, room);
                    (best, margin) = if left > margin { (tried, left) } else { (best, margin) };
                }
            }
        }
        best
    }
}

struct Tightest {
    radius: f64,
    centre: Vertex,
    /// The piece of shore that it is on.
    line: [Place; 2],
}
