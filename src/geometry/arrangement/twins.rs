//! Lists the sets on the ellipsoid, by way of the points' twins on a sphere.
//!
//! With rims that are wider by the twins' error, the sphere lists every set that the ellipsoid has,
//! and perhaps more. With narrower ones it finds centres that are true. Mostly the two lists agree.
//! If not, better twins are tried, and then a smaller ball, in which the error is smaller too.

use super::rims;
use super::sets::{Sets, Setting};
use crate::geometry::chart::Chart;
use crate::geometry::ellipsoid::{self, Likeness, Tangent};
use crate::geometry::frame::Radii;
use crate::geometry::vector::{Ball, Vector};

#[derive(Default)]
pub struct Twins {
    points: Vec<Vector>,
    possible: Sets,
}

impl Twins {
    /// False if the ball is too large to tell.
    pub fn list(&mut self, setting: &Setting, points: &[Vector], sets: &mut Sets) -> bool {
        let middle = setting.ball.centre;
        let tangent = Tangent::at(setting.chart.origin + middle);
        let is_listed = [Likeness::Chord, Likeness::Geodesic].into_iter().any(|likeness| {
            self.points.clear();
            self.points.extend(points.iter().map(|&point| tangent.twin(point - middle, likeness)));
            self.list_alike(setting, tangent.up, likeness, sets)
        });
        sets.centres.iter_mut().for_each(|centre| *centre = middle + tangent.place(*centre));
        is_listed
    }

    fn list_alike(
        &mut self,
        setting: &Setting,
        up: Vector,
        likeness: Likeness,
        sets: &mut Sets,
    ) -> bool {
        let (Radii { bound, accept, noise, .. }, near) = (*setting.radii, setting.ball.radius);
        let chart = Chart { origin: up, curved: true, ..Chart::default() };
        let list = |bound: f64, accept: f64, radius: f64, sets: &mut Sets| {
            let radii = Radii { bound, accept, ..*setting.radii };
            let ball = Ball { centre: Vector::default(), radius };
            rims::list(
                &Setting { chart: &chart, radii: &radii, ball, ..*setting },
                &self.points,
                sets,
            );
        };
        let error = likeness.error(near, accept);
        let outer = bound + error;
        let inner = match likeness {
            Likeness::Chord => ellipsoid::sure_chord(accept) - error,
            Likeness::Geodesic => accept - error,
        };
        // A centre at the edge of the sphere's ball may come back just outside the ellipsoid's.
        let overshoot = Likeness::Geodesic.error(near, 0.0);
        if outer + noise <= inner && overshoot <= noise / 2.0 {
            list(outer, inner, near, sets);
            return true;
        }
        list(outer, outer + noise, near, &mut self.possible);
        list(outer.min(inner - noise), inner, near - overshoot, sets);
        self.possible.bits.iter().all(|&set| sets.hold(set))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Vector>() * self.points.capacity() + self.possible.bytes()
    }
}
