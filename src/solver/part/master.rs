//! The restricted master problem: the LP over the columns so far, by whichever method suits its size.

use serde::{Deserialize, Serialize};

use super::warm_start::WarmStart;
use crate::solver::base::ids::{ColumnId, PerRow, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{Numbering, Span, SpanSet};
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::bound::odd_sets::Cuts;
use crate::solver::bound::row::Row;
use crate::solver::control::{Meter, Technique, Tuning};
use crate::solver::lp::{Budget, ColumnValue, FirstOrder, Iterate, Simplex};

#[derive(Serialize, Deserialize)]
enum Method {
    Simplex(Box<Simplex>),
    FirstOrder(Box<FirstOrder>),
}

impl Method {
    fn first_order(rows: &PerRow<Row>, disks: usize, start: Iterate) -> Self {
        Self::FirstOrder(Box::new(FirstOrder::new(rows, Budget::Count(disks), start)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Master {
    pub disks: usize,
    pub rows: PerRow<Row>,
    pub matrix: Matrix,
    method: Method,
}

impl Master {
    /// What each row takes, with the larger method and the prices that are rounded from it.
    pub const BYTES_PER_ROW: usize = size_of::<Row>() + FirstOrder::BYTES_PER_ROW + 32;

    pub fn new(
        rows: PerRow<Row>,
        numbering: &Numbering,
        disks: usize,
        warm: &WarmStart,
        tuning: &Tuning,
    ) -> Self {
        let spans = warm.columns.iter().map(|column| column.points.len()).sum();
        let mut matrix = Matrix::with_capacity(warm.columns.len(), spans);
        warm.columns.iter().for_each(|column| matrix.push(numbering.ranks_of(&column.points)));
        let points = numbering.members().ids();
        // A basis tends to have about two columns for each disk.
        let method = if is_too_large(warm.values.len().max(2 * disks), &rows, tuning) {
            let prices = warm.prices_of(points, &rows);
            Method::first_order(&rows, disks, Iterate::new(&warm.values, prices, tuning))
        } else {
            let names = points.map(usize::from);
            Method::Simplex(Box::new(Simplex::new(&rows, names, &matrix, disks, &warm.values)))
        };
        Self { disks, rows, matrix, method }
    }

    /// Improves the solution enough for a round of pricing. False if the effort ran out first.
    pub fn advance(&mut self, meter: &mut Meter) -> bool {
        let Self { disks, rows, matrix, method } = self;
        if let Method::Simplex(lp) = method
            && is_too_large(lp.values().len(), rows, meter.tuning)
        {
            let start = Iterate::new(&lp.values(), lp.prices().to_vec(), meter.tuning);
            *method = Method::first_order(rows, *disks, start);
        }
        match method {
            Method::Simplex(lp) => {
                meter.run(Technique::MasterSimplex, |meter| lp.solve_primal(matrix, meter))
            }
            Method::FirstOrder(_) if meter.is_spent() => false,
            Method::FirstOrder(lp) => {
                let Tuning { restart_share, ref restart_steps, .. } = *meter.tuning;
                let steps = (lp.steps() as f64 * restart_share) as usize;
                let (steps, cuts) =
                    (steps.clamp(restart_steps.start, restart_steps.end), Cuts::default());
                meter.run(Technique::FirstOrder, |meter| lp.run(matrix, &cuts, steps, meter));
                true
            }
        }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self.method, Method::Simplex(_))
    }

    /// Whether more rounds could help, given the columns that the last one found and its bound.
    pub fn can_improve<'a>(
        &self,
        mut found: impl Iterator<Item = &'a [Span<RowId>]>,
        bound: &LagrangianBound,
        strictness: f64,
        tuning: &Tuning,
    ) -> bool {
        match &self.method {
            Method::Simplex(lp) => found.any(|column| lp.would_take(column)),
            Method::FirstOrder(lp) => {
                let gap = bound.estimate(self.disks) - lp.covered();
                gap * strictness > tuning.first_order_accuracy * bound.disk_price()
                    && (lp.steps() as f64) < tuning.first_order_steps as f64 * strictness.sqrt()
            }
        }
    }

    /// The columns in use.
    pub fn values(&self) -> Vec<ColumnValue> {
        match &self.method {
            Method::Simplex(lp) => lp.values(),
            Method::FirstOrder(lp) => lp.current.used().collect(),
        }
    }

    pub fn prices(&self) -> &[f64] {
        match &self.method {
            Method::Simplex(lp) => lp.prices(),
            Method::FirstOrder(lp) => &lp.current.prices.raw,
        }
    }

    /// The weight that the values cover.
    pub fn covered(&self) -> f64 {
        match &self.method {
            Method::Simplex(lp) => lp.covered(&self.rows),
            Method::FirstOrder(lp) => lp.covered(),
        }
    }

    /// Keeps only these columns, which are in order and include all that are in use.
    pub fn keep(&mut self, columns: &[ColumnId]) {
        self.matrix = self.matrix.select(columns);
        match &mut self.method {
            Method::Simplex(lp) => {
                lp.renumber(|old| columns.partition_point(|&kept| kept < old).into())
            }
            Method::FirstOrder(lp) => lp.current.keep(columns),
        }
    }

    pub fn bytes(&self) -> usize {
        let beside_rows = match &self.method {
            Method::Simplex(lp) => lp.bytes() - Simplex::BYTES_PER_ROW * self.rows.len(),
            Method::FirstOrder(_) => 8 * size_of::<f64>() * self.matrix.len(),
        };
        Self::BYTES_PER_ROW * self.rows.len() + self.matrix.bytes() + beside_rows
    }
}

fn is_too_large(basis: usize, rows: &PerRow<Row>, tuning: &Tuning) -> bool {
    basis > tuning.largest_basis && basis * basis > tuning.basis_entries_per_row * rows.len()
}
