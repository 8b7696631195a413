//! The WGS84 ellipsoid in the lifted space, where chords decide nearly every distance.
//!
//! The unit is its greatest radius of curvature, so it bends between 1 and 1.0102 times as much as
//! the unit sphere, everywhere and in every direction. A geodesic of length s then has a chord of at
//! most that of the unit sphere, 2·sin(s/2), which we call its *span*, and of at least that of the
//! tighter sphere. Radii are given as spans. Only a chord between those two needs a geodesic.

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::vector::Vector;

const EQUATORIAL_METRES: f64 = 6_378_137.0;

/// The polar radius over the equatorial.
const SQUASH: f64 = 1.0 - 1.0 / 298.257_223_563;

/// The radius of curvature at the poles.
pub const UNIT_METRES: f64 = EQUATORIAL_METRES / SQUASH;

/// The least radius of curvature, which is along the meridian at the equator.
pub const TIGHTEST: f64 = SQUASH * SQUASH * SQUASH;

/// A chord falls short of its span by at most this times the span's cube, up to a quarter turn.
const SHORTFALL: f64 = 0.0012;

/// Up to this chord, about 250 m, the shortfall is below rounding.
const SHORT: f64 = 4e-5;

/// The place whose normal is this unit vector. No distance grows on the way from the unit sphere.
#[inline]
pub fn from_normal(normal: Vector) -> Vector {
    let scale = SQUASH / (1.0 - (1.0 - SQUASH * SQUASH) * normal.z * normal.z).sqrt();
    Vector::new(normal.x, normal.y, normal.z * (SQUASH * SQUASH)) * scale
}

/// The direction of the normal at a place.
#[inline]
pub fn upward(at: Vector) -> Vector {
    Vector::new(at.x, at.y, at.z * (1.0 / (SQUASH * SQUASH)))
}

/// The offset of the place below a step in the tangent plane at `at`, whose unit normal is `up`.
#[inline]
pub fn below(at: Vector, up: Vector, step: Vector) -> Vector {
    let (linear, constant) = (upward(at + step).dot(up), upward(step).dot(step));
    step - up * (constant / (linear + (linear * linear - upward(up).dot(up) * constant).sqrt()))
}

/// Any chord up to this has a span of at most `span`.
#[inline]
pub fn sure_chord(span: f64) -> f64 {
    span * (1.0 - SHORTFALL * span * span)
}

/// The length of the geodesic that has this span.
pub fn arc(span: f64) -> f64 {
    2.0 * (span / 2.0).min(1.0).asin()
}

/// Longitude and latitude in degrees.
pub fn lower(at: Vector) -> [f64; 2] {
    upward(at).angles()
}

pub fn geodesic(a: Vector, b: Vector) -> f64 {
    let chord = (a - b).length();
    if chord <= SHORT {
        return arc(chord);
    }
    let ([lon_a, lat_a], [lon_b, lat_b]) = (lower(a), lower(b));
    let metres: f64 = Geodesic::wgs84().inverse(lat_a, lon_a, lat_b, lon_b);
    metres / UNIT_METRES
}

pub fn span(a: Vector, b: Vector) -> f64 {
    2.0 * (geodesic(a, b) / 2.0).sin()
}

/// Whether two places whose chord is at most `radius` are also within that span.
#[inline]
pub fn confirms(a: Vector, b: Vector, chord_squared: f64, radius: f64) -> bool {
    chord_squared <= sure_chord(radius).powi(2) || span(a, b) <= radius
}

/// Stands in for the ellipsoid round a place: the unit sphere that touches it there. Each other
/// place has a *twin* on that sphere, as far away and in the same direction.
pub struct Tangent {
    pub at: Vector,
    pub up: Vector,
}

/// What a twin keeps of its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    Chord,
    Geodesic,
}

