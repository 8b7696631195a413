//! The true optima of a small case, by a method that shares no geometry with the solver.
//!
//! By Helly's theorem some points fit in a convex shape if every three of them do, and whether
//! three fit follows from their distances alone. No centre is ever computed, but for a close call
//! on the ellipsoid. Centres that must keep to an area are traced instead.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use super::cases::{Case, Kind};
use crate::solver::control::lock;

const EARTH: f64 = 6_371_008.8;

pub type Set = u128;

impl Case {
    /// The distance between two places as a share of the radius. On the Earth it is of chords.
    pub fn apart(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        let (dx, dy) = (a[0] - b[0], a[1] - b[1]);
        let turned = |angle: f64| (dx.hypot(dy), dy.atan2(dx) - angle.to_radians());
        match self.kind {
            Kind::Disk(radius) => dx.hypot(dy) / radius,
            Kind::Ellipse(width, height, angle) => {
                let (length, bearing) = turned(angle);
                2.0 * length * (bearing.cos() / width).hypot(bearing.sin() / height)
            }
            Kind::Rectangle(width, height, angle) => {
                let (length, bearing) = turned(angle);
                2.0 * length * (bearing.cos() / width).abs().max((bearing.sin() / height).abs())
            }
            Kind::Earth(radius) => {
                let half_sine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let haversine = half_sine(dy)
                    + a[1].to_radians().cos() * b[1].to_radians().cos() * half_sine(dx);
                haversine.sqrt() / (radius / EARTH / 2.0).sin()
            }
            Kind::Wgs84(radius) => {
                let metres: f64 = Geodesic::wgs84().inverse(a[1], a[0], b[1], b[0]);
                (metres / EARTH / 2.0).sin() / (radius / EARTH / 2.0).sin()
            }
            Kind::Sets => unreachable!("sets have no places"),
        }
    }

    fn fit(&self, three: [usize; 3], mut sides: [f64; 3], growth: f64) -> bool {
        sides.sort_by(f64::total_cmp);
        let [c, b, a] = sides;
        let obtuse = a * a >= b * b + c * c || matches!(self.kind, Kind::Rectangle(..));
        let cosine = (b * b + c * c - a * a) / (2.0 * b * c);
        let radius = if obtuse { a / 2.0 } else { a / 2.0 / (1.0 - cosine * cosine).sqrt() };
        // A cap's rim is a circle in space, a little narrower than the cap's chord.
        let (Kind::Earth(metres) | Kind::Wgs84(metres)) = self.kind else {
            return radius <= 1.0 + growth;
        };
        let share = radius / (metres / EARTH / 2.0).cos();
        let is_close = (share - 1.0).abs() < 0.02 * (metres / EARTH).powi(2);
        match self.kind {
            Kind::Wgs84(_) if is_close => {
                least_radius(three.map(|point| self.points[point])) <= metres * (1.0 + growth)
            }
            _ => share <= 1.0 + growth,
        }
    }

    /// The points that a disk at this place holds, once it has grown by a share.
    pub fn held_from(&self, centre: [f64; 2], growth: f64) -> Set {
        let held =
            (0..self.points.len()).filter(|&p| self.apart(centre, self.points[p]) <= 1.0 + growth);
        held.fold(0, |set, point| set | 1 << point)
    }

    pub fn held_by_set(&self, set: usize) -> Set {
        self.sets[set].0.iter().fold(0, |held, point| held | 1 << point)
    }

    pub fn held_already(&self, growth: f64) -> Set {
        let by_sets =
            (0..self.sets.len()).filter(|&set| self.sets[set].1).map(|set| self.held_by_set(set));
        self.existing
            .iter()
            .map(|&centre| self.held_from(centre, growth))
            .chain(by_sets)
            .fold(0, |a, b| a | b)
    }

    pub fn weigh(&self, set: Set) -> f64 {
        (0..self.weights.len())
            .filter(|point| set >> point & 1 == 1)
            .map(|point| self.weights[point])
            .sum()
    }

    pub fn candidates(&self, growth: f64) -> Vec<Set> {
        if !self.sites.is_empty() || !self.sets.is_empty() {
            let allowed = self.sites.iter().filter(|&&site| self.allows(site));
            let of_sites = allowed.map(|&site| self.held_from(site, growth));
            return of_sites.chain((0..self.sets.len()).map(|set| self.held_by_set(set))).collect();
        }
        if self.has_areas() {
            return self.traced(growth);
        }
        let count = self.points.len();
        let apart: Vec<Vec<f64>> = self
            .points
            .iter()
            .map(|&a| self.points.iter().map(|&b| self.apart(a, b)).collect())
            .collect();
        let third = |a: usize, b: usize| {
            let fits = (0..count)
                .filter(|&c| self.fit([a, b, c], [apart[a][b], apart[b][c], apart[a][c]], growth));
            fits.fold(0, |set: Set, c| set | 1 << c)
        };
        let thirds: Vec<Vec<Set>> =
            (0..count).map(|a| (0..count).map(|b| third(a, b)).collect()).collect();
        let mut found = Vec::new();
        grow(0, Set::MAX >> (128 - count), 0, &thirds, &mut found);
        found
    }

