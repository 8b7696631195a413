//! Seeded small inputs, full of the ties and rims that trouble geometry.

use fastrand::Rng;
use geographiclib_rs::{DirectGeodesic, Geodesic};

use crate::{Problem, Shape};

/// Its rings, the outer one first.
pub type Polygon = Vec<Vec<[f64; 2]>>;

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Disk(f64),
    Earth(f64),
    Wgs84(f64),
    /// Width, height and angle.
    Rectangle(f64, f64, f64),
    Ellipse(f64, f64, f64),
    Sets,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub kind: Kind,
    pub points: Vec<[f64; 2]>,
    pub weights: Vec<f64>,
    pub sites: Vec<[f64; 2]>,
    pub existing: Vec<[f64; 2]>,
    /// Each with whether it exists already.
    pub sets: Vec<(Vec<u32>, bool)>,
    pub within: Vec<Polygon>,
    pub avoid: Vec<Polygon>,
    pub disks: u32,
}

impl Case {
    pub fn problem(&self) -> Problem {
        let mut problem = match self.kind {
            Kind::Disk(radius) => Problem::plane(Shape::disk(radius)),
            Kind::Earth(radius) => Problem::earth(radius),
            Kind::Wgs84(radius) => Problem::wgs84(radius),
            Kind::Rectangle(width, height, angle) => {
                Problem::plane(Shape::rectangle(width, height).turned(angle))
            }
            Kind::Ellipse(width, height, angle) => {
                Problem::plane(Shape::ellipse(width, height).turned(angle))
            }
            Kind::Sets => Ok(Problem::sets()),
        }
        .unwrap();
        let columns = |places: &[[f64; 2]]| -> (Vec<f64>, Vec<f64>) {
            places.iter().map(|&[x, y]| (x, y)).unzip()
        };
        let ((x, y), sites, existing) =
            (columns(&self.points), columns(&self.sites), columns(&self.existing));
        problem.add_points(&x, &y, &self.weights).unwrap();
        problem.add_sites(&sites.0, &sites.1).unwrap();
        problem.add_existing(&existing.0, &existing.1).unwrap();
        self.sets.iter().for_each(|(points, existing)| problem.add_set(points, *existing).unwrap());
        self.within.iter().for_each(|rings| problem.add_within(rings).unwrap());
        self.avoid.iter().for_each(|rings| problem.add_avoid(rings).unwrap());
        problem
    }

    pub fn new(kind: Kind, mut points: Vec<[f64; 2]>, rng: &mut Rng) -> Self {
        // The brute force is quick when neighbours in the list are neighbours on the map.
        points.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let (weights, (sites, existing, sets, within, avoid)) =
            (weights(points.len(), rng), Default::default());
        Self { kind, points, weights, sites, existing, sets, within, avoid, disks: rng.u32(1..=7) }
    }

    /// Places at or near its own points, as sites or existing disks.
    pub fn places(&self, count: usize, rng: &mut Rng) -> Vec<[f64; 2]> {
        let place = |_| {
            let at = rng.usize(..self.points.len());
            let (a, b, share) =
                (self.points[at], self.points[at.saturating_sub(1)], f64::from(rng.u8(..3)) / 4.0);
            [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]
        };
        (0..count).map(place).collect()
    }
}

fn weights(count: usize, rng: &mut Rng) -> Vec<f64> {
    let style = rng.u8(..7);
    let weight = |_| match style {
        0 | 1 => 1.0,
        2 => f64::from(rng.u8(..5)),
        3 => f64::from(rng.u16(1..1000)) / 100.0,
        4 => f64::from(rng.u32(1..)) * 3.0,
        5 => rng.f64(),
        _ => f64::from(rng.u8(8..12)),
    };
    (0..count).map(weight).collect()
}

