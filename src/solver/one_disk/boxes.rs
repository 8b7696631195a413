//! How a box tree is stored. Points are numbered by their place among those that the cell reaches.

use crate::solver::base::ids::SiteId;
use crate::solver::control::vec_bytes;

/// The centres that a box stands for.
#[derive(Clone, Copy)]
pub enum Region {
    Square {
        u: f64,
        v: f64,
        half_side: f64,
        /// Some of its centres may not be allowed.
        near_shore: bool,
    },
    /// A run of the cell's sites, which are in grid order and so lie together.
    Sites { start: u32, end: u32 },
}

impl Region {
    pub fn quarter(self, lane: u8) -> Self {
        match self {
            Self::Square { u, v, half_side, near_shore } => {
                let half_side = half_side / 2.0;
                let step = |far: bool| if far { half_side } else { -half_side };
                let (u, v) = (u + step(lane & 1 != 0), v + step(lane & 2 != 0));
                Self::Square { u, v, half_side, near_shore }
            }
            Self::Sites { start, end } => {
                let cut = |lane: u8| start + (u64::from(end - start) * u64::from(lane) / 4) as u32;
                Self::Sites { start: cut(lane), end: cut(lane + 1) }
            }
        }
    }
}

/// One of the quarters or candidates of a box. The root is its own parent, at lane 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lane {
    pub of_box: u32,
    pub lane: u8,
}

pub struct CentreBox {
    pub region: Region,
    pub parent: Lane,
    /// Where its doubtful points are in `points`. Those before `losing` are lost by some lane.
    pub start: usize,
    pub losing: u32,
    pub doubtful: u32,
    pub lanes: u8,
    pub below: Below,
}

#[derive(Clone, Copy)]
pub enum Below {
    /// The box of each quarter, or 0 until it is needed.
    Quarters([u32; 4]),
    /// Each lane is a candidate, and their spots begin here.
    Candidates(u32),
}

/// Where a candidate is, as an offset from the cell's origin in half sides.
#[derive(Clone, Copy)]
pub struct Spot {
    pub offset: [f32; 3],
    pub site: Option<SiteId>,
}

#[derive(Default)]
pub struct Boxes {
    pub list: Vec<CentreBox>,
    pub points: Vec<u32>,
    /// For each entry of `points`, the lanes that lose it.
    pub masks: Vec<u8>,
    pub spots: Vec<Spot>,
}

impl Boxes {
    /// Adds the box whose points and masks run from `start` to the end.
    pub fn push(&mut self, region: Region, parent: Lane, start: usize, lanes: usize, below: Below) {
        debug_assert_eq!(self.points.len(), self.masks.len());
        let (points, masks) = (&mut self.points[start..], &mut self.masks[start..]);
        let mut losing = 0;
        for at in 0..points.len() {
            let lost = masks[at] != 0;
            points.swap(at, losing);
            masks.swap(at, losing);
            losing += usize::from(lost);
        }
        let (losing, doubtful, lanes) = (losing as u32, points.len() as u32, lanes as u8);
        self.list.push(CentreBox { region, parent, start, losing, doubtful, lanes, below });
    }

    /// Adds a box that has no allowed centre.
    pub fn push_empty(&mut self, region: Region, parent: Lane) {
        let below = Below::Candidates(self.spots.len() as u32);
        self.push(region, parent, self.points.len(), 0, below);
    }

    /// The points that some lane of a box loses, and their masks.
    #[inline]
    pub fn losses(&self, of_box: u32) -> (&[u32], &[u8]) {
        let CentreBox { start, losing, .. } = self.list[of_box as usize];
        let range = start..start + losing as usize;
        (&self.points[range.clone()], &self.masks[range])
    }

    pub fn link(&mut self, parent: Lane, child: u32) {
        if let Below::Quarters(children) = &mut self.list[parent.of_box as usize].below {
            children[usize::from(parent.lane)] = child;
        }
    }

    /// Drops a box and all that were added after it, which must be below it.
    pub fn drop_from(&mut self, first: u32) {
        let CentreBox { parent, start, .. } = self.list[first as usize];
        let first_spot =
            self.list.drain(first as usize..).find_map(|dropped| match dropped.below {
                Below::Candidates(first_spot) => Some(first_spot as usize),
                Below::Quarters(_) => None,
            });
        self.spots.truncate(first_spot.unwrap_or(usize::MAX));
        self.points.truncate(start);
        self.masks.truncate(start);
        self.link(parent, 0);
    }

    pub fn bytes(&self) -> usize {
        let Self { list, points, masks, spots } = self;
        vec_bytes(list) + vec_bytes(points) + vec_bytes(masks) + vec_bytes(spots)
    }
}