    /// The best weight for 0, 1, ... `most` disks that have grown by a share.
    pub fn optima(&self, most: usize, growth: f64) -> Vec<f64> {
        // It is most of the tests' time, and each case comes once for each tuning.
        static SOLVED: Mutex<BTreeMap<String, Vec<f64>>> = Mutex::new(BTreeMap::new());
        let question = format!("{self:?} {most} {growth}");
        let known = lock(&SOLVED).get(&question).cloned();
        let optima = known.unwrap_or_else(|| self.solve(most, growth));
        lock(&SOLVED).insert(question, optima.clone());
        optima
    }

    fn solve(&self, most: usize, growth: f64) -> Vec<f64> {
        let (sets, held) = (self.candidates(growth), self.held_already(growth));
        let open = sets.iter().fold(0, |all, set| all | set) & !held;
        let mut known = HashMap::new();
        (0..=most)
            .map(|disks| self.weigh(held) + self.best(open, disks, &sets, &mut known))
            .collect()
    }

    /// The first open point is either left out, or in one of the disks.
    fn best(
        &self,
        open: Set,
        disks: usize,
        sets: &[Set],
        known: &mut HashMap<(Set, usize), f64>,
    ) -> f64 {
        if open == 0 || disks == 0 {
            return 0.0;
        }
        if let Some(&weight) = known.get(&(open, disks)) {
            return weight;
        }
        let first = 1 << open.trailing_zeros();
        let mut choices: Vec<Set> =
            sets.iter().filter(|&set| set & first != 0).map(|set| set & open).collect();
        choices.sort_unstable();
        choices.dedup();
        let mut weight = self.best(open & !first, disks, sets, known);
        for &set in choices
            .iter()
            .filter(|&&set| choices.iter().all(|&other| other == set || set & !other != 0))
        {
            weight = weight.max(self.weigh(set) + self.best(open & !set, disks - 1, sets, known));
        }
        known.insert((open, disks), weight);
        weight
    }
}

/// The radius of a disk on the ellipsoid that holds three places: halfway between two, or where
/// Newton's method finds all three as far.
fn least_radius(places: [[f64; 2]; 3]) -> f64 {
    let sight = |[lon, lat]: [f64; 2], [to_lon, to_lat]: [f64; 2]| {
        let (metres, azimuth, _, _): (f64, f64, f64, f64) =
            Geodesic::wgs84().inverse(lat, lon, to_lat, to_lon);
        (metres, azimuth)
    };
    let walk = |[lon, lat]: [f64; 2], metres: f64, azimuth: f64| {
        let (lat, lon): (f64, f64) = Geodesic::wgs84().direct(lat, lon, azimuth, metres);
        [lon, lat]
    };
    let radius =
        |centre| places.map(|place| sight(centre, place).0).into_iter().fold(0.0, f64::max);
    let halfway = [0, 1, 2].map(|first| {
        let (metres, azimuth) = sight(places[first], places[(first + 1) % 3]);
        walk(places[first], metres / 2.0, azimuth)
    });
    let mut centre = halfway.into_iter().min_by(|a, b| radius(*a).total_cmp(&radius(*b))).unwrap();
    let mut least = radius(centre);
    for _ in 0..8 {
        let sights = places.map(|place| sight(centre, place));
        let [(east, north, first), others @ ..] = sights.map(|(metres, azimuth)| {
            (azimuth.to_radians().sin(), azimuth.to_radians().cos(), metres)
        });
        let [(a, b, e), (c, d, f)] = others.map(|it| (it.0 - east, it.1 - north, it.2 - first));
        let (x, y) = ((e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c));
        if !x.hypot(y).is_finite() {
            break;
        }
        centre = walk(centre, x.hypot(y), x.atan2(y).to_degrees());
        least = least.min(radius(centre));
    }
    least
}

/// Finds the sets that hold `set`, take the rest from `free`, and cannot take any of `passed`.
fn grow(set: Set, mut free: Set, mut passed: Set, thirds: &[Vec<Set>], found: &mut Vec<Set>) {
    let members = |set: Set| (0..thirds.len()).filter(move |point| set >> point & 1 == 1);
    let joining = |set: Set, point: usize| {
        members(set | 1 << point).fold(Set::MAX, |fits, other| fits & thirds[point][other])
    };
    // Where all that is left fits together, there is nothing to choose.
    if members(free).all(|point| (set | free) & !joining(set | free, point) == 0) {
        let blocked = members(passed).all(|point| (set | free) & !joining(set | free, point) != 0);
        return found.extend(blocked.then_some(set | free));
    }
    for point in members(free) {
        free &= !(1 << point);
        let fits = joining(set, point);
        grow(set | 1 << point, free & fits, passed & fits, thirds, found);
        passed |= 1 << point;
    }
}
