//! Answers that keep to a pool's limits: greed, rounding, and taking disks away to place them anew.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::flow::{Flow, Slot};
use crate::solver::base::ids::{ColumnId, PerColumn, PerRow, RowId};
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::control::{Charge, Meter};
use crate::solver::lp::ColumnValue;
use crate::solver::pool::{Choice, Pool};

/// Some columns of a pool that are an answer, and what they serve.
pub struct Exchange<'a> {
    pool: &'a Pool,
    flow: Flow,
    /// What the fixed disks serve by themselves.
    base: Weight,
    placed: Vec<(ColumnId, Slot)>,
    money: Cost,
    /// How many of the placed disks rule each column out.
    barred: PerColumn<u32>,
    /// What a new disk could take over from a full one, and the rows where there is any.
    relief: PerRow<Weight>,
    relieved: Vec<RowId>,
    is_relief_stale: bool,
    prefix: PerRow<Weight>,
    charge: Charge,
}

impl<'a> Exchange<'a> {
    pub fn new(pool: &'a Pool, meter: &Meter) -> Self {
        let empty = || Flow::new(pool.rows.iter().map(|row| row.weight));
        let flow = pool.limits.capacities.as_ref().map_or_else(empty, |it| it.flow(&pool.rows));
        let bytes = (Flow::BYTES_PER_ROW + 16) * pool.rows.len() + 44 * pool.columns.len();
        Self {
            pool,
            base: flow.served,
            flow,
            placed: Vec::new(),
            money: pool.limits.budget(),
            barred: vec![0; pool.columns.len()].into(),
            relief: vec![Weight::ZERO; pool.rows.len()].into(),
            relieved: Vec::new(),
            is_relief_stale: true,
            prefix: PerRow::new(),
            charge: meter.charge(bytes),
        }
    }

    pub fn weight(&self) -> Weight {
        self.flow.served - self.base
    }

    /// Its columns are in the order that they were placed.
    pub fn choice(&self) -> Choice {
        Choice { weight: self.weight(), columns: self.placed.iter().map(|it| it.0).collect() }
    }

    #[inline]
    fn allows(&self, column: ColumnId) -> bool {
        self.barred[column] == 0 && self.pool.limits.cost(column) <= self.money
    }

    /// Whether a column is allowed, and would add anything.
    pub fn would_gain(&mut self, column: ColumnId) -> bool {
        self.allows(column) && self.gain_range(column)[1] > Weight::ZERO
    }

    /// Places a disk, unless the limits forbid it.
    pub fn add(&mut self, column: ColumnId) {
        if self.allows(column) {
            let slot =
                self.flow.add(self.pool.columns[column].ids(), self.pool.limits.capacity(column));
            self.placed.push((column, slot));
            self.count(column, 1);
        }
    }

    /// Places the first of these, as far as they are allowed.
    pub fn add_all(&mut self, columns: impl IntoIterator<Item = ColumnId>, disks: usize) {
        for column in columns {
            if self.placed.len() < disks {
                self.add(column);
            }
        }
    }

    fn remove(&mut self, at: usize) -> ColumnId {
        let (column, slot) = self.placed.remove(at);
        self.flow.remove(slot);
        self.count(column, -1);
        column
    }

    fn count(&mut self, column: ColumnId, step: i32) {
        let limits = &self.pool.limits;
        let mut bar =
            |other: ColumnId| self.barred[other] = self.barred[other].wrapping_add_signed(step);
        match &limits.conflicts {
            Some(conflicts) => conflicts[column].ids().for_each(bar),
            None if limits.may_coincide() => {}
            None => bar(column),
        }
        self.money -= limits.cost(column) * i64::from(step);
        let arcs = Flow::BYTES_PER_ARC * self.pool.columns[column].size();
        self.charge.resize(self.charge.bytes().wrapping_add_signed(step as isize * arcs as isize));
        self.is_relief_stale = true;
    }

    fn refresh_relief(&mut self) {
        if std::mem::take(&mut self.is_relief_stale) && self.pool.limits.capacities.is_some() {
            self.relieved.drain(..).for_each(|row| self.relief[row] = Weight::ZERO);
            for (row, weight) in self.flow.relievable() {
                self.relief[row] += weight;
                self.relieved.push(row);
            }
        }
    }

