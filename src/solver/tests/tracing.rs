//! The brute force's candidates where centres must keep to an area.
//!
//! Rims and edges cut the surface into faces, and each face has a corner or is bounded by a whole
//! curve. So it walks along every curve, and tries each place where another one crosses. It could step
//! over two crossings that lie very close, but every set that it finds is a true one.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic};

use super::brute_force::Set;
use super::cases::{Case, Kind, Polygon};

type Place = [f64; 2];

static SPHERE: LazyLock<Geodesic> = LazyLock::new(|| Geodesic::new(6_371_008.8, 0.0));

fn edges_of(polygon: &Polygon) -> impl Iterator<Item = [Place; 2]> {
    polygon
        .iter()
        .flat_map(|ring| (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]))
}

fn encloses(polygon: &Polygon, [x, y]: Place) -> bool {
    let crosses = |&[a, b]: &[Place; 2]| {
        let (low, high) = if a[1] < b[1] { (a, b) } else { (b, a) };
        (low[1]..high[1]).contains(&y)
            && x < low[0] + (high[0] - low[0]) * ((y - low[1]) / (high[1] - low[1]))
    };
    edges_of(polygon).filter(crosses).count() % 2 == 1
}

impl Case {
    pub fn has_areas(&self) -> bool {
        !(self.within.is_empty() && self.avoid.is_empty())
    }

    pub fn is_on_earth(&self) -> bool {
        matches!(self.kind, Kind::Earth(_) | Kind::Wgs84(_))
    }

    /// The place at a share of the way to a shape's rim, so far round it.
    pub fn toward(&self, [x, y]: Place, turns: f64, share: f64) -> Place {
        let (sin, cos) = (turns * TAU).sin_cos();
        let stretched = |width: f64, height: f64, angle: f64, share: f64| {
            let (u, v) = (cos * width * share / 2.0, sin * height * share / 2.0);
            let (sin, cos) = angle.to_radians().sin_cos();
            [x + u * cos - v * sin, y + u * sin + v * cos]
        };
        let walk = |earth: Geodesic, radius: f64| {
            let (lat, east): (f64, f64) = earth.direct(y, 0.0, 360.0 * turns, radius * share);
            [x + east, lat]
        };
        match self.kind {
            Kind::Disk(radius) => stretched(2.0 * radius, 2.0 * radius, 0.0, share),
            Kind::Ellipse(width, height, angle) => stretched(width, height, angle, share),
            Kind::Rectangle(width, height, angle) => {
                stretched(width, height, angle, share / cos.abs().max(sin.abs()))
            }
            Kind::Earth(radius) => walk(*SPHERE, radius),
            Kind::Wgs84(radius) => walk(Geodesic::wgs84(), radius),
            Kind::Sets => unreachable!("sets have no places"),
        }
    }

    /// For each polygon, whether it encloses a place.
    fn enclosing(&self, [x, y]: Place) -> impl Iterator<Item = bool> {
        let turns: &[f64] = if self.is_on_earth() { &[0.0, 1.0, -1.0, 2.0, -2.0] } else { &[0.0] };
        let y = if self.is_on_earth() { y.min(90f64.next_down()) } else { y };
        let polygons = self.within.iter().chain(&self.avoid);
        polygons.map(move |it| turns.iter().any(|turn| encloses(it, [x + 360.0 * turn, y])))
    }

    pub fn is_inland(&self, place: Place) -> bool {
        let enclosing = Vec::from_iter(self.enclosing(place));
        let (within, avoid) = enclosing.split_at(self.within.len());
        (within.is_empty() || within.contains(&true)) && !avoid.contains(&true)
    }

    /// Whether a place is inland, or has some room beside it that is.
    pub fn allows(&self, place: Place) -> bool {
        let has_room = |step: u32| {
            let turns = (f64::from(step) + 0.123) / 8.0;
            [0.0, 1e-3].iter().all(|by| self.is_inland(self.toward(place, turns + by, 1e-9)))
        };
        !self.has_areas() || (0..8).any(has_room)
    }

    pub fn traced(&self, growth: f64) -> Vec<Set> {
        let mut places = Vec::new();
        for &point in &self.points {
            self.trace(
                &|turns| self.toward(point, turns, 1.0 + growth / 4.0),
                48,
                growth,
                &mut places,
            );
        }
        let edges = Vec::from_iter(self.within.iter().chain(&self.avoid).flat_map(edges_of));
        for [a, b] in &edges {
            let on_edge = |share: f64| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share);
            self.trace(&on_edge, (600 / edges.len() as u32).clamp(2, 48), growth, &mut places);
        }
        let mut found =
            Vec::from_iter(places.into_iter().map(|it| (self.held_from(it, growth), it)));
        found.sort_by_key(|(set, _)| set.count_zeros());
        let mut sets: Vec<Set> = Vec::new();
        for (set, place) in found {
            if sets.iter().all(|other| set & !other != 0) && self.allows(place) {
                sets.push(set);
            }
        }
        sets
    }

    /// Adds some places of a curve, and those where it passes a rim or an edge.
    fn trace(
        &self,
        curve: &dyn Fn(f64) -> Place,
        steps: u32,
        growth: f64,
        places: &mut Vec<Place>,
    ) {
        let side = |other: usize, place: Place| match other.checked_sub(self.points.len()) {
            None => self.apart(place, self.points[other]) <= 1.0 + growth / 2.0,
            Some(polygon) => self.enclosing(place).nth(polygon) == Some(true),
        };
        let shares = Vec::from_iter((0..=steps).map(|step| f64::from(step) / f64::from(steps)));
        let stops = Vec::from_iter(shares.iter().map(|&share| curve(share)));
        for other in 0..self.points.len() + self.within.len() + self.avoid.len() {
            let sides = Vec::from_iter(stops.iter().map(|&stop| side(other, stop)));
            for step in (1..stops.len()).filter(|&step| sides[step - 1] != sides[step]) {
                let (mut before, mut after) = (shares[step - 1], shares[step]);
                for _ in 0..36 {
                    let middle = before.midpoint(after);
                    let has_passed = side(other, curve(middle)) == sides[step];
                    *(if has_passed { &mut after } else { &mut before }) = middle;
                }
                places.extend([curve(before), curve(after)]);
            }
        }
        places.extend(stops);
    }
}
