//! Cuts the plane or the sphere into cells about one radius wide.
//!
//! On the sphere the rows are bands of latitude, each cut into as many cells as keeps them near
//! square. The grid only says where to look: no distance is ever measured in it. The ellipsoid
//! has the grid of its normals on the sphere.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2, TAU};
use std::ops::{Range, RangeInclusive};
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::chart::Chart;
use super::ellipsoid;
use super::frame::Frame;
use super::vector::Vector;

const CURVE_BITS: u32 = 12;
const CURVE_SIDE: usize = 1 << (CURVE_BITS / 2);

/// Cells grow beyond a radius where the points would otherwise span more than this many.
const MOST_CELLS: f64 = (1 << 25) as f64;

/// Cells on the sphere stay this small, in radians, so that a flat chart fits each.
const LARGEST_BAND: f64 = 0.25;

/// Covers the rounding of a point's place in the grid.
const SAFETY: f64 = 1.0 + 1e-6;

/// The order of a Hilbert curve through a cell. Points sorted by it fall into few runs per disk.
static CURVE: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let rank = |place: usize| {
        let (mut x, mut y, mut rank) = (place % CURVE_SIDE, place / CURVE_SIDE, 0);
        for half in (0..CURVE_BITS / 2).rev().map(|bit| 1 << bit) {
            let (right, up) = (x >= half, y >= half);
            rank += half * half * ((3 * usize::from(right)) ^ usize::from(up));
            (x, y) = (x % half, y % half);
            if !up {
                (x, y) = if right { (half - 1 - y, half - 1 - x) } else { (y, x) };
            }
        }
        rank as u16
    };
    (0..CURVE_SIDE * CURVE_SIDE).map(rank).collect()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cell {
    pub row: u32,
    pub column: u32,
}

#[derive(Clone, Debug)]
pub struct Grid {
    earth: bool,
    is_ellipsoid: bool,
    corner: [f64; 2],
    side: f64,
    /// How far a disk reaches: a length in the plane, an angle on the sphere.
    reach: f64,
    pub rows: u32,
    /// In the longest row.
    columns: u32,
}

/// What a row of cells needs to find the cells of another row within reach.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    columns: u32,
    wraps: bool,
    /// Cells of the other row for each cell of this one.
    ratio: f64,
    /// The reach, in cells of the other row.
    spread: f64,
}

impl Link {
    /// Two ranges in order, since a row on the sphere wraps round. Mostly the second is empty.
    #[inline]
    pub fn columns_near(&self, column: u32) -> [Range<u32>; 2] {
        let count = self.columns;
        if !self.wraps {
            return [column.saturating_sub(1)..count.min(column + 2), 0..0];
        }
        // Counted from one turn to the west, so that the cast rounds down.
        let place = |at: f64| (at + f64::from(count)) as u32;
        let start = place(f64::from(column) * self.ratio - self.spread);
        let end = place(f64::from(column + 1) * self.ratio + self.spread) + 1;
        if end - start >= count {
            [0..count, 0..0]
        } else if start < count {
            [0..end.saturating_sub(count), start..count.min(end)]
        } else if end > 2 * count {
            [0..end - 2 * count, start - count..count]
        } else {
            [start - count..end - count, 0..0]
        }
    }
}

impl Grid {
    fn plane(low: [f64; 2], high: [f64; 2], radius: f64) -> Self {
        let extent = (high[0] - low[0]).max(high[1] - low[1]);
        let largest = low.iter().chain(&high).fold(0.0, |most: f64, value| most.max(value.abs()));
        // The last term keeps cells a million times wider than the rounding of their corners.
        let side = (radius * SAFETY * SAFETY).max(extent / MOST_CELLS).max(largest * 1e-9);
        let count = |axis: usize| ((high[axis] - low[axis]) / side) as u32 + 4;
        let corner = low.map(|value| value - 1.5 * side);
        Self {
            earth: false,
            is_ellipsoid: false,
            corner,
            side,
            reach: radius,
            rows: count(1),
            columns: count(0),
        }
    }

    fn earth(radius: f64, is_ellipsoid: bool) -> Self {
        let reach = ellipsoid::arc(radius) / if is_ellipsoid { ellipsoid::TIGHTEST } else { 1.0 };
        let rows = (PI / (reach * SAFETY * SAFETY).clamp(TAU / MOST_CELLS, LARGEST_BAND)) as u32;
        let side = PI / f64::from(rows);
        Self {
            earth: true,
            is_ellipsoid,
            corner: [-PI, -FRAC_PI_2],
            side,
            reach,
            rows,
            columns: 2 * rows + 2,
        }
    }

    /// A grid for these places. In the plane it spans only them, and a cell more on each side.
    pub fn over(frame: &Frame, places: impl Iterator<Item = [f64; 2]>, radius: f64) -> Self {
        if frame.is_earth() {
            return Self::earth(radius, frame.is_ellipsoid());
        }
        let mut flat = places.map(|[x, y]| frame.flatten(x, y));
        let first = flat.next().unwrap_or_default();
        let (mut low, mut high) = (first, first);
        // No place is NaN, and comparing is quicker than `min` and `max`, which allow for one.
        flat.for_each(|place| {
            low = [0, 1].map(|axis| if place[axis] < low[axis] { place[axis] } else { low[axis] });
            high =
                [0, 1].map(|axis| if place[axis] > high[axis] { place[axis] } else { high[axis] });
        });
        Self::plane(low, high, radius)
    }

