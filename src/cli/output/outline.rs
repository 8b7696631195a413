//! The outlines of shapes as GeoJSON wants them: closed, anticlockwise, and on the Earth cut at
//! the antimeridian (RFC 7946, section 3.1.9).

use std::f64::consts::TAU;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use crate::read::EARTH_RADIUS_METRES;

/// A side then strays from the true curve by at most 1/6,500 of the radius.
const SIDES: u32 = 180;

/// Near a pole a side can span many meridians, and is halved until it spans at most this many
/// degrees, because a GIS draws it straight in longitude and latitude.
const WIDEST_SIDE: f64 = 1.0;
const MOST_HALVINGS: u32 = 10;

pub type Ring = Vec<[f64; 2]>;

pub fn rectangle(centre: [f64; 2], half: [f64; 2], angle_degrees: f64) -> Ring {
    let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
    place(corners.into_iter(), centre, half, angle_degrees)
}

pub fn ellipse(centre: [f64; 2], half: [f64; 2], angle_degrees: f64) -> Ring {
    let circle = (0..SIDES).map(|side| turn(side).sin_cos()).map(|(sin, cos)| (cos, sin));
    place(circle, centre, half, angle_degrees)
}

fn place(
    unit: impl Iterator<Item = (f64, f64)>,
    [x, y]: [f64; 2],
    [half_width, half_height]: [f64; 2],
    angle_degrees: f64,
) -> Ring {
    let (sin, cos) = angle_degrees.to_radians().sin_cos();
    let scaled = unit.map(|(u, v)| (u * half_width, v * half_height));
    closed(scaled.map(|(u, v)| [x + u * cos - v * sin, y + u * sin + v * cos]).collect())
}

/// The outline of all that lies within `radius` metres of a longitude and latitude: two rings if
/// it crosses the antimeridian.
pub fn on_earth([lon, lat]: [f64; 2], radius: f64, is_wgs84: bool) -> Vec<Ring> {
    let earth = if is_wgs84 { Geodesic::wgs84() } else { Geodesic::new(EARTH_RADIUS_METRES, 0.0) };
    let cap = Cap { earth, lat, radius };
    if cap.holds(0.0, 90f64.copysign(lat)) {
        return vec![closed(cap.round_pole(lon))];
    }
    let mut ring = Vec::new();
    for side in 0..SIDES {
        cap.trace(turn(side), turn(side + 1), MOST_HALVINGS, &mut ring);
    }
    let shifted = |by: f64| ring.iter().map(move |[east, lat]| [lon + by + east, *lat]);
    let parts = [0.0, -360.0, 360.0].map(|by| clip(&clip(&shifted(by).collect(), 1.0), -1.0));
    let has_area = |part: &Ring| part.iter().any(|[lon, _]| lon.abs() < 180.0);
    parts.into_iter().filter(has_area).map(closed).collect()
}

/// A disk centred on the meridian 0.
struct Cap {
    earth: Geodesic,
    lat: f64,
    radius: f64,
}

impl Cap {
    fn holds(&self, lon: f64, lat: f64) -> bool {
        let distance: f64 = self.earth.inverse(self.lat, 0.0, lat, lon);
        distance < self.radius
    }

    /// The point of the rim at this angle anticlockwise from east, in degrees.
    fn rim(&self, angle: f64) -> [f64; 2] {
        let (lat, lon): (f64, f64) =
            self.earth.direct(self.lat, 0.0, 90.0 - angle.to_degrees(), self.radius);
        // Without a pole inside, the rim reaches the far side only by rounding.
        [lon.clamp(-90.0, 90.0), lat]
    }

    /// Adds the rim from one angle up to, but without, another.
    fn trace(&self, from: f64, to: f64, halvings: u32, ring: &mut Ring) {
        let start = self.rim(from);
        if halvings > 0 && (self.rim(to)[0] - start[0]).abs() > WIDEST_SIDE {
            let middle = from.midpoint(to);
            self.trace(from, middle, halvings - 1, ring);
            self.trace(middle, to, halvings - 1, ring);
        } else {
            ring.push(start);
        }
    }

