//! From the master's rates to a price for every column, and so to a bound and to new columns.

use super::Grouped;
use super::master::Disk;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow, RowId};
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::earnings::earning;
use crate::solver::bound::lagrangian::Prices;
use crate::solver::bound::priced::Priced;
use crate::solver::control::Meter;

/// The price of a column that has been fixed.
const OUT: Price = Price(-1 << 61);

impl<'a> Grouped<'a> {
    /// Solves the master, and prices every column by its rates.
    pub fn solve(&mut self, meter: &mut Meter) -> Priced {
        let solved = self.master(meter).solve(&self.start, self.disks, meter);
        self.value = solved.value - self.loads.iter().map(|load| load.as_f64()).sum::<f64>();
        self.take_values(solved.values);
        (self.levels, self.rates) = self.groups.joined_by(&solved.rates);
        let (prices, of_columns) = self.price(&solved.constraints, meter);

        let mut charged = of_columns.clone();
        self.matrix.charges.budget.iter().for_each(|budget| budget.charge(&prices, &mut charged));
        let least = Price((solved.disk_price * prices.unit()) as i64)
            + Price(1).max(self.pool.total.to_price(prices.shift).share(1e-12));
        self.renew_columns(&charged, least, meter);
        self.is_complete &= solved.is_optimal;
        let priced =
            self.matrix.charges.apply(&self.matrix.rows, &self.matrix.columns, prices, of_columns);
        self.bounds = [priced.bound.estimate(self.disks), self.bounds[0].min(self.bounds[1])];
        priced
    }

    fn price(&self, constraints: &[f64], meter: &mut Meter) -> (Prices, PerColumn<Price>) {
        let (rows, points) = (&self.matrix.rows, self.prefix.len() - 1);
        let mut prices = Prices::round(
            rows,
            std::iter::repeat_n(0.0, points).chain(constraints.iter().copied()),
        );
        let shift = prices.shift;
        for (row, &level) in self.levels.of_rows.iter_enumerated() {
            prices.of_rows[row] = self.rates[level as usize].price(rows[row].weight, shift);
        }
        let mut paid = PerRow::new();
        spans::prefix_sums(prices.of_rows.iter().copied(), &mut paid);
        meter.spend(15 * rows.len());
        let mut tally = self.levels.tally();
        let mut price = |(rows, capacity): (&'a [Span<RowId>], Weight)| {
            meter.spend(20 + 4 * rows.len());
            let of_points: Price = self.points(rows).map(|it| paid[it.end] - paid[it.start]).sum();
            if of_points == Price::ZERO || self.inside(rows) <= capacity {
                return rows.sum(&paid);
            }
            let held = self.levels.histogram(self.points(rows), &self.prefix, &mut tally, meter);
            let earned = earning(
                held.iter().map(|&(level, weight)| (self.rates[level as usize], weight)),
                capacity,
                shift,
            );
            rows.sum(&paid) - of_points + earned.min(of_points)
        };
        let mut of_columns = PerColumn::from(vec![OUT; self.matrix.columns.len()]);
        self.left
            .iter()
            .for_each(|&column| of_columns[column] = price(self.disk(Disk::Column(column))));
        for (fixed, load) in self.loads.iter().enumerate() {
            let disk = self.disk(Disk::Fixed(fixed));
            prices.of_disks.extend(
                disk.0.first().map(|first| (first.start, price(disk) - load.to_price(shift))),
            );
        }
        (prices, of_columns)
    }

    /// Takes in the best column of each stretch of those that would enter, since the highest of all
    /// are often near twins. It drops the worst idle ones once they are many.
    fn renew_columns(&mut self, prices: &PerColumn<Price>, least: Price, meter: &mut Meter) {
        let enters = |column: &ColumnId| {
            prices[*column] > least && self.working.binary_search(column).is_err()
        };
        let entering = Vec::from_iter(self.left.iter().copied().filter(enters));
        self.is_complete = entering.is_empty();
        let wanted = meter.tuning.entering_columns + self.values.len().min(2 * self.disks);
        if self.working.len() > meter.tuning.working_excess * wanted {
            self.working.sort_by_key(|&column| -prices[column]);
            self.working.truncate(meter.tuning.working_excess * wanted / 2);
            self.working.extend(self.values.iter().map(|used| used.column));
        }
        let stretches = entering.chunks(entering.len() / wanted + 1);
        self.working
            .extend(stretches.flat_map(|it| it.iter().max_by_key(|&&column| prices[column])));
        self.working.sort_unstable();
        self.working.dedup();
        meter.spend(10 * self.left.len());
    }
}
