//! The LP over groups of points, by column generation. A column is one way in which a disk fills its
//! capacity from the groups.

use super::super::node_matrix::NodeMatrix;
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId};
use crate::solver::base::spans::SpanSet;
use crate::solver::bound::earnings::Rate;
use crate::solver::bound::row::{self, Row};
use crate::solver::control::{Counter, Meter};
use crate::solver::lp::{ColumnValue, Columns, Simplex};

/// A column of the node, or a fixed disk of its pool.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disk {
    Column(ColumnId),
    Fixed(usize),
}

/// What a whole disk serves of each group, and how much of a disk does so.
pub struct Filling {
    pub disk: Disk,
    pub value: f64,
    pub served: Vec<(u32, f64)>,
}

/// A row, and an entry there.
type Term = (RowId, f64);

#[derive(Clone)]
struct Member {
    disk: Disk,
    held: Vec<(u32, Weight)>,
    capacity: Weight,
    /// It has room for all that it holds, so there is only one way to fill it.
    is_light: bool,
    constraints: Vec<Term>,
}

#[derive(Default)]
struct Fillings(PerColumn<(Disk, Vec<Term>)>);

#[derive(Clone)]
pub struct Master<'a> {
    matrix: &'a NodeMatrix,
    /// The groups, the node's constraints, and one for each disk that there is only one of.
    rows: PerRow<Row>,
    groups: usize,
    first_constraint: usize,
    penalty: Weight,
    members: Vec<Member>,
}

pub struct Solved {
    /// A column may come several times.
    pub values: Vec<ColumnValue>,
    pub rates: Vec<Rate>,
    pub constraints: Vec<f64>,
    pub disk_price: f64,
    pub is_optimal: bool,
    pub value: f64,
}

impl<'a> Master<'a> {
    pub fn new(matrix: &'a NodeMatrix, groups: Vec<Weight>) -> Self {
        let first_constraint = matrix.rows.partition_point(Row::is_point).index();
        let rows: PerRow<Row> = groups
            .iter()
            .copied()
            .map(Row::point)
            .chain(matrix.rows.raw[first_constraint..].iter().copied())
            .collect();
        Self {
            matrix,
            penalty: row::total_weight(&rows),
            rows,
            groups: groups.len(),
            first_constraint,
            members: Vec::new(),
        }
    }

    /// They come in order.
    pub fn add_disk(&mut self, disk: Disk, held: Vec<(u32, Weight)>, capacity: Weight) {
        let moved = |row: RowId| RowId::from(row.index() - self.first_constraint + self.groups);
        let mut constraints = Vec::new();
        if let Disk::Column(column) = disk {
            let spans = &self.matrix.columns[column];
            let rows =
                spans[spans.partition_point(|it| it.end.index() <= self.first_constraint)..].ids();
            constraints.extend(
                rows.filter(|row| row.index() >= self.first_constraint)
                    .map(|row| (moved(row), 1.0)),
            );
            constraints.extend(
                self.matrix.charges.budget.as_ref().map(|it| (moved(it.id), it.shares[column])),
            );
        }
        let is_light = held.iter().map(|it| it.1).sum::<Weight>() <= capacity;
        if self.matrix.charges.disks_once.is_some() || matches!(disk, Disk::Fixed(_)) {
            constraints.push((self.rows.push_and_get_key(Row::at_most(1, self.penalty)), 1.0));
        }
        self.members.push(Member { disk, held, capacity, is_light, constraints });
    }

    /// The same with one more constraint, on some of the columns.
    pub fn with_row(&self, row: Row, holds: impl Fn(ColumnId) -> bool) -> Self {
        let mut master = self.clone();
        let id = master.rows.push_and_get_key(row);
        let members = master
            .members
            .iter_mut()
            .filter(|it| matches!(it.disk, Disk::Column(column) if holds(column)));
        members.for_each(|member| member.constraints.push((id, 1.0)));
        master
    }

    fn column(
        &self,
        member: &Member,
        served: impl Iterator<Item = (u32, f64)>,
    ) -> (Disk, Vec<Term>) {
        let share = |(group, served): (u32, f64)| {
            (RowId::new(group), served / self.rows[RowId::new(group)].weight.as_f64())
        };
        let mut terms = Vec::from_iter(served.map(share).chain(member.constraints.iter().copied()));
        terms.sort_unstable_by_key(|term| term.0);
        (member.disk, terms)
    }

