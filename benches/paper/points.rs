//! The baselines' input: distinct weighted points in the plane z = 0 or on the unit sphere.

use crate::Result;

const EARTH_RADIUS: f64 = 6_371_008.8;

/// Lets a point that was typed on the rim count, as the library does.
const WIDENING: f64 = 1.0 + 5e-10;

#[derive(Clone, Copy)]
pub struct Point {
    pub at: [f64; 3],
    pub weight: f64,
}

impl Point {
    pub fn offset_to(&self, other: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| other[axis] - self.at[axis])
    }
}

pub fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub struct Points {
    pub all: Vec<Point>,
    pub is_on_earth: bool,
    /// In radians on the Earth.
    pub radius: f64,
}

impl Points {
    pub fn uniform(count: usize, side: u32, radius: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(count as u64 + u64::from(side));
        let mut coordinate = || random.f64() * f64::from(side);
        Self::new((0..count).map(|_| [coordinate(), coordinate(), 1.0]).collect(), false, radius)
    }

    pub fn read(path: &str, radius: f64) -> Result<Self> {
        let text = std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?;
        let parse = |line: &str| -> Result<[f64; 3]> {
            match line.split(',').map(str::parse).collect::<std::result::Result<Vec<_>, _>>()?[..] {
                [x, y] => Ok([x, y, 1.0]),
                [x, y, weight] => Ok([x, y, weight]),
                _ => Err(format!("{path}: {line:?} is not two or three numbers").into()),
            }
        };
        let rows = text.lines().skip(1).map(parse).collect::<Result<_>>()?;
        Ok(Self::new(rows, text.starts_with("lon"), radius))
    }

    fn new(mut rows: Vec<[f64; 3]>, is_on_earth: bool, radius: f64) -> Self {
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let merge = |twins: &[[f64; 3]]| {
            let [x, y, _] = twins[0];
            let (lon, lat) = (x.to_radians(), y.to_radians());
            let on_sphere = [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()];
            let weight = twins.iter().map(|row| row[2]).sum();
            Point { at: if is_on_earth { on_sphere } else { [x, y, 0.0] }, weight }
        };
        let all = rows.chunk_by(|a, b| a[..2] == b[..2]).map(merge).collect();
        let unit = if is_on_earth { EARTH_RADIUS } else { 1.0 };
        Self { all, is_on_earth, radius: radius * WIDENING / unit }
    }

    /// The points whose distance from a centre in the plane, in radii, passes the test.
    pub fn select(&self, centre: [f64; 3], test: impl Fn(f64) -> bool) -> Self {
        let radii = |point: &Point| {
            dot(point.offset_to(centre), point.offset_to(centre)).sqrt() / self.radius
        };
        Self { all: self.all.iter().copied().filter(|point| test(radii(point))).collect(), ..*self }
    }
}