    /// The least and the most that a column adds. They are equal without capacities, and the second
    /// is 0 only if the true gain is.
    fn gain_range(&mut self, column: ColumnId) -> [Weight; 2] {
        self.refresh_relief();
        let rows = &self.pool.columns[column];
        let sum = |of: &PerRow<Weight>| {
            rows.iter().flat_map(|it| &of.raw[it.range()]).copied().sum::<Weight>()
        };
        let relief = if self.relieved.is_empty() { Weight::ZERO } else { sum(&self.relief) };
        self.flow.ticks += 40 + 4 * rows.len() + rows.size() / 2;
        let unserved = sum(&self.flow.unserved);
        [unserved, unserved + relief].map(|it| it.min(self.pool.limits.capacity(column)))
    }

    /// Takes the columns that are nearly whole, then those with the most value times gain.
    pub fn round(&mut self, values: &[ColumnValue], disks: usize, meter: &mut Meter) {
        let copies = |used: &ColumnValue| {
            std::iter::repeat_n(used.column, (used.value + 1.0 - meter.tuning.sure_value) as usize)
        };
        self.add_all(values.iter().flat_map(copies), disks);
        self.add_greedily(
            values.iter().map(|used| ColumnValue::new(used.column, used.value.max(1e-3))),
            disks,
            Weight::MAX,
            meter,
        );
    }

    /// Adds the column that gains most for what it takes, until none fits, or the weight is `enough`.
    pub fn fill(
        &mut self,
        among: impl Iterator<Item = ColumnId>,
        disks: usize,
        enough: Weight,
        meter: &mut Meter,
    ) {
        self.add_greedily(among.map(|column| ColumnValue::new(column, 1.0)), disks, enough, meter);
    }

    /// Gains only fall, so a column is summed again only when it comes to the top.
    fn add_greedily(
        &mut self,
        among: impl Iterator<Item = ColumnValue>,
        disks: usize,
        enough: Weight,
        meter: &mut Meter,
    ) {
        if self.placed.len() >= disks {
            return;
        }
        let Pool { columns, limits, .. } = self.pool;
        let (of_count, money) =
            (1.0 / (disks - self.placed.len()) as f64, self.money.as_f64().max(1.0));
        let worth = |it: ColumnValue| {
            ColumnValue::new(
                it.column,
                it.value / of_count.max(limits.cost(it.column).as_f64() / money),
            )
        };
        let among = Vec::from_iter(among.filter(|it| self.allows(it.column)).map(worth));
        self.refresh_relief();
        let open = self
            .flow
            .unserved
            .iter()
            .zip(&self.relief)
            .map(|(unserved, relief)| *unserved + *relief);
        spans::prefix_sums(open, &mut self.prefix);
        // Positive floats sort as their bits do.
        let entry =
            |at: usize, gain: Weight| ((gain.as_f64() * among[at].value).to_bits(), Reverse(at));
        let first = |at: usize| {
            entry(
                at,
                columns[among[at].column].sum(&self.prefix).min(limits.capacity(among[at].column)),
            )
        };
        let mut queue: BinaryHeap<_> = (0..among.len()).map(first).filter(|it| it.0 > 0).collect();
        meter.spend(self.prefix.len() + among.len() * (14 + columns.spans_per_set()));
        // The columns whose true gains were found for this pick. After a few, the others count at their least.
        let mut tried: Vec<(usize, Weight)> = Vec::new();
        for turn in 1usize.. {
            let Some(old @ (_, Reverse(at))) = queue.pop() else { break };
            let is_stopped =
                turn % 64 == 0 && meter.control.should_stop() && meter.control.is_past_grace();
            if self.placed.len() >= disks || self.weight() >= enough || is_stopped {
                break;
            }
            let (column, before) = (among[at].column, self.weight());
            let [least, most] =
                if self.allows(column) { self.gain_range(column) } else { [Weight::ZERO; 2] };
            let known = tried
                .iter()
                .find(|it| it.0 == at)
                .map(|it| it.1)
                .or((least == most).then_some(most));
            let may_try = known.is_none() && tried.len() < meter.tuning.doubted_gains;
            let gain = known.unwrap_or(if may_try { most } else { least.max(Weight::UNIT) });
            if gain == Weight::ZERO {
                continue;
            }
            if entry(at, gain) < old {
                queue.push(entry(at, gain));
                continue;
            }
            self.add(column);
            let gain = self.weight() - before;
            if may_try && queue.peek().is_some_and(|next| next.0 > entry(at, gain).0) {
                self.remove(self.placed.len() - 1);
                tried.push((at, gain));
            } else {
                tried.clear();
            }
            queue.push(entry(at, gain));
        }
        meter.spend(std::mem::take(&mut self.flow.ticks));
    }

