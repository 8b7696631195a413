//! Disks so far apart that no disk shares points with two of them.

use rustc_hash::FxHashMap;

use crate::geometry::ellipsoid;
use crate::geometry::frame::Frame;
use crate::geometry::vector::Vector;
use crate::model::answer::Centre;
use crate::model::problem::Problem;

/// Four radii, and more than any rim's slack.
const RADII_APART: f64 = 4.001;

/// Centres, filed in cubes as wide as they must be apart.
pub struct Spread {
    /// A lifted distance. It is a chord, so the way over the ground is no shorter.
    apart: f64,
    cubes: FxHashMap<[i64; 3], Vec<Vector>>,
}

impl Spread {
    pub fn new(frame: Frame) -> Self {
        let radius = frame.widened(0.0);
        let radius = if frame.is_earth() { ellipsoid::arc(radius) } else { radius };
        Self { apart: RADII_APART * radius, cubes: FxHashMap::default() }
    }

    fn cube(&self, at: Vector) -> [i64; 3] {
        [at.x, at.y, at.z].map(|value| (value / self.apart).floor() as i64)
    }

    pub fn admits(&self, centre: Vector) -> bool {
        let [x, y, z] = self.cube(centre);
        let around = (0..27).map(|at| [x + at % 3 - 1, y + at / 3 % 3 - 1, z + at / 9 - 1]);
        let mut near = around.filter_map(|cube| self.cubes.get(&cube)).flatten();
        near.all(|&other| (other - centre).length() > self.apart)
    }

    pub fn add(&mut self, centre: Vector) {
        self.cubes.entry(self.cube(centre)).or_default().push(centre);
    }
}

/// The floor for `count` disks that some heavy ones prove. It is 0 if too few lie well apart.
pub fn floor_of(problem: &Problem, mut heavy: Vec<(Centre, f64)>, count: usize) -> f64 {
    let Some(frame) = Frame::of_problem(problem) else { return 0.0 };
    let mut spread = Spread::new(frame);
    heavy.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut apart = heavy.into_iter().filter(|(centre, _)| {
        let centre = frame.lift(centre.x, centre.y);
        spread.admits(centre).then(|| spread.add(centre)).is_some()
    });
    apart.nth(count.saturating_sub(1)).map_or(0.0, |(_, weight)| weight.max(0.0))
}