impl Likeness {
    /// How far the chord between two twins can be from their places' chord or span, if one is within
    /// `near` of the tangent place and they are about `radius` apart.
    ///
    /// The surfaces' curvatures differ by at most 2%. For chords, that moves each twin's part along
    /// the normal by so much. For geodesics, Toponogov's comparison of two hinges gives the bound.
    pub fn error(self, near: f64, radius: f64) -> f64 {
        match self {
            Self::Chord => 0.006 * near * (radius + 2.0 * near).powi(3) / radius,
            Self::Geodesic => 0.006 * near * near * (radius + near),
        }
    }
}

impl Tangent {
    pub fn at(at: Vector) -> Self {
        Self { at, up: upward(at).unit() }
    }

    /// From an offset of a place to that of its twin.
    #[inline]
    pub fn twin(&self, offset: Vector, likeness: Likeness) -> Vector {
        let chord_squared = offset.dot(offset);
        let (span_squared, toward) = match likeness {
            Likeness::Geodesic if chord_squared > SHORT * SHORT => self.sight(self.at + offset),
            _ => (chord_squared, offset - self.up * offset.dot(self.up)),
        };
        let drop = span_squared / 2.0;
        let stretch = (span_squared - drop * drop) / toward.dot(toward).max(f64::MIN_POSITIVE);
        toward * stretch.sqrt() - self.up * drop
    }

    /// From an offset of a twin nearby to that of its place, to the third order.
    #[inline]
    pub fn place(&self, twin: Vector) -> Vector {
        below(self.at, self.up, twin - self.up * twin.dot(self.up))
    }

    /// The square of the span to a place, and the direction in which the geodesic sets out.
    fn sight(&self, place: Vector) -> (f64, Vector) {
        let ([lon, lat], [other_lon, other_lat]) = (lower(self.at), lower(place));
        let (metres, azimuth, _, _): (f64, f64, f64, f64) =
            Geodesic::wgs84().inverse(lat, lon, other_lat, other_lon);
        let ((sin_lon, cos_lon), (sin, cos)) =
            (lon.to_radians().sin_cos(), azimuth.to_radians().sin_cos());
        let east = Vector::new(-sin_lon, cos_lon, 0.0);
        let span = 2.0 * (metres / UNIT_METRES / 2.0).sin();
        (span * span, east * sin + self.up.cross(east) * cos)
    }
}

#[cfg(test)]
mod tests {
    use geographiclib_rs::DirectGeodesic;

    use super::*;

    fn lift(lon: f64, lat: f64) -> Vector {
        from_normal(Vector::from_angles([lon.to_radians(), lat.to_radians()]))
    }

    #[test]
    fn chords_and_twins_stay_within_their_bounds() {
        let (mut rng, rounding) = (fastrand::Rng::with_seed(1), 5e-15);
        for _ in 0..20_000 {
            let (lon, lat) = (360.0 * rng.f64(), (200.0 * rng.f64() - 100.0).clamp(-90.0, 90.0));
            let radius = 1.41 * 1e-4f64.powf(rng.f64().powi(2));
            let near = radius.min(0.2) * 1e-3f64.powf(rng.f64());
            let mut walk = |[lon, lat]: [f64; 2], length: f64| {
                let (lat, lon): (f64, f64) =
                    Geodesic::wgs84().direct(lat, lon, 360.0 * rng.f64(), length * UNIT_METRES);
                [lon, lat]
            };
            let centre = walk([lon, lat], near);
            let [centre, point] = [centre, walk(centre, radius)].map(|[lon, lat]| lift(lon, lat));
            let (chord, span) = ((centre - point).length(), span(centre, point));
            assert!((arc(span) - radius).abs() <= rounding);
            assert!(sure_chord(span) <= chord + rounding && chord <= span + rounding);

            let tangent = Tangent::at(lift(lon, lat));
            for (likeness, length) in [(Likeness::Chord, chord), (Likeness::Geodesic, span)] {
                let [near_twin, far_twin] =
                    [centre, point].map(|place| tangent.twin(place - tangent.at, likeness));
                let off = ((near_twin - far_twin).length() - length).abs();
                let moved = (tangent.at + tangent.place(near_twin) - centre).length();
                assert!(off + moved <= likeness.error(near, span) + 2.0 * rounding, "{likeness:?}");
            }
        }
    }
}
