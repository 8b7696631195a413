//! Finds the cells whose disks can share a point with a given disk.

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use crate::geometry::vector::Vector;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::CellId;
use crate::solver::control::vec_bytes;
use crate::solver::instance::Layout;

/// Some weight that a disk no longer covers. A set has no place.
pub struct Uncovered {
    pub at: Option<Vector>,
    pub weight: Weight,
}

/// The cells' origins, in cubes as wide as the farthest that one of those cells can be.
#[derive(Default)]
pub struct Nearby {
    origins: TiVec<CellId, Vector>,
    cubes: FxHashMap<[i64; 3], Vec<CellId>>,
}

impl Nearby {
    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// Takes in the next cell.
    pub fn add(&mut self, origin: Vector, layout: &Layout) {
        let id = self.origins.push_and_get_key(origin);
        self.cubes.entry(cube_of(origin, layout)).or_default().push(id);
    }

    pub fn around(&self, at: Vector, layout: &Layout) -> impl Iterator<Item = CellId> {
        let [x, y, z] = cube_of(at, layout);
        let cubes =
            (0..27).map(move |step| [x + step % 3 - 1, y + step / 3 % 3 - 1, z + step / 9 - 1]);
        let cells = cubes.filter_map(|cube| self.cubes.get(&cube)).flatten().copied();
        cells.filter(move |&id| layout.frame.metric.distance(at, self.origins[id]) <= reach(layout))
    }

    pub fn bytes(&self) -> usize {
        let cubes = self.cubes.capacity() * (size_of::<([i64; 3], Vec<CellId>)>() + 32);
        vec_bytes(&self.origins.raw) + cubes + 2 * size_of::<CellId>() * self.len()
    }
}

fn reach(layout: &Layout) -> f64 {
    2.0 * (layout.radii.recount + layout.grid.side())
}

fn cube_of(at: Vector, layout: &Layout) -> [i64; 3] {
    [at.x, at.y, at.z].map(|value| (value / reach(layout)).floor() as i64)
}
