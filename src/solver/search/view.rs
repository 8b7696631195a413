//! A node's own matrix, what its prices prove, and the answers that come cheaply from it.

use std::sync::Arc;

use super::Task;
use super::pool::Pool;
use super::swaps::Swaps;
use crate::solver::control::Rule;
use crate::solver::lp::Lp;
use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;
use crate::solver::pricing::{Prices, Row};
use crate::solver::spans::{Span, SpanSet};

/// A count of the disks among some of the pool's columns.
#[derive(Clone)]
pub struct Demand {
    pub columns: Arc<[Span]>,
    pub row: Row,
}

/// The rows and the live columns of a node, numbered from 0.
pub struct View {
    pub columns: Vec<u32>,
    pub rows: Vec<Row>,
    pub matrix: Matrix,
}

/// What an LP's prices prove.
pub struct Verdict {
    pub prices: Prices,
    pub bound: i64,
    pub estimate: f64,
    /// The columns of the view that an answer above the cutoff may use.
    pub useful: Vec<u32>,
}

impl View {
    pub fn new(pool: &Pool, columns: Vec<u32>, demands: &[Demand], meter: &mut Meter) -> Self {
        let mut masks = vec![0u128; pool.columns.len()];
        for (bit, demand) in demands.iter().enumerate() {
            demand.columns.indices().for_each(|column| masks[column] |= 1 << bit);
        }
        let mut matrix = Matrix::default();
        for &column in &columns {
            let mut mask = masks[column as usize];
            let rows = std::iter::from_fn(|| {
                let bit = (mask != 0).then(|| mask.trailing_zeros())?;
                mask &= mask - 1;
                Some(pool.rows.len() as u32 + bit)
            });
            matrix.push_with(pool.columns.get(column as usize), rows);
        }
        meter.spend(2 * masks.len() + 30 * columns.len() + matrix.span_count());
        let rows =
            pool.rows.iter().copied().chain(demands.iter().map(|demand| demand.row)).collect();
        Self { columns, rows, matrix }
    }

    pub fn place_of(&self, column: u32) -> u32 {
        self.columns.partition_point(|&other| other < column) as u32
    }

    pub fn in_pool(&self, shares: Vec<(u32, f64)>) -> Vec<(u32, f64)> {
        shares.into_iter().map(|(column, share)| (self.columns[column as usize], share)).collect()
    }

    pub fn judge(
        &self,
        rows: &[Row],
        suggested: &[f64],
        task: &Task,
        meter: &mut Meter,
    ) -> Verdict {
        let prices = Prices::round(rows, suggested.iter().copied());
        let of_columns = prices.of_columns(&self.matrix);
        let line = prices.line(rows, 0..rows.len(), of_columns.iter().copied().max().unwrap_or(0));
        let floor = line.floor(task.disks, task.cutoff);
        let useful: Vec<u32> =
            (0..).zip(of_columns).filter(|&(_, price)| price > floor).map(|(at, _)| at).collect();
        meter.spend(8 * rows.len() + self.matrix.span_count());
        if useful.is_empty() {
            meter.control.note(Rule::PriceBound);
        } else if useful.len() < self.columns.len() {
            meter.control.note(Rule::PriceFixing);
        }
        Verdict {
            prices,
            bound: line.bound(task.disks),
            estimate: line.estimate(task.disks),
            useful,
        }
    }

    /// The useful columns and those that the LP has in use, as the pool numbers them.
    pub fn live(&self, verdict: &Verdict, lp: &Lp) -> Vec<u32> {
        let mut live = verdict.useful.clone();
        live.extend(lp.shares().into_iter().map(|(column, _)| column));
        live.sort();
        live.dedup();
        live.into_iter().map(|column| self.columns[column as usize]).collect()
    }

    /// With one disk, or a disk for every column, greed is exact. Returns the weight.
    pub fn take_plainly(&self, task: &mut Task, meter: &mut Meter) -> i64 {
        let mut swaps = Swaps::new(&task.pool.rows, &task.pool.columns);
        if self.columns.len() <= task.disks {
            self.columns.iter().for_each(|&column| swaps.add(column));
        } else {
            swaps.polish(&self.columns, 1, meter);
        }
        let (picks, stopped) =
            (task.pool.picks(swaps.weight, &swaps.chosen), meter.control.should_stop());
        let bound = if stopped { task.pool.total } else { picks.weight };
        task.offer(picks);
        bound
    }

    /// Offers an answer near the LP's. A thorough one may use any live column.
    pub fn round(&self, lp: &Lp, thorough: bool, task: &mut Task, meter: &mut Meter) {
        let shares = self.in_pool(lp.shares());
        let mut swaps = Swaps::new(&task.pool.rows, &task.pool.columns);
        swaps.round(&shares, task.disks, meter);
        let used: Vec<u32> = shares.iter().map(|&(column, _)| column).collect();
        swaps.polish(&used, task.disks, meter);
        if (thorough || swaps.weight >= task.best.weight)
            && (swaps.weight as f64) < lp.covered(&self.rows) - 0.5
        {
            swaps.polish(&self.columns, task.disks, meter);
        }
        let picks = task.pool.picks(swaps.weight, &swaps.chosen);
        task.offer(picks);
    }
}
