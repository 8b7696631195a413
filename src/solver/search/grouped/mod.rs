//! The LP of disks with capacities, over groups of points that share a rate.
//!
//! With a row for each point, a town that its disks just serve would make every one of them tight.
//! So the `master` has a row for each group, which can only raise its value, and any rates give a true
//! bound. A flow then tells what the master's values really serve, and its minimum cut splits the
//! groups. Once none splits and no column enters, the values solve the LP of all the points.

mod grouping;
mod master;
mod pricing;
mod refining;

use grouping::Grouping;
use master::{Disk, Filling, Master};

use super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, PerRow, RowId};
use crate::solver::base::spans::{self, Span};
use crate::solver::bound::earnings::Rate;
use crate::solver::bound::lagrangian::LagrangianBound;
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Meter, Technique};
use crate::solver::lp::ColumnValue;
use crate::solver::pool::Pool;

/// A smaller value is the perturbation's.
const UNUSED: f64 = 1e-5;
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
    /// The last bound and the lowest before it, unrounded.
    bounds: [f64; 2],
    /// What the last master came to, less the fixed disks' own loads.
    value: f64,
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
            bounds: [f64::INFINITY; 2],
            value: 0.0,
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
}
