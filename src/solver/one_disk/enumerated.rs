//! Candidates that have been written out as the columns of a matrix.

use serde::{Deserialize, Serialize};

use super::box_tree::BoxTree;
use super::collect::Hit;
use crate::geometry::vector::Vector;
use crate::solver::base::ids::{ColumnId, PerColumn, PointId, SiteId};
use crate::solver::base::matrix::{Matrix, Transpose};
use crate::solver::base::spans::Span;
use crate::solver::control::{Charge, Meter, NoRoom, vec_bytes};

/// What is needed, beside its points, to make a candidate of a column.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Place {
    pub at: Option<Vector>,
    pub site: Option<SiteId>,
}

#[derive(Serialize, Deserialize)]
pub struct Enumerated {
    pub matrix: Matrix,
    pub places: PerColumn<Place>,
    charge: Charge,
}

impl Enumerated {
    pub fn with_capacity(columns: usize, spans: usize, meter: &Meter) -> Self {
        Self::new(Matrix::with_capacity(columns, spans), Vec::with_capacity(columns).into(), meter)
    }

    pub fn new(matrix: Matrix, places: PerColumn<Place>, meter: &Meter) -> Self {
        let mut enumerated = Self { matrix, places, charge: meter.charge(0) };
        enumerated.account();
        enumerated
    }

    /// Some of a tree's candidates, as [`BoxTree::write`] gives them. `push` adds one's rows.
    pub fn of_hits(
        tree: &BoxTree,
        hits: Vec<Hit>,
        push: impl Fn(&[Span<PointId>], &mut Matrix),
        meter: &mut Meter,
    ) -> Result<Self, NoRoom> {
        let (mut written, memory) = (Self::with_capacity(0, 0, meter), meter.memory());
        tree.write(hits, meter, |hit, points| {
            let (at, site) = tree.place_of(hit);
            push(points, &mut written.matrix);
            written.places.push(Place { at, site });
            written.account();
            memory.check_room_for(written.bytes())
        })?;
        written.matrix.shrink_to_fit();
        written.places.shrink_to_fit();
        written.account();
        Ok(written)
    }

    /// Those of several cells, one after the other.
    pub fn join(cells: Vec<Self>, meter: &Meter) -> Result<Self, NoRoom> {
        meter.memory().check_room_for(cells.iter().map(Self::bytes).sum())?;
        let sum = |size: fn(&Matrix) -> usize| cells.iter().map(|cell| size(&cell.matrix)).sum();
        let mut all = Self::with_capacity(sum(Matrix::len), sum(Matrix::span_count), meter);
        for cell in cells {
            cell.matrix.iter().for_each(|column| all.matrix.push_with(column, []));
            all.places.extend(&cell.places);
        }
        Ok(all)
    }

    pub fn select(&self, columns: &[ColumnId], meter: &Meter) -> Self {
        let places = columns.iter().map(|&column| self.places[column]).collect();
        Self::new(self.matrix.select(columns), places, meter)
    }

    pub fn transpose(&self, rows: usize, meter: &Meter) -> Result<(Transpose, Charge), NoRoom> {
        let by_row =
            self.matrix.transpose_within(rows, meter.memory().available()).ok_or(NoRoom)?;
        let charge = meter.charge(by_row.bytes());
        Ok((by_row, charge))
    }

    pub fn bytes(&self) -> usize {
        self.charge.bytes()
    }

    fn account(&mut self) {
        self.charge.resize(self.matrix.bytes() + vec_bytes(&self.places.raw));
    }
}