/// Places for disks of radius 1.
pub fn pattern(rng: &mut Rng) -> Vec<[f64; 2]> {
    let count = rng.usize(1..=36);
    let side = (count as f64).sqrt() * (0.6 + rng.f64());
    let (style, step) = (rng.u8(..7), [1.0, 2.0, 0.5, 0.4, 2f64.sqrt()][rng.usize(..5)]);
    let mut points: Vec<[f64; 2]> = Vec::new();
    for _ in 0..count {
        let anywhere = [rng.f64() * side, rng.f64() * side];
        let earlier = points.get(rng.usize(..count)).copied().unwrap_or(anywhere);
        let (sin, cos) = (f64::from(rng.u8(..12)) * 30.0).to_radians().sin_cos();
        points.push(match style {
            0 | 1 => anywhere,
            2 => anywhere.map(|value| (value / step).round() * step),
            // Duplicates, and twins a hair apart.
            3 => earlier.map(|value| value + [0.0, 1e-13, 1e-7][rng.usize(..3)] * rng.f64()),
            // On the rims of a few disks.
            4 => [f64::from(rng.u8(..3)) * 2.0 + cos, f64::from(rng.u8(..2)) + sin],
            // A diameter from an earlier point, or just over.
            5 => {
                let length = [2.0, 2.000_001][rng.usize(..2)];
                [earlier[0] + length * cos, earlier[1] + length * sin]
            }
            _ => [(anywhere[0] * 30.0).round() / 10.0, 0.0],
        });
    }
    points
}

pub fn disks(rng: &mut Rng) -> Case {
    let (radius, offset) =
        [(1.0, 0.0), (0.1, -3.0), (250.0, 5.4e6), (1e-30, 0.0), (1e60, 1e61)][rng.usize(..5)];
    let points =
        pattern(rng).into_iter().map(|place| place.map(|value| offset + radius * value)).collect();
    Case::new(Kind::Disk(radius), points, rng)
}

/// Evenly spread points that the disks nearly cover, where the LP is most fractional.
pub fn crowded(rng: &mut Rng) -> Case {
    let (count, width) = (rng.usize(50..=90), 3.0 + 2.0 * rng.f64());
    let gap = f64::from(rng.u8(..2)) * 1.9;
    let place = |_| {
        let along = rng.f64() * count as f64 / 2.6 / width;
        [rng.f64() * width, along + gap * (along / 4.0).floor()]
    };
    let points = (0..count).map(place).collect();
    Case { disks: rng.u32(6..=12), ..Case::new(Kind::Disk(1.0), points, rng) }
}

const HOMES: [[f64; 2]; 6] =
    [[0.0, 90.0], [77.0, -90.0], [180.0, 0.0], [-180.0, 65.0], [45.0, 35.0], [10.0, 89.99]];

/// As [`earth`]. Often many points lie on one rim, or just beyond, where chords cannot tell.
pub fn wgs84(rng: &mut Rng) -> Case {
    let radius = [100.0, 1500.0, 2e4, 3e5, 2e6, 7e6][rng.usize(..6)];
    let ([lon, lat], mut places) = (HOMES[rng.usize(..HOMES.len())], pattern(rng));
    places.truncate(if radius > 1e6 { 14 } else { usize::MAX });
    if rng.u8(..3) == 0 {
        let beyond = [0.0, 1e-8, 1e-5][rng.usize(..3)];
        let on_rim = |_| {
            let ((sin, cos), length) =
                ((rng.f64() * 7.0).sin_cos(), 1.0 + beyond * rng.f64().round());
            [2.0 + length * cos, length * sin]
        };
        places = (0..14).map(on_rim).collect();
    }
    let place = |[x, y]: [f64; 2]| {
        let (azimuth, length) = ((x - 2.0).atan2(y).to_degrees(), (x - 2.0).hypot(y) * radius);
        let (lat, lon): (f64, f64) = Geodesic::wgs84().direct(lat, lon, azimuth, length);
        [lon, lat]
    };
    Case::new(Kind::Wgs84(radius), places.into_iter().map(place).collect(), rng)
}

