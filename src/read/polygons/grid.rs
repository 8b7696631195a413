//! The grid that areas are spread over, and how much of an area each cell holds.

use super::rings::{Polygon, Ring, edges, extent, signed_area};
use crate::read::length::METRES_PER_DEGREE;

/// Less of a cell than this is rounding.
const LEAST_SHARE: f64 = 1e-9;

/// Beyond this, neighbouring cells would have the same coordinates.
const FARTHEST_CELL: f64 = 1e15;

/// Rows of one height, counted from y = 0, with cells counted from x = 0. On the Earth each row
/// holds a whole number of cells, so that all are about square and of one size on the ground.
#[derive(Clone, Copy)]
pub struct Grid {
    height: f64,
    is_on_earth: bool,
}

/// The part of an edge that lies in one cell.
struct Piece {
    row: i64,
    column: i64,
    /// What it adds to the covered share of its own cell, and to that of each cell to its right.
    here: f64,
    beyond: f64,
}

/// Neighbours in a row, which each hold the same amount of an area.
struct Run {
    row: i64,
    columns: std::ops::Range<i64>,
    amount: f64,
}

impl Grid {
    pub fn in_plane(step: f64) -> Self {
        Self { height: step, is_on_earth: false }
    }

    pub fn on_earth(metres: f64) -> Self {
        let rows_to_pole = (90.0 * METRES_PER_DEGREE / metres).round().max(1.0);
        Self { height: 90.0 / rows_to_pole, is_on_earth: true }
    }

    pub fn is_on_earth(self) -> bool {
        self.is_on_earth
    }

    /// The width of a cell at `y`, and its area, to some scale.
    fn cell_at(self, y: f64) -> (f64, f64) {
        if !self.is_on_earth {
            return (self.height, 1.0);
        }
        let parallel = 360.0 * y.to_radians().cos() / self.height;
        let count = parallel.round().max(1.0);
        (360.0 / count, parallel / count)
    }

    fn middle_of(self, row: i64) -> f64 {
        (row as f64 + 0.5) * self.height
    }

    fn centre(self, row: i64, column: i64) -> [f64; 2] {
        let y = self.middle_of(row);
        let (width, _) = self.cell_at(y);
        if !self.is_on_earth {
            return [(column as f64 + 0.5) * width, y];
        }
        let lon = (column.rem_euclid((360.0 / width).round() as i64) as f64 + 0.5) * width;
        [if lon > 180.0 { lon - 360.0 } else { lon }, y]
    }

    /// About how many cells the polygon touches, without visiting them.
    pub fn estimate(self, polygon: &Polygon) -> f64 {
        let [south, north] = extent(polygon[0].iter().map(|at| at[1]));
        let widest =
            if self.is_on_earth { 0f64.max(south).min(north).to_radians().cos() } else { 1.0 };
        let size = |ring: &Ring| signed_area(ring).abs();
        let area = (size(&polygon[0]) - polygon[1..].iter().map(size).sum::<f64>()).abs();
        let length =
            |(a, b): ([f64; 2], [f64; 2])| (b[0] - a[0]).abs() * widest + (b[1] - a[1]).abs();
        let outline: f64 = polygon.iter().flat_map(|ring| edges(ring)).map(length).sum();
        let is_near = |value: &f64| value.abs() / self.height < FARTHEST_CELL;
        match polygon.iter().flatten().flatten().all(is_near) {
            true => (area * widest / self.height + outline) / self.height,
            false => f64::INFINITY,
        }
    }

    /// Hands over the centre of each cell that the area touches, with its share of the whole.
    pub fn spread<E>(
        self,
        polygons: &[Polygon],
        mut take: impl FnMut([f64; 2], f64) -> Result<(), E>,
    ) -> Result<(), E> {
        let runs = self.runs(polygons);
        let total: f64 =
            runs.iter().map(|run| run.amount * (run.columns.end - run.columns.start) as f64).sum();
        if let (true, Some(&[x, y])) = (runs.is_empty(), polygons.iter().flatten().flatten().next())
        {
            // The pole itself belongs to the last row.
            let y = if self.is_on_earth { y.min(90.0 - self.height / 2.0) } else { y };
            let row = (y / self.height).floor() as i64;
            let column = (x / self.cell_at(self.middle_of(row)).0).floor() as i64;
            return take(self.centre(row, column), 1.0);
        }
        for Run { row, mut columns, amount } in runs {
            columns.try_for_each(|column| take(self.centre(row, column), amount / total))?;
        }
        Ok(())
    }

    /// Sums the signed area to the right of each edge along the rows, as fonts are drawn.
    fn runs(self, polygons: &[Polygon]) -> Vec<Run> {
        let mut pieces = Vec::new();
        for (index, ring) in polygons.iter().flat_map(|polygon| polygon.iter().enumerate()) {
            let sign = signed_area(ring).signum() * if index == 0 { -1.0 } else { 1.0 };
            edges(ring).for_each(|(a, b)| self.cut(a, b, sign, &mut pieces));
        }
        pieces.sort_by_key(|piece| (piece.row, piece.column));

        let mut runs = Vec::new();
        for in_row in pieces.chunk_by(|a, b| a.row == b.row) {
            let row = in_row[0].row;
            let (_, area) = self.cell_at(self.middle_of(row));
            // Where a ring crosses itself, one loop counts as negative.
            let mut add = |columns: std::ops::Range<i64>, share: f64| {
                if share.abs() > LEAST_SHARE && !columns.is_empty() {
                    runs.push(Run { row, columns, amount: share.abs() * area });
                }
            };
            let (mut next, mut covered) = (in_row[0].column, 0.0);
            for in_cell in in_row.chunk_by(|a, b| a.column == b.column) {
                let column = in_cell[0].column;
                add(next..column, covered);
                next = column + 1;
                add(column..next, covered + in_cell.iter().map(|piece| piece.here).sum::<f64>());
                covered += in_cell.iter().map(|piece| piece.beyond).sum::<f64>();
            }
        }
        runs
    }

    fn cut(self, a: [f64; 2], b: [f64; 2], sign: f64, pieces: &mut Vec<Piece>) {
        let (from, to) = (a[1] / self.height, b[1] / self.height);
        let x_at = |y: f64| a[0] + (y - from) / (to - from) * (b[0] - a[0]);
        for (row, low, high) in between_integers(from, to).filter(|(_, low, high)| low < high) {
            let (width, _) = self.cell_at(self.middle_of(row));
            let rise = (high - low) * sign * (to - from).signum();
            let (x, other_x) = (x_at(low) / width, x_at(high) / width);
            for (column, left, right) in between_integers(x, other_x) {
                let part = if x == other_x { 1.0 } else { (right - left) / (x - other_x).abs() };
                let here = rise * part * (column as f64 + 1.0 - left.midpoint(right));
                pieces.push(Piece { row, column, here, beyond: rise * part });
            }
        }
    }
}

/// Splits an interval at the integers: the floor and the two ends of each part.
fn between_integers(one: f64, other: f64) -> impl Iterator<Item = (i64, f64, f64)> {
    let (low, high) = (one.min(other), one.max(other));
    (low.floor() as i64..=high.floor() as i64)
        .map(move |floor| (floor, low.max(floor as f64), high.min(floor as f64 + 1.0)))
}