    /// Each meridian crosses the rim of a cap that holds a pole once, so the outline is that
    /// curve from west to east, closed along the edge of the map.
    fn round_pole(&self, centre_lon: f64) -> Ring {
        let steps = 4 * SIDES;
        let curve = (0..=steps).map(|step| {
            let lon = f64::from(step) * 360.0 / f64::from(steps) - 180.0;
            let (mut outside, mut inside) = (-90f64, 90.0);
            for _ in 0..48 {
                let lat = outside.midpoint(inside);
                let is_held = self.holds(lon - centre_lon, lat * self.lat.signum());
                *(if is_held { &mut inside } else { &mut outside }) = lat;
            }
            [lon, inside]
        });
        let northern = curve.chain([[180.0, 90.0], [-180.0, 90.0]]);
        if self.lat > 0.0 {
            northern.collect()
        } else {
            northern.rev().map(|[lon, lat]| [lon, -lat]).collect()
        }
    }
}

/// The part of a ring west of 180° (`side` 1) or east of -180° (`side` -1).
fn clip(ring: &Ring, side: f64) -> Ring {
    let edge = 180.0 * side;
    let mut kept = Vec::new();
    for (&[lon, lat], &[next_lon, next_lat]) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        if lon * side <= 180.0 {
            kept.push([lon, lat]);
        }
        if (lon - edge) * (next_lon - edge) < 0.0 {
            kept.push([edge, lat + (next_lat - lat) * (edge - lon) / (next_lon - lon)]);
        }
    }
    kept
}

fn turn(side: u32) -> f64 {
    TAU * f64::from(side) / f64::from(SIDES)
}

fn closed(mut ring: Ring) -> Ring {
    ring.extend(ring.first().copied());
    ring
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::METRES_PER_DEGREE;

    fn metres_between([lon, lat]: [f64; 2], [other_lon, other_lat]: [f64; 2]) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let across = lat.to_radians().cos() * other_lat.to_radians().cos();
        let chord = haversine(lat - other_lat) + across * haversine(lon - other_lon);
        2.0 * EARTH_RADIUS_METRES * chord.sqrt().asin()
    }

    /// How often the ring winds anticlockwise round the point.
    fn winding(ring: &Ring, [x, y]: [f64; 2]) -> i32 {
        let crossings = ring.windows(2).filter(|side| (side[0][1] <= y) != (side[1][1] <= y));
        crossings
            .map(|side| {
                let ([x0, y0], [x1, y1]) = (side[0], side[1]);
                let to_the_right = x0 + (x1 - x0) * (y - y0) / (y1 - y0) > x;
                i32::from(to_the_right) * if y1 > y0 { 1 } else { -1 }
            })
            .sum()
    }

    #[test]
    fn on_the_ellipsoid_a_degree_of_meridian_is_shorter_than_one_of_the_equator() {
        let reach = |axis: usize, metres| {
            on_earth([0.0, 0.0], metres, true)[0].iter().map(|at| at[axis]).fold(0.0, f64::max)
        };
        assert!((reach(0, 111_319.49) - 1.0).abs() < 1e-7);
        assert!((reach(1, 110_574.39) - 1.0).abs() < 1e-7);
    }

    #[test]
    fn an_outline_holds_just_what_is_within_the_radius_anywhere_on_the_earth() {
        let mut random = fastrand::Rng::with_seed(1);
        for lon in [0.0, 179.9, -180.0, 180.0, -100.0] {
            for lat in [0.0, 52.0, 88.0, 89.0, 89.5, 90.0, -89.01, -88.99, -90.0] {
                for radius in [10.0, METRES_PER_DEGREE, 9e6] {
                    let rings = on_earth([lon, lat], radius, false);
                    let on_map = |[lon, lat]: &[f64; 2]| lon.abs() <= 180.0 && lat.abs() <= 90.0;
                    assert!(rings.iter().flatten().all(on_map));
                    let reach = 1.5 * radius / METRES_PER_DEGREE;
                    let spread = (reach / f64::cos(lat.to_radians()).max(1e-9)).min(180.0);
                    for _ in 0..100 {
                        let mut near = |at: f64, by: f64| at + by * (2.0 * random.f64() - 1.0);
                        let point = [(near(lon, spread) + 540.0) % 360.0 - 180.0, near(lat, reach)];
                        let share = metres_between([lon, lat], point) / radius;
                        if point[1].abs() < 90.0 && (share - 1.0).abs() > 2e-3 {
                            let turns: i32 = rings.iter().map(|ring| winding(ring, point)).sum();
                            assert_eq!(
                                turns,
                                i32::from(share < 1.0),
                                "{lon} {lat} {radius} {point:?}"
                            );
                        }
                    }
                }
            }
        }
    }
}