    /// The filling that takes the best-paid groups first.
    fn best_filling(&self, member: &Member, rates: &[f64]) -> (Disk, Vec<Term>) {
        let (mut held, mut room) = (member.held.clone(), member.capacity);
        held.sort_unstable_by(|a, b| {
            rates[b.0 as usize].total_cmp(&rates[a.0 as usize]).then(a.0.cmp(&b.0))
        });
        let served = held.into_iter().map_while(|(group, weight)| {
            let served = weight.min(room);
            room -= served;
            (served > Weight::ZERO).then_some((group, served.as_f64()))
        });
        self.column(member, served)
    }

    pub fn solve(&self, start: &[Filling], disks: usize, meter: &mut Meter) -> Solved {
        let (mut fillings, mut values, mut rates) =
            (Fillings::default(), Vec::new(), vec![0.0; self.groups]);
        for member in &self.members {
            let used =
                start.binary_search_by_key(&member.disk, |it| it.disk).ok().map(|at| &start[at]);
            let column = match used {
                _ if member.is_light => self.best_filling(member, &rates),
                Some(used) => self.column(member, used.served.iter().copied()),
                None => continue,
            };
            let column = fillings.0.push_and_get_key(column);
            values.extend(used.map(|used| ColumnValue::new(column, used.value)));
        }
        let mut lp = Simplex::new(&self.rows, 0.., &fillings, disks, &values);
        let mut is_optimal = false;
        for _ in 0..meter.tuning.most_filling_rounds {
            meter.within(u64::MAX, |meter| lp.solve_primal(&fillings, meter));
            rates = lp
                .prices()
                .iter()
                .zip(&self.rows)
                .take(self.groups)
                .map(|(price, row)| price / row.weight.as_f64())
                .collect();
            let (before, mut improving) = (fillings.0.len(), Vec::new());
            for member in self.members.iter().filter(|it| !it.is_light) {
                meter.spend(150 + 25 * member.held.len());
                let column = fillings.0.push_and_get_key(self.best_filling(member, &rates));
                let gain = lp.gain_of(&fillings, column);
                improving.extend(gain.zip(fillings.0.pop()));
            }
            improving.sort_by(|a, b| b.0.total_cmp(&a.0));
            fillings
                .0
                .extend(improving.into_iter().take(meter.tuning.entering_fillings).map(|it| it.1));
            meter.count(Counter::Columns, fillings.0.len() - before);
            is_optimal = fillings.0.len() == before && !meter.control.should_stop();
            if fillings.0.len() == before {
                break;
            }
        }
        let of_column = |used: ColumnValue| match fillings.0[used.column].0 {
            Disk::Column(column) => Some(ColumnValue::new(column, used.value)),
            Disk::Fixed(_) => None,
        };
        Solved {
            values: lp.values().into_iter().filter_map(of_column).collect(),
            rates: rates.into_iter().map(Rate::round).collect(),
            constraints: lp.prices()[self.groups..]
                [..self.matrix.rows.len() - self.first_constraint]
                .to_vec(),
            disk_price: lp.disk_price(),
            value: lp.value(&self.rows),
            is_optimal,
        }
    }
}

impl Columns for Fillings {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn steps_per_column(&self) -> usize {
        self.0.last().map_or(0, |(_, terms)| terms.len())
    }

    #[inline]
    fn entry(&self, column: ColumnId, row: RowId) -> f64 {
        let terms = &self.0[column].1;
        terms.binary_search_by_key(&row, |term| term.0).map_or(0.0, |at| terms[at].1)
    }

    #[inline]
    fn disks(&self, column: ColumnId) -> f64 {
        f64::from(u8::from(matches!(self.0[column].0, Disk::Column(_))))
    }

    #[inline]
    fn price(&self, column: ColumnId, prices: &PerRow<f64>, _: &PerRow<f64>) -> f64 {
        self.0[column].1.iter().map(|&(row, entry)| entry * prices[row]).sum()
    }

    #[inline]
    fn spread(&self, column: ColumnId, value: f64, differences: &mut PerRow<f64>) {
        for &(row, entry) in &self.0[column].1 {
            differences[row] += value * entry;
            differences[row.next()] -= value * entry;
        }
    }
}