    /// The same cells of the sphere, for looking up what is so many times as far.
    pub fn reaching(&self, times: f64) -> Self {
        debug_assert!(self.earth);
        Self { reach: self.reach * times, ..*self }
    }

    pub fn side(&self) -> f64 {
        self.side
    }

    pub fn holds(&self, [x, y]: [f64; 2]) -> bool {
        let within = |at: f64, count: u32| (0.0..f64::from(count) * self.side).contains(&at);
        self.earth
            || (within(x - self.corner[0], self.columns) && within(y - self.corner[1], self.rows))
    }

    /// The least and the greatest distance of a band from the equator.
    fn latitudes(&self, row: u32) -> (f64, f64) {
        let middle = (self.corner[1] + (f64::from(row) + 0.5) * self.side).abs();
        ((middle - self.side / 2.0).max(0.0), middle + self.side / 2.0)
    }

    #[inline]
    fn columns_in(&self, row: u32) -> u32 {
        if self.earth {
            (TAU * self.latitudes(row).0.cos() / self.side) as u32 + 1
        } else {
            self.columns
        }
    }

    #[inline]
    pub fn row_of(&self, y: f64) -> u32 {
        (((y - self.corner[1]) / self.side) as u32).min(self.rows - 1)
    }

    /// Sorts by row, then by column, then along a curve through the cell.
    #[inline]
    pub fn key(&self, [x, y]: [f64; 2]) -> u64 {
        let row = self.row_of(y);
        let columns = self.columns_in(row);
        let width = if self.earth { TAU / f64::from(columns) } else { self.side };
        let (across, up) = ((x - self.corner[0]) / width, (y - self.corner[1]) / self.side);
        let column = (across as u32).min(columns - 1);
        let step = |within: f64| ((within * CURVE_SIDE as f64) as usize).min(CURVE_SIDE - 1);
        let place = step(up - f64::from(row)) * CURVE_SIDE + step(across - f64::from(column));
        let cell = u64::from(row) * u64::from(self.columns) + u64::from(column);
        cell << CURVE_BITS | u64::from(CURVE[place])
    }

    pub fn same_cell(a: u64, b: u64) -> bool {
        a >> CURVE_BITS == b >> CURVE_BITS
    }

    pub fn cell_of(&self, key: u64) -> Cell {
        let (cell, columns) = (key >> CURVE_BITS, u64::from(self.columns));
        Cell { row: (cell / columns) as u32, column: (cell % columns) as u32 }
    }

    /// The rows that a disk centred in this row can reach, in order.
    pub fn rows_near(&self, row: u32) -> RangeInclusive<u32> {
        let rows = (self.reach * SAFETY / self.side).ceil() as u32;
        row.saturating_sub(rows)..=(row + rows).min(self.rows - 1)
    }

    pub fn link(&self, from: u32, to: u32) -> Link {
        let columns = self.columns_in(to);
        if !self.earth {
            return Link { columns, wraps: false, ratio: 1.0, spread: 1.0 };
        }
        let sine = self.reach.min(FRAC_PI_2).sin() * SAFETY / self.latitudes(from).1.cos();
        let longitude = if (0.0..1.0).contains(&sine) { sine.asin() } else { PI };
        let ratio = f64::from(columns) / f64::from(self.columns_in(from));
        let spread = longitude / TAU * f64::from(columns) + 1e-6;
        Link { columns, wraps: true, ratio, spread }
    }

    pub fn chart(&self, cell: Cell) -> Chart {
        let y = self.corner[1] + (f64::from(cell.row) + 0.5) * self.side;
        if !self.earth {
            let x = self.corner[0] + (f64::from(cell.column) + 0.5) * self.side;
            return Chart {
                origin: Vector::new(x, y, 0.0),
                east: Vector::new(1.0, 0.0, 0.0),
                north: Vector::new(0.0, 1.0, 0.0),
                half_side: self.side / 2.0 * SAFETY,
                curved: false,
                normal: None,
            };
        }
        let half_width = PI / f64::from(self.columns_in(cell.row));
        let x = self.corner[0] + (2.0 * f64::from(cell.column) + 1.0) * half_width;
        let ((sin_x, cos_x), (sin_y, cos_y)) = (x.sin_cos(), y.sin_cos());
        // A cell is at most `side` wide along any parallel, and its parallels bend poleward.
        let half = self.side / 2.0;
        let bend = half * half_width / 2.0 * sin_y.abs();
        let farthest = SQRT_2 * (half + bend);
        let up = Vector::new(cos_y * cos_x, cos_y * sin_x, sin_y);
        Chart {
            origin: if self.is_ellipsoid { ellipsoid::from_normal(up) } else { up },
            normal: self.is_ellipsoid.then_some(up),
            east: Vector::new(-sin_x, cos_x, 0.0),
            north: Vector::new(-sin_y * cos_x, -sin_y * sin_x, cos_y),
            half_side: (half + bend) * SAFETY / (1.0 - farthest * farthest).sqrt(),
            curved: true,
        }
    }
}
