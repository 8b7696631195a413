//! The LP of an explicit matrix, tightened by odd-set cuts round by round.
//!
//! The first-order method works on the few columns that are priced near the top. After each run all
//! columns are priced, which with a `repair` gives a true bound, and the `separation` finds new
//! cuts. No round waits for the LP to be solved, since its inexact values give good cuts already.

mod history;
mod repair;
mod separation;
mod start;

use fastrand::Rng;
pub use history::History;
use repair::Appraisal;
use rustc_hash::FxHashSet;
use separation::Separator;
pub use start::CutStart;

use super::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use super::base::matrix::{Matrix, Transpose};
use super::bound::budget::BudgetRow;
use super::bound::lagrangian::Prices;
use super::bound::odd_sets::Cuts;
use super::bound::priced::{Charges, Priced};
use super::bound::row::Row;
use super::control::{Charge, Counter, Meter, Technique};
use super::lp::{Budget, ColumnValue, FirstOrder};

/// What a row takes, in the iterates of a run and in the separation.
const BYTES_PER_ROW: usize = 2 * FirstOrder::BYTES_PER_ROW + 64;

/// What a column takes in the arrays of prices and ranks.
const BYTES_PER_COLUMN: usize = 48;

/// The columns that the first-order method sees, and the matrix and the cuts over them alone.
#[derive(Default)]
struct Working {
    columns: PerColumn<ColumnId>,
    matrix: Matrix,
    cuts: Cuts,
}

pub struct CuttingPlanes<'a> {
    rows: &'a PerRow<Row>,
    matrix: &'a Matrix,
    by_row: Transpose,
    cuts: Cuts,
    charges: Option<&'a Charges>,
    /// For each cut, how many rounds in a row it has had no price.
    idle_rounds: Vec<usize>,
    working: Working,
    lp: FirstOrder,
    appraisal: Appraisal,
    random: Rng,
    charge: Charge,
}

impl<'a> CuttingPlanes<'a> {
    /// About what one takes, for a matrix whose transpose takes so many bytes.
    pub fn bytes_for(rows: usize, matrix: &Matrix, transpose_bytes: usize) -> usize {
        BYTES_PER_ROW * rows
            + BYTES_PER_COLUMN * matrix.len()
            + matrix.bytes()
            + 2 * transpose_bytes
    }

    pub fn new(
        rows: &'a PerRow<Row>,
        matrix: &'a Matrix,
        budget: Budget,
        values: &[ColumnValue],
        start: &CutStart,
        meter: &mut Meter,
    ) -> Self {
        let (by_row, mut cuts) = (matrix.transpose(rows.len()), Cuts::default());
        meter.spend(20 * by_row.span_count());
        start.sets().for_each(|set| meter.spend(cuts.add(set, &by_row)));
        let at = start.iterate(rows.len(), values, meter.tuning);
        let appraisal = Appraisal::new(rows, matrix, &cuts, &at, meter);
        let seed = appraisal.of_columns.iter().sum::<f64>().to_bits();
        Self {
            rows,
            matrix,
            idle_rounds: vec![0; cuts.len()],
            working: Working { columns: matrix.keys().collect(), ..Working::default() },
            lp: FirstOrder::new(rows, budget, at),
            appraisal,
            random: Rng::with_seed(seed),
            charge: meter.charge(Self::bytes_for(rows.len(), matrix, by_row.bytes())),
            by_row,
            cuts,
            charges: None,
        }
    }

    /// The same under a problem's limits. Money then takes the place of the count, in the steps alone.
    pub fn charged(mut self, charges: &'a Charges) -> Self {
        self.lp.budget =
            charges.budget.as_ref().map_or(self.lp.budget, |it| Budget::Money(it.mean_columns()));
        self.charges = Some(charges);
        let mut of_columns = std::mem::take(&mut self.appraisal.of_columns);
        self.level_costs(&mut of_columns);
        self.appraisal.of_columns = of_columns;
        self
    }

