//! Keeps a list of sets to the centres that are allowed.
//!
//! Say an allowed centre in the ball covers some points. The list has a centre that covers them too,
//! and so does every place between the two. If that one is not allowed, some place between is on the
//! shore. So the sets that are left are those of allowed centres of the list, and those of the shore.

use super::sets::{Sets, Setting, set_of};
use crate::geometry::area::{Area, Piece};
use crate::geometry::ellipsoid;
use crate::geometry::frame::Radii;
use crate::geometry::vector::Vector;

/// The radii to make the list with. Its centres then hold their sets as tightly as the bounds ask.
pub fn narrowed(radii: &Radii) -> Radii {
    Radii { bound: radii.bound - 2.0 * radii.noise, accept: radii.bound, ..*radii }
}

/// Returns how many pieces of shore it looked at.
pub fn confine(setting: &Setting, area: &Area, points: &[Vector], sets: &mut Sets) -> usize {
    let Setting { chart, metric, radii, ball } = *setting;
    let before = sets.bits.len();
    sets.remove(|_, centre| !area.holds_lifted(chart.origin + centre));
    if sets.bits.len() == before {
        return before;
    }
    let (reach, room) = (radii.bound + radii.noise, ball.radius + radii.noise);
    let may_reach = |piece: &Piece, point: Vector, radius: f64| {
        let point = chart.origin + point;
        let chord = piece.least_distance(metric, point);
        // A geodesic tells more than a chord only about a piece that is short.
        let shortfall = radius - ellipsoid::sure_chord(radius);
        let is_in_doubt = chart.normal.is_some() && radius - chord < shortfall;
        chord <= radius && (!is_in_doubt || piece.least_geodesic(point) <= ellipsoid::arc(radius))
    };
    let mut visits = before;
    let rank = |piece: &Piece| piece.least_distance(metric, chart.origin + ball.centre);
    area.search(rank, |piece, _| {
        visits += 1;
        if !may_reach(piece, ball.centre, room) {
            return false;
        }
        let in_reach = set_of(points, |point| may_reach(piece, point, reach));
        if let Some(ends) = piece.shore().filter(|_| !sets.hold(in_reach)) {
            for centre in ends.map(|end| end.at - chart.origin) {
                if chart.holds(metric, centre, ball.centre, room + radii.noise / 2.0) {
                    let covers = |point| chart.holds(metric, centre, point, radii.accept);
                    sets.offer(set_of(points, covers), centre);
                }
            }
        }
        !sets.hold(in_reach) && !piece.is_shorter(radii.noise / 4.0)
    });
    visits
}
