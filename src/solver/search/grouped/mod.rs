//! The LP of disks with capacities, over groups of points that share a rate.
//!
//! With a row for each point, a town that its disks just serve would make every one of them tight.
//! So the `master` has a row for each group, which can only raise its value, and any rates give a true
//! bound. A flow then tells what the master's values really serve, and its minimum cut splits the
//! groups. Once none splits and no column enters, the values solve the LP of all the points.

mod grouping;
mod master;

use grouping::Grouping;
use master::{Disk, Filling, Master};

use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::flow::Flow;
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow, RowId};
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::earnings::{Rate, earning};
use crate::solver::bound::lagrangian::{LagrangianBound, Prices};
use crate::solver::bound::priced::Priced;
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Meter, Technique};
use crate::solver::lp::ColumnValue;
use crate::solver::pool::Pool;

/// A smaller value is the perturbation's.
const UNUSED: f64 = 1e-5;
/// The price of a column that has been fixed.
const OUT: Price = Price(-1 << 61);
/// What a point takes in the groupings, the flow and the prices.
const BYTES_PER_POINT: usize = 120;

pub struct Grouped<'a> {
    pool: &'a Pool,
    matrix: &'a NodeMatrix,
    disks: usize,
    /// Of the points, which are the first rows.
    prefix: PerRow<Weight>,
    /// What each fixed disk serves without any others.
    loads: Vec<Weight>,
    groups: Grouping,
    /// The groups joined by their last rates, the highest first.
    levels: Grouping,
    rates: Vec<Rate>,
    /// With this many groups, the next are made from the levels.
    most_groups: usize,
    /// The columns that are not fixed, and those of them that the master sees.
    pub left: Vec<ColumnId>,
    working: Vec<ColumnId>,
    is_complete: bool,
    pub values: Vec<ColumnValue>,
    /// How the values share out their capacity, and what that adds to the fixed disks.
    start: Vec<Filling>,
    pub served: f64,
    _charge: Charge,
}

/// Where the LP of a whole pool has come to.
pub struct RootRates {
    pub of_rows: PerRow<Rate>,
    pub bound: LagrangianBound,
    pub values: Vec<ColumnValue>,
    pub served: f64,
}

pub fn root_rates(
    pool: &Pool,
    disks: usize,
    start: &[ColumnValue],
    meter: &mut Meter,
) -> RootRates {
    let matrix = NodeMatrix::new(pool, pool.columns.keys().collect(), &[], disks, meter);
    let (mut lp, mut rounds) = (Grouped::new(pool, &matrix, disks, start, None, meter), 0);
    let bound = meter.run(Technique::GroupedLp, |meter| {
        loop {
            let bound = lp.solve(meter).bound;
            rounds += 1;
            if lp.refine(meter)
                || bound.estimate(disks) < lp.served + 0.01
                || rounds >= meter.tuning.root_rate_rounds
                || meter.control.should_stop()
            {
                break bound;
            }
        }
    });
    let of_rows = lp.levels.of_rows.iter().map(|&level| lp.rates[level as usize]).collect();
    RootRates { of_rows, bound, values: lp.values, served: lp.served }
}

impl<'a> Grouped<'a> {
    pub fn new(
        pool: &'a Pool,
        matrix: &'a NodeMatrix,
        disks: usize,
        start: &[ColumnValue],
        groups: Option<&Vec<u32>>,
        meter: &mut Meter,
    ) -> Self {
        let mut prefix = PerRow::new();
        let points = usize::from(pool.rows.partition_point(Row::is_point));
        spans::prefix_sums(pool.rows.raw[..points].iter().map(|row| row.weight), &mut prefix);
        let alone = pool
            .limits
            .capacities
            .as_ref()
            .filter(|it| !it.fixed.is_empty())
            .map(|it| it.flow(&pool.rows));
        let groups = Grouping::new(groups.map_or_else(|| vec![0; points], Vec::clone));
        let mut lp = Self {
            pool,
            matrix,
            disks,
            prefix,
            loads: alone.map_or_else(Vec::new, |flow| {
                (0..pool.limits.fixed().len()).map(|it| flow.load(it)).collect()
            }),
            levels: groups.clone(),
            groups,
            rates: Vec::new(),
            most_groups: 0,
            left: matrix.columns.keys().collect(),
            working: start.iter().map(|used| used.column).collect(),
            is_complete: false,
            values: Vec::new(),
            start: Vec::new(),
            served: 0.0,
            _charge: meter.charge(BYTES_PER_POINT * points),
        };
        lp.working.sort_unstable();
        lp.working.dedup();
        lp.take_values(start.to_vec());
        lp.refine(meter);
        lp
    }

    /// The values, and 0 for the other columns that the master sees.
    pub fn working_values(&self) -> Vec<ColumnValue> {
        let idle = self
            .working
            .iter()
            .filter(|&it| self.values.binary_search_by_key(it, |used| used.column).is_err());
        idle.map(|&column| ColumnValue::new(column, 0.0))
            .chain(self.values.iter().copied())
            .collect()
    }

    pub fn groups_by_rate(&self) -> Vec<u32> {
        self.levels.of_rows.raw.clone()
    }

    /// Fixes all other columns. True if one of those was in use.
    pub fn keep(&mut self, unfixed: &[ColumnId]) -> bool {
        let (is_kept, used) =
            (|column: &ColumnId| unfixed.binary_search(column).is_ok(), self.values.len());
        self.left.retain(is_kept);
        self.working.retain(is_kept);
        self.values.retain(|used| is_kept(&used.column));
        self.values.len() < used
    }