    fn budget(&self) -> Option<&'a BudgetRow> {
        self.charges?.budget.as_ref()
    }

    /// Makes columns comparable, as if each had the mean cost.
    fn level_costs(&self, of_columns: &mut PerColumn<f64>) {
        if let Some(budget) = self.budget() {
            let (mean, price) = (budget.mean_columns(), self.lp.current.disk_price);
            of_columns
                .iter_mut()
                .zip(&budget.shares)
                .for_each(|(it, share)| *it -= (share * mean - 1.0) * price);
        }
    }

    /// The columns in use.
    pub fn values(&self) -> Vec<ColumnValue> {
        let in_matrix =
            |it: ColumnValue| ColumnValue::new(self.working.columns[it.column], it.value);
        self.lp.current.used().map(in_matrix).collect()
    }

    /// The weight that the values cover.
    pub fn covered(&self) -> f64 {
        self.lp.covered()
    }

    pub fn save(&self) -> CutStart {
        CutStart::new(&self.lp.current, self.cuts.iter().map(|cut| cut.points))
    }

    /// Renews the cuts and the working columns, takes some steps, and prices every column.
    pub fn round(&mut self, rounds_before: usize, meter: &mut Meter) -> Priced {
        let steps = meter.tuning.cut_steps + meter.tuning.cut_step_growth * rounds_before;
        if rounds_before > 0 {
            if self.working.matrix.len() == 0 {
                self.renew_columns(meter);
            }
            let Working { matrix, cuts, .. } = &self.working;
            let run_effort = (steps * self.lp.step_effort(matrix, cuts)) as f64;
            let effort = (run_effort * meter.tuning.separation_share) as u64;
            meter.run(Technique::OddSetCuts, |meter| self.renew_cuts(effort, meter));
        }
        meter.run(Technique::LpWithCuts, |meter| {
            self.renew_columns(meter);
            let Working { matrix, cuts, .. } = &self.working;
            let held = 2 * self.cuts.bytes() + cuts.bytes() + 64 * cuts.len();
            self.charge
                .resize(held + Self::bytes_for(self.rows.len(), self.matrix, self.by_row.bytes()));
            self.lp.run(matrix, cuts, steps, meter);
            self.price(meter)
        })
    }

    fn price(&mut self, meter: &mut Meter) -> Priced {
        let (Self { rows, matrix, .. }, at) = (&*self, &self.lp.current);
        let mut appraisal = Appraisal::new(rows, matrix, &self.cuts, at, meter);
        self.level_costs(&mut appraisal.of_columns);
        let mut used: Vec<_> =
            self.values().iter().map(|it| appraisal.of_columns[it.column]).collect();
        used.sort_by(f64::total_cmp);
        let rank = (used.len() as f64 * meter.tuning.repair_rank) as usize;
        // Money that is left over is worth its price, where a disk that is left over is worth nothing.
        let ceiling =
            used.get(rank).copied().filter(|_| self.budget().is_none()).unwrap_or(at.disk_price);
        let mut suggested = appraisal.repaired(matrix, ceiling, meter);
        self.budget()
            .into_iter()
            .for_each(|it| suggested[it.id] = -at.disk_price * it.mean_columns());
        let mut prices = Prices::round(rows, suggested.into_iter());
        let of_columns = prices.with_cuts(rows, matrix, &self.cuts, &at.cut_prices);
        meter.spend(
            20 * rows.len() + 10 * matrix.len() + matrix.span_count() + 5 * self.cuts.entries(),
        );
        let priced =
            self.charges.unwrap_or(&Charges::default()).apply(rows, matrix, prices, of_columns);
        self.appraisal = appraisal;
        priced
    }

    /// Drops the cuts that have long had no price, and spends `effort` on finding broken ones.
    fn renew_cuts(&mut self, effort: u64, meter: &mut Meter) {
        let (at, tuning) = (&mut self.lp.current, meter.tuning);
        for (idle, &price) in self.idle_rounds.iter_mut().zip(&at.cut_prices) {
            *idle = if price > 0.0 { 0 } else { *idle + 1 };
        }
        let stays: Vec<bool> =
            self.idle_rounds.iter().map(|&it| it < tuning.idle_cut_rounds).collect();
        self.cuts = self.cuts.select(&stays);
        let kept =
            at.cut_prices.iter().zip(&self.idle_rounds).zip(stays).filter(|(_, stays)| *stays);
        (at.cut_prices, self.idle_rounds) = kept.map(|((&price, &idle), _)| (price, idle)).unzip();
        meter.spend(30 * self.cuts.len() + 3 * self.cuts.entries());
        if meter.memory().available() < 2 * self.cuts.bytes() {
            return;
        }

        let (matrix, spare) = (&self.working.matrix, &self.appraisal.spare);
        let separator = Separator::new(self.rows, matrix, at, spare, &mut self.random, meter);
        let most = tuning.least_new_cuts + (tuning.new_cut_share * self.rows.len() as f64) as usize;
        let mut sets = meter.within(effort, |meter| separator.find(most, meter));
        let known: FxHashSet<&[RowId]> = self.cuts.iter().map(|cut| cut.points).collect();
        sets.sort_unstable();
        sets.dedup();
        sets.retain(|set| !known.contains(&set[..]));
        meter.count(Counter::Columns, sets.len());
        sets.iter().for_each(|set| meter.spend(self.cuts.add(set, &self.by_row)));
        self.idle_rounds.resize(self.cuts.len(), 0);
    }

    /// Works on the columns in use, the highest priced, and the best of each stretch of the matrix,
    /// since the highest are often near twins.
    fn renew_columns(&mut self, meter: &mut Meter) {
        let (used, prices, tuning) = (self.values(), &self.appraisal.of_columns, meter.tuning);
        let mut values = PerColumn::from(vec![0.0; prices.len()]);
        used.iter().for_each(|used| values[used.column] = used.value);
        let mut idle: Vec<ColumnId> = prices.keys().filter(|&it| values[it] == 0.0).collect();
        let by_price = |a: &ColumnId, b: &ColumnId| prices[*b].total_cmp(&prices[*a]);
        let count = |share: f64| tuning.spare_columns + (used.len() as f64 * share) as usize;

        let stretches = idle.chunks(idle.len() / count(tuning.stretch_columns) + 1);
        let mut columns: Vec<_> =
            stretches.flat_map(|it| it.iter().copied().min_by(by_price)).collect();
        let highest = count(tuning.highest_columns);
        if highest < idle.len() {
            idle.select_nth_unstable_by(highest, by_price);
            idle.truncate(highest);
        }
        columns.extend(idle.into_iter().chain(used.iter().map(|used| used.column)));
        columns.sort_unstable();
        columns.dedup();

        let mut rank = PerColumn::from(vec![ColumnId::new(0); prices.len() + 1]);
        let mut below = 0;
        for (column, rank) in rank.iter_mut_enumerated() {
            *rank = ColumnId::from(below);
            below += usize::from(columns.get(below) == Some(&column));
        }
        self.lp.current.values = columns.iter().map(|&column| values[column]).collect();
        let (matrix, cuts) = (self.matrix.select(&columns), self.cuts.renumber(&rank));
        meter.spend(20 * prices.len() + 2 * matrix.span_count() + 5 * self.cuts.entries());
        if let Some(budget) = self.budget() {
            let mean = budget.mean_columns();
            self.lp.costs = columns.iter().map(|&column| budget.shares[column] * mean).collect();
        }
        self.working = Working { columns: columns.into(), matrix, cuts };
    }
}
