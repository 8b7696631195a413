//! The points round a ball on the ellipsoid that is too small for chords to tell them apart.

use super::ellipsoid::{self, Likeness, Tangent};
use super::vector::{Ball, Vector};

/// One geodesic for each point serves the ball and all of its quarters.
pub struct CloseUp {
    ball: Ball,
    tangent: Tangent,
    twins: Vec<Vector>,
}

impl CloseUp {
    /// Drops, from `start` on, the `ids` of the points that every centre in the ball has within
    /// `radius`. The ball and the points are offsets from `origin`.
    pub fn new(
        origin: Vector,
        ball: Ball,
        radius: f64,
        points: &[Vector],
        ids: &mut Vec<u32>,
        start: usize,
    ) -> Self {
        let (tangent, mut twins) = (Tangent::at(origin + ball.centre), Vec::new());
        let sure = ellipsoid::arc(radius) - ellipsoid::arc(ball.radius);
        let is_sure = |id: &mut u32| {
            let twin = tangent.twin(points[*id as usize] - ball.centre, Likeness::Geodesic);
            let is_sure = ellipsoid::arc(twin.length()) <= sure;
            twins.extend((!is_sure).then_some(twin));
            is_sure
        };
        ids.extract_if(start.., is_sure).for_each(drop);
        Self { ball, tangent, twins }
    }

    /// Sets bit k of each kept point's mask if it is beyond `radius` of all of quarter k.
    pub fn mark_lost(&self, quarters: &[Ball], radius: f64, masks: &mut [u8]) {
        let error = Likeness::Geodesic.error(self.ball.radius, radius);
        for (lane, quarter) in quarters.iter().enumerate() {
            let middle = self.tangent.twin(quarter.centre - self.ball.centre, Likeness::Chord);
            let farthest = ellipsoid::arc(radius) + ellipsoid::arc(quarter.radius);
            let limit = 2.0 * (farthest / 2.0).sin() + error;
            for (&twin, mask) in self.twins.iter().zip(&mut *masks) {
                *mask |= u8::from((twin - middle).length() > limit) << lane;
            }
        }
    }
}