/// Radii stay under 70 degrees: beyond, four disks can cover the sphere and Helly needs more than three.
pub fn earth(rng: &mut Rng) -> Case {
    let radius = [100.0, 5e3, 3e5, 2e6, 7e6][rng.usize(..5)];
    let [lon, lat] = HOMES[rng.usize(..HOMES.len())].map(f64::to_radians);
    let (to_360, mut places) = (rng.bool(), pattern(rng));
    places.truncate(if radius > 1e6 { 14 } else { usize::MAX });
    // The pattern keeps its distances from home, so the rims round it stay rims.
    let place = |[x, y]: [f64; 2]| {
        let (angle, bearing) = ((x - 2.0).hypot(y) * radius / 6_371_008.8, y.atan2(x - 2.0));
        let (east, north, up) =
            (angle.sin() * bearing.cos(), angle.sin() * bearing.sin(), angle.cos());
        let (out, height) =
            (up * lat.cos() - north * lat.sin(), up * lat.sin() + north * lat.cos());
        let longitude = (lon + east.atan2(out)).to_degrees().rem_euclid(360.0);
        [
            if to_360 || longitude <= 180.0 { longitude } else { longitude - 360.0 },
            height.atan2(east.hypot(out)).to_degrees(),
        ]
    };
    Case::new(Kind::Earth(radius), places.into_iter().map(place).collect(), rng)
}

fn stretched(kind: fn(f64, f64, f64) -> Kind, rng: &mut Rng) -> Case {
    let (width, height) = [(2.0, 2.0), (6.0, 1.0), (0.2, 30.0)][rng.usize(..3)];
    let angle: f64 = [0.0, 0.0, 90.0, 30.0, -200.0][rng.usize(..5)];
    let (sin, cos) = angle.to_radians().sin_cos();
    let place = |[x, y]: [f64; 2]| {
        let (x, y) = (x * width / 2.0, y * height / 2.0);
        [x * cos - y * sin, x * sin + y * cos]
    };
    Case::new(kind(width, height, angle), pattern(rng).into_iter().map(place).collect(), rng)
}

pub fn rectangles(rng: &mut Rng) -> Case {
    stretched(Kind::Rectangle, rng)
}

pub fn ellipses(rng: &mut Rng) -> Case {
    stretched(Kind::Ellipse, rng)
}

pub fn any_shape(rng: &mut Rng) -> Case {
    [disks, earth, rectangles, ellipses][rng.usize(..4)](rng)
}

pub fn with_sites(rng: &mut Rng) -> Case {
    let case = any_shape(rng);
    Case { sites: case.places(rng.usize(1..60), rng), ..case }
}

pub fn with_existing(rng: &mut Rng) -> Case {
    let case = if rng.bool() { any_shape(rng) } else { with_sites(rng) };
    Case { existing: case.places(rng.usize(1..4), rng), ..case }
}

pub fn sets(rng: &mut Rng) -> Case {
    let count = rng.u32(1..=26);
    let set = |_| ((0..rng.u8(..7)).map(|_| rng.u32(..count)).collect(), rng.u8(..25) == 0);
    let sets = (0..count + 12).map(set).collect();
    Case { sets, weights: weights(count as usize, rng), ..Case::new(Kind::Sets, Vec::new(), rng) }
}

/// Sets of one size that can nearly cover all points, where the search goes deepest.
pub fn tangled(rng: &mut Rng) -> Case {
    let mut points: Vec<u32> = (0..20).collect();
    let set = |_| {
        rng.shuffle(&mut points);
        (points[..4].to_vec(), false)
    };
    let sets = (0..45).map(set).collect();
    let weights = (0..20).map(|_| f64::from(rng.u8(100..104))).collect();
    Case { sets, weights, disks: 5, ..Case::new(Kind::Sets, Vec::new(), rng) }
}

/// Lone points that vie with a tangle for the last disks, so that many sharings stay open.
pub fn tangled_beside_islands(rng: &mut Rng) -> Case {
    let mut case = Case { disks: 6, ..tangled(rng) };
    for _ in 0..3 {
        case.sets.push((vec![case.weights.len() as u32], false));
        case.weights.push(f64::from(rng.u16(20..320)));
    }
    case
}

pub fn any(rng: &mut Rng) -> Case {
    [any_shape, with_existing, with_sites, sets, crowded, tangled][rng.usize(..6)](rng)
}