    fn take_values(&mut self, mut values: Vec<ColumnValue>) {
        values.sort_by_key(|used| used.column);
        values.dedup_by(|next, sum| {
            next.column == sum.column && {
                sum.value += next.value;
                true
            }
        });
        values.retain(|used| used.value > UNUSED);
        self.values = values;
    }

    /// Its rows and its capacity.
    fn disk(&self, disk: Disk) -> (&'a [Span<RowId>], Weight) {
        let limits = &self.pool.limits;
        match disk {
            Disk::Column(column) => {
                (&self.matrix.columns[column], limits.capacity(self.matrix.in_pool[column]))
            }
            Disk::Fixed(fixed) => (&limits.fixed()[fixed].rows, limits.fixed()[fixed].capacity),
        }
    }

    fn points(&self, rows: &'a [Span<RowId>]) -> impl Iterator<Item = Span<RowId>> + use<'a> {
        let end = RowId::from(self.prefix.len() - 1);
        rows.iter()
            .take_while(move |it| it.start < end)
            .map(move |it| Span { start: it.start, end: it.end.min(end) })
    }

    fn inside(&self, rows: &'a [Span<RowId>]) -> Weight {
        self.points(rows).map(|it| self.prefix[it.end] - self.prefix[it.start]).sum()
    }

    /// Over the working columns and the groups as they are.
    pub fn master(&self, meter: &mut Meter) -> Master<'a> {
        let disks = self
            .working
            .iter()
            .map(|&it| Disk::Column(it))
            .chain((0..self.loads.len()).map(Disk::Fixed));
        let mut tally = self.groups.tally();
        let mut master = Master::new(self.matrix, self.groups.weights(&self.prefix));
        for disk in disks {
            let (rows, capacity) = self.disk(disk);
            master.add_disk(
                disk,
                self.groups.histogram(self.points(rows), &self.prefix, &mut tally, meter).to_vec(),
                capacity,
            );
        }
        master
    }

    /// What a master comes to from the last values.
    pub fn value_of(&self, master: &Master, meter: &mut Meter) -> f64 {
        master.solve(&self.start, self.disks, meter).value
    }

    /// Solves the master, and prices every column by its rates.
    pub fn solve(&mut self, meter: &mut Meter) -> Priced {
        let solved = self.master(meter).solve(&self.start, self.disks, meter);
        self.take_values(solved.values);
        (self.levels, self.rates) = self.groups.joined_by(&solved.rates);
        let (prices, of_columns) = self.price(&solved.constraints, meter);

        let mut charged = of_columns.clone();
        self.matrix.budget.iter().for_each(|budget| budget.charge(&prices, &mut charged));
        let least = Price((solved.disk_price * prices.unit()) as i64)
            + Price(1).max(self.pool.total.to_price(prices.shift).share(1e-12));
        self.renew_columns(&charged, least, meter);
        self.is_complete &= solved.is_optimal;
        self.matrix.charge(&self.matrix.rows, prices, of_columns)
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

    /// Finds what the values serve, and splits the groups by the minimum cut. True if the LP is solved.
    pub fn refine(&mut self, meter: &mut Meter) -> bool {
        let rows = &self.pool.rows.raw[..self.prefix.len() - 1];
        let shift =
            self.prefix.last().map_or(0, |total| total.0.max(1).leading_zeros().saturating_sub(12));
        let unit = (1u64 << shift) as f64;
        let mut flow = Flow::new(rows.iter().map(|row| Weight(row.weight.0 << shift)));
        let disks = self
            .values
            .iter()
            .map(|it| (Disk::Column(it.column), it.value))
            .chain((0..self.loads.len()).map(|it| (Disk::Fixed(it), 1.0)));
        let disks = Vec::from_iter(disks);
        for &(disk, value) in &disks {
            let ((held, capacity), part) = (self.disk(disk), |it: Weight| it.share(value * unit));
            let arcs = self
                .points(held)
                .flat_map(Span::range)
                .map(|row| (row.into(), part(rows[row].weight)));
            flow.connect(
                arcs,
                if self.inside(held) <= capacity { Weight::MAX } else { part(capacity) },
            );
        }
        flow.augment();
        self.served =
            flow.served.as_f64() / unit - self.loads.iter().copied().sum::<Weight>().as_f64();

        let mut is_wanting: PerRow<bool> =
            flow.unserved.iter().map(|&it| it > Weight::ZERO).collect();
        flow.relievable().into_iter().for_each(|(row, _)| is_wanting[row] = true);
        let are_many = self.groups.count > self.most_groups;
        let (before, coarse) =
            (self.groups.count, if are_many { &self.levels } else { &self.groups });
        self.groups = coarse.split_by(&is_wanting);
        if are_many {
            self.most_groups = (meter.tuning.group_excess * self.groups.count as f64) as usize
                + meter.tuning.entering_columns;
        }

        let mut tally = self.groups.tally();
        let filling = |(slot, &(disk, value)): (usize, &(Disk, f64))| {
            let sent =
                tally.sum(flow.sent(slot).map(|(row, sent)| (self.groups.of_rows[row], sent)));
            Filling {
                disk,
                value,
                served: sent
                    .iter()
                    .map(|&(group, sent)| (group, sent.as_f64() / unit / value))
                    .collect(),
            }
        };
        self.start = disks.iter().enumerate().map(filling).collect();
        meter.spend(2 * flow.ticks + 15 * rows.len());
        self.is_complete && !are_many && self.groups.count == before
    }
}
