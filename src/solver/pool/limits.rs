//! What binds the columns of a pool beside their count. Unlike a branching row, each of these must
//! hold of every answer.

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::flow::Flow;
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::vec_bytes;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Limits {
    pub costs: Option<Costs>,
    /// For each column, those that are too near to it, itself among them.
    pub conflicts: Option<Matrix<ColumnId, ColumnId>>,
    pub capacities: Option<Capacities>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Costs {
    pub of_columns: PerColumn<Cost>,
    pub budget: Cost,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Capacities {
    pub of_columns: PerColumn<Weight>,
    /// A column may be in an answer more than once.
    pub may_coincide: bool,
    /// The disks that are there in any case. Other disks can relieve them, so their rows stay.
    pub fixed: Vec<FixedDisk>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct FixedDisk {
    pub rows: Vec<Span<RowId>>,
    pub capacity: Weight,
}

impl Capacities {
    /// A flow with only the fixed disks, in their order. The weight of an answer is what it adds.
    pub fn flow(&self, rows: &PerRow<Row>) -> Flow {
        let mut flow = Flow::new(rows.iter().map(|row| row.weight));
        self.fixed.iter().for_each(|disk| _ = flow.add(disk.rows.ids(), disk.capacity));
        flow
    }
}

impl Limits {
    pub fn is_empty(&self) -> bool {
        self.costs.is_none() && self.conflicts.is_none() && self.capacities.is_none()
    }

    pub fn may_coincide(&self) -> bool {
        self.capacities.as_ref().is_some_and(|it| it.may_coincide)
    }

    pub fn fixed(&self) -> &[FixedDisk] {
        self.capacities.as_ref().map_or(&[], |it| &it.fixed)
    }

    #[inline]
    pub fn cost(&self, column: ColumnId) -> Cost {
        self.costs.as_ref().map_or(Cost::ZERO, |it| it.of_columns[column])
    }

    pub fn budget(&self) -> Cost {
        self.costs.as_ref().map_or(Cost::MAX, |it| it.budget)
    }

    #[inline]
    pub fn capacity(&self, column: ColumnId) -> Weight {
        self.capacities.as_ref().map_or(Weight::MAX, |it| it.of_columns[column])
    }

    /// The limits on the other disks, once one stands on a column that has these rows.
    pub fn after_placing(&self, column: ColumnId, rows: &[Span<RowId>]) -> Self {
        let mut limits = self.clone();
        if let Some(costs) = &mut limits.costs {
            costs.budget -= self.cost(column);
        }
        if let Some(capacities) = &mut limits.capacities {
            capacities
                .fixed
                .push(FixedDisk { rows: rows.to_vec(), capacity: self.capacity(column) });
        }
        limits
    }

    /// For some columns, which are in order, and other fixed disks.
    pub fn select(&self, columns: &[ColumnId], fixed: Vec<FixedDisk>) -> Self {
        fn pick<T: Copy>(all: &PerColumn<T>, columns: &[ColumnId]) -> PerColumn<T> {
            columns.iter().map(|&column| all[column]).collect()
        }
        Self {
            costs: self
                .costs
                .as_ref()
                .map(|it| Costs { of_columns: pick(&it.of_columns, columns), ..*it }),
            conflicts: self.conflicts_among(columns),
            capacities: self.capacities.as_ref().map(|it| Capacities {
                of_columns: pick(&it.of_columns, columns),
                fixed,
                ..*it
            }),
        }
    }

    /// Numbered by their places among these columns, which are in order.
    pub fn conflicts_among<I: Id + Default>(
        &self,
        columns: &[ColumnId],
    ) -> Option<Matrix<ColumnId, I>> {
        let conflicts = self.conflicts.as_ref()?;
        let (mut is_chosen, mut rank) =
            (PerColumn::from(vec![0u32; conflicts.len()]), PerColumn::new());
        columns.iter().for_each(|&column| is_chosen[column] = 1);
        spans::prefix_sums(is_chosen.into_iter(), &mut rank);
        let new = |span: &Span<ColumnId>| Span {
            start: I::new(rank[span.start]),
            end: I::new(rank[span.end]),
        };
        let mut among = Matrix::default();
        columns.iter().for_each(|&column| among.push(conflicts[column].iter().map(new)));
        among.shrink_to_fit();
        Some(among)
    }

    pub fn bytes(&self) -> usize {
        let costs = self.costs.as_ref().map_or(0, |it| vec_bytes(&it.of_columns.raw));
        let capacities = self.capacities.as_ref().map_or(0, |it| vec_bytes(&it.of_columns.raw));
        let fixed: usize =
            self.fixed().iter().map(|it| size_of::<FixedDisk>() + vec_bytes(&it.rows)).sum();
        costs + capacities + fixed + self.conflicts.as_ref().map_or(0, Matrix::bytes)
    }
}