    /// Takes some disks away and fills up again. That is undone if it leaves less than `least`.
    fn replace(
        &mut self,
        mut gone: Vec<usize>,
        among: impl Iterator<Item = ColumnValue>,
        disks: usize,
        least: Weight,
        meter: &mut Meter,
    ) {
        gone.sort_unstable_by_key(|&at| Reverse(at));
        gone.dedup();
        let gone = Vec::from_iter(gone.into_iter().map(|at| self.remove(at)));
        let kept = self.placed.len();
        self.add_greedily(
            among.filter(|it| gone.len() > 1 || it.column != gone[0]),
            disks,
            Weight::MAX,
            meter,
        );
        if self.weight() < least {
            (kept..self.placed.len()).rev().for_each(|at| _ = self.remove(at));
            self.add_all(gone, disks);
        }
    }

    /// Fills up, then replaces each disk by the best of `among` until none gains.
    pub fn polish(
        &mut self,
        among: impl Iterator<Item = ColumnId>,
        disks: usize,
        meter: &mut Meter,
    ) {
        let among = Vec::from_iter(among.map(|column| ColumnValue::new(column, 1.0)));
        self.add_greedily(among.iter().copied(), disks, Weight::MAX, meter);
        let (mut unmoved, began) = (0, meter.spent);
        while unmoved < self.placed.len()
            && meter.spent - began < meter.tuning.polishing_effort
            && !meter.control.should_stop()
        {
            let before = self.weight();
            self.replace(vec![0], among.iter().copied(), disks, before + Weight::UNIT, meter);
            unmoved = if self.weight() > before { 0 } else { unmoved + 1 };
        }
    }

    /// Ruins and recreates for what is left of the meter: a few disks that lie together make way for
    /// greed with some noise. Losses are accepted as in simulated annealing.
    pub fn wander(mut self, disks: usize, random: &mut Rng, meter: &mut Meter) -> Choice {
        let (mut best, tuning, effort) = (self.choice(), meter.tuning, meter.left() as f64);
        let hottest = tuning.ruin_heat * best.weight.as_f64() / self.placed.len().max(1) as f64;
        while !meter.is_spent() && !self.placed.is_empty() {
            let count = self.placed.len();
            let around = self.placed[random.usize(..count)].0;
            let mut gone = Vec::from_iter(0..count);
            gone.sort_by_cached_key(|&at| self.pool.distance(around, self.placed[at].0).to_bits());
            gone.truncate(random.usize(1..=tuning.ruined_disks));
            gone.extend(random.bool().then(|| random.usize(..count)));
            let heat = hottest * meter.left() as f64 / effort;
            let least = self.weight() + Weight((heat * (1.0 - random.f64()).ln()) as i64);
            let noise = tuning.ruin_noise * random.f64();
            let among =
                self.pool.columns.keys().map(|it| ColumnValue::new(it, 1.0 - noise * random.f64()));
            self.replace(gone, among, disks, least, meter);
            meter.spend(50 * count + 4 * self.pool.columns.len());
            if self.weight() > best.weight {
                best = self.choice();
            }
        }
        best
    }

    /// Takes away each disk, the dearest first, without which the weight is still `enough`.
    pub fn trim(&mut self, enough: Weight) {
        self.placed.sort_by_key(|&(column, _)| -self.pool.limits.cost(column));
        for _ in 0..self.placed.len() {
            let column = self.remove(0);
            if self.weight() < enough {
                self.add(column);
            }
        }
    }
}
