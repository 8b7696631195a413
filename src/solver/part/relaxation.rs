//! The LP of a part for one count of disks, by column generation.
//!
//! The LP sees a few hundred candidates. Its prices go to the trees, which return the dearest disk
//! of each cell. That gives new columns, and a true bound at every round. The prices asked are a
//! blend of the LP's and the best so far, since the LP's own swing from one extreme to the other.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::curves::Curves;
use super::master::Master;
use super::{Part, WarmStart};
use crate::solver::candidate::{Candidate, Selection};
use crate::solver::control::Rule;
use crate::solver::instance::Instance;
use crate::solver::matrix::Matrix;
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::one_disk::forest::{Admitted, Forest};
use crate::solver::one_disk::tree::Best;
use crate::solver::pricing::{Line, Prices, Row};
use crate::solver::search::swaps::Swaps;
use crate::solver::spans::{Numbering, Span, SpanSet};

/// The best prices' share of the blend.
const STEADINESS: f64 = 0.35;

/// The share of the gap that pricing may give away for speed.
const SLACK: f64 = 0.1;

/// Where a gap is allowed, the share of the room under the cutoff that pricing may give away.
const EXCUSED: f64 = 0.8;

/// The search of the pool solves the LP exactly. So the rounds end once the bound is this near the
/// LP's value, as a share of the gap that would remain.
const NEAR: f64 = 0.1;

/// The prices of a cell's points when it was last searched, and the bound that came of it.
#[derive(Default)]
struct Searched {
    prices: Vec<i64>,
    bound: i64,
}

pub struct Relaxation {
    pub disks: usize,
    pub rows: Vec<Row>,
    pub numbering: Numbering,
    /// The rows that each cell can reach.
    reach: Matrix,
    searched: Vec<Searched>,
    columns: Vec<Arc<Candidate>>,
    matrix: Matrix,
    known: FxHashSet<Vec<Span>>,
    lp: Master,
    /// The prices with the lowest bound so far.
    pub best: Option<(Prices, Line)>,
    /// Whether they go into the next blend. They do not after a round that found nothing.
    is_steadied: bool,
    finished: bool,
    rounds: usize,
    ticks_per_search: usize,
    lease: Lease,
}

impl Relaxation {
    pub fn new(part: &Part, disks: usize, instance: &Instance, meter: &mut Meter) -> Self {
        let rows: Vec<Row> =
            part.points.indices().map(|point| Row::point(instance.points[point].weight)).collect();
        let numbering = Numbering::new(part.points.clone());
        let (mut reach, mut matrix) = (Matrix::default(), Matrix::default());
        part.cells.iter().for_each(|cell| reach.push(numbering.of(&cell.points)));
        part.warm.columns.iter().for_each(|column| matrix.push(numbering.of(&column.points)));
        meter.spend(2000 + 30 * rows.len() + 10 * (reach.span_count() + matrix.span_count()));
        let prices = || {
            let mut known = part.warm.prices.iter().peekable();
            let mut price = |point| {
                known.next_if(|known| known.0 as usize == point).map(|known| f64::from(known.1))
            };
            part.points
                .indices()
                .zip(&rows)
                .map(|(point, row)| price(point).unwrap_or(row.weight as f64))
                .collect()
        };
        let lp = Master::new(
            (&rows, part.points.indices()),
            &matrix,
            disks,
            (&part.warm.shares, prices),
        );
        let mut relaxation = Self {
            disks,
            rows,
            numbering,
            searched: part.cells.iter().map(|_| Searched::default()).collect(),
            reach,
            columns: part.warm.columns.clone(),
            matrix,
            known: part.warm.columns.iter().map(|column| column.points.clone()).collect(),
            lp,
            best: None,
            is_steadied: true,
            finished: false,
            rounds: 0,
            ticks_per_search: 0,
            lease: meter.control.memory.lease(0),
        };
        part.curves.answer(disks).disks.iter().for_each(|disk| relaxation.add(Arc::clone(disk)));
        relaxation
    }

    pub fn warm_start(&self) -> WarmStart {
        let points = self.numbering.members().indices().zip(&self.rows).zip(self.lp.prices());
        let discounted = points.filter(|&((_, row), &price)| price < row.weight as f64);
        let prices = discounted.map(|((point, _), &price)| (point as u32, price as f32)).collect();
        WarmStart { columns: self.columns.clone(), shares: self.lp.shares(), prices }
    }

    /// The columns in use, and their shares.
    pub fn support(&self) -> impl Iterator<Item = (&Arc<Candidate>, f64)> {
        self.lp.shares().into_iter().map(|(column, share)| (&self.columns[column as usize], share))
    }

    /// The prices of the points that a cell can reach.
    pub fn prices_in(&self, cell: usize, prices: &Prices) -> Vec<i64> {
        let mut gathered = Vec::with_capacity(self.reach.get(cell).size());
        self.reach
            .get(cell)
            .iter()
            .for_each(|span| gathered.extend_from_slice(&prices.of_rows[span.range()]));
        gathered
    }

    /// Lowers the bound to `cutoff` if it can. False if it ran out of effort first.
    pub fn run(
        &mut self,
        cells: &[Admitted],
        curves: &mut Curves,
        cutoff: i64,
        forest: &Forest,
        meter: &mut Meter,
    ) -> bool {
        let disks = self.disks;
        let to_beat = |curves: &Curves| cutoff.max(curves.lower_at(disks));
        while !self.finished && curves.upper_at(disks) > to_beat(curves) {
            if !self.lp.advance((&self.rows, &self.matrix), disks, meter) {
                return false;
            }
            let value = self.lp.covered(&self.rows);
            if value > curves.lower_at(disks) as f64 + 0.5
                && (self.rounds.is_power_of_two() || self.is_whole())
            {
                self.round(curves, meter);
            }
            let can_improve = self.price(cells, curves, (value, cutoff), forest, meter);
            self.rounds += 1;
            let bound = self.bound();
            let is_near =
                |curves: &Curves| bound - value < NEAR * (value - (to_beat(curves) + 1) as f64);
            if is_near(curves) || !can_improve {
                self.round(curves, meter);
                self.finished = is_near(curves) || !can_improve;
            }
            self.prune(meter);
        }
        true
    }

    fn is_whole(&self) -> bool {
        self.lp.shares().iter().all(|(_, share)| (share - share.round()).abs() < 0.01)
    }

    fn add(&mut self, column: Arc<Candidate>) {
        if !self.known.contains(&column.points) {
            self.push(column);
        }
    }

    fn push(&mut self, column: Arc<Candidate>) {
        self.known.insert(column.points.clone());
        self.matrix.push(self.numbering.of(&column.points));
        self.columns.push(column);
    }

    fn round(&self, curves: &mut Curves, meter: &mut Meter) {
        let mut swaps = Swaps::new(&self.rows, &self.matrix);
        swaps.round(&self.lp.shares(), self.disks, meter);
        if (swaps.weight as f64) < self.lp.covered(&self.rows) - 0.5 {
            swaps.polish_everywhere(self.disks, meter);
        }
        let disks =
            swaps.chosen.iter().map(|&column| Arc::clone(&self.columns[column as usize])).collect();
        curves.offer(Selection { weight: swaps.weight, disks });
    }

    /// The LP's prices, steadied by the best so far, and whether they were.
    fn blend(&self) -> (Prices, bool) {
        let own = self.lp.prices().iter().copied();
        let Some((best, _)) = self.best.as_ref().filter(|_| self.is_steadied && self.lp.is_exact())
        else {
            return (Prices::round(&self.rows, own), false);
        };
        let unit = STEADINESS / (1u64 << best.shift) as f64;
        let blend = |(own, &best): (f64, &i64)| (1.0 - STEADINESS) * own + unit * best as f64;
        (Prices::round(&self.rows, own.zip(&best.of_rows).map(blend)), true)
    }

    /// One round of pricing, for an LP that has reached `value`. False once more would not help.
    fn price(
        &mut self,
        cells: &[Admitted],
        curves: &mut Curves,
        (value, cutoff): (f64, i64),
        forest: &Forest,
        meter: &mut Meter,
    ) -> bool {
        let (disks, (prices, blended)) = (self.disks, self.blend());
        let per_disk =
            |weight: f64| (weight.max(0.0) / disks as f64 * (1u64 << prices.shift) as f64) as i64;
        let mut of_columns = prices.of_columns(&self.matrix);
        let dearest = of_columns.iter().copied().max().unwrap_or(0);
        let mut floor = match self.lp.shares().len() / 4 {
            // Inexact prices leave a few columns too dear, which must not hide the new ones.
            rank @ 1.. if !self.lp.is_exact() => {
                *of_columns.select_nth_unstable_by_key(rank, |price| -price).1
            }
            _ => dearest,
        };
        if forest.allows_gap() {
            // A disk that leaves the bound under the cutoff need not be found.
            floor += per_disk(EXCUSED * (cutoff as f64 - value));
        }
        // While the gap is wide, a column that is nearly the dearest does as well, and costs less.
        let slack = per_disk(SLACK * ((curves.upper_at(disks) + 1) as f64 - value));
        let (highest, found) = self.search(cells, &prices, (floor, slack), forest, meter);
        let line = prices.line(&self.rows, 0..self.rows.len(), highest.max(dearest));
        meter.spend(12 * self.rows.len() + self.matrix.span_count());
        curves.bound_by(&line);
        if self.bound() > line.estimate(disks) {
            self.best = Some((prices, line));
        }
        let first_new = self.columns.len();
        found.into_iter().for_each(|column| self.add(Arc::new(column)));
        self.is_steadied = self.lp.can_improve(self.matrix.iter().skip(first_new), &line, disks);
        self.is_steadied || blended || line.bound(disks) <= cutoff || meter.control.should_stop()
    }

    fn bound(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, line)| line.estimate(self.disks))
    }

    /// The highest price of any disk, and the dearest disk above the floor in each cell.
    fn search(
        &mut self,
        cells: &[Admitted],
        prices: &Prices,
        (floor, slack): (i64, i64),
        forest: &Forest,
        meter: &mut Meter,
    ) -> (i64, Vec<Candidate>) {
        let mut searched = std::mem::take(&mut self.searched);
        let mut work: Vec<_> = searched.iter_mut().enumerate().collect();
        work.retain(|&(cell, _)| cells[cell].heaviest << prices.shift > floor);
        if work.len() < cells.len() {
            meter.control.note(Rule::Floor);
        }
        let (before, count) = (meter.spent, work.len().max(1));
        let results = meter.each(work, (u64::MAX, self.ticks_per_search), |(cell, last), meter| {
            let prices = self.prices_in(cell, prices);
            meter.spend(50 + prices.len());
            // No disk has gained more than all the rises since the last search.
            let rise: i64 =
                prices.iter().zip(&last.prices).map(|(new, old)| (new - old).max(0)).sum();
            if !last.prices.is_empty() && last.bound + rise <= floor {
                return (floor, None);
            }
            let root = cells[cell].root;
            forest.with_tree(root, meter, |tree, meter| {
                let mut quest = Best::above(floor, slack);
                let bound = tree.search(&prices, &mut quest, meter);
                meter.spend(if quest.hit.is_some() { 4 * prices.len() } else { 0 });
                *last = Searched { prices, bound };
                (bound, quest.hit.map(|hit| tree.candidate(hit)))
            })
        });
        self.ticks_per_search = (meter.spent - before) as usize / count;
        self.searched = searched;
        let highest = results.iter().fold(floor, |highest, (bound, _)| highest.max(*bound));
        (highest, results.into_iter().filter_map(|(_, column)| column).collect())
    }

    /// Drops the cheapest columns once there are many more than the LP uses.
    fn prune(&mut self, meter: &mut Meter) {
        let shares = self.lp.shares();
        let kept = if self.lp.is_exact() { 100 + 4 * shares.len() } else { 3 * shares.len() / 2 }
            + self.searched.len();
        if let Some((prices, _)) = self.best.as_ref().filter(|_| 2 * self.columns.len() > 3 * kept)
        {
            let mut worth = prices.of_columns(&self.matrix);
            shares.iter().for_each(|&(column, _)| worth[column as usize] = i64::MAX);
            let mut order: Vec<usize> = (0..self.columns.len()).collect();
            order.sort_by_key(|&column| std::cmp::Reverse(worth[column]));
            order.truncate(kept);
            order.sort_unstable();
            self.lp.keep(&order);
            let columns = std::mem::take(&mut self.columns);
            (self.matrix, self.known) = Default::default();
            order.into_iter().for_each(|column| self.push(Arc::clone(&columns[column])));
            meter.spend(20 * self.matrix.span_count());
        }
        let searched: usize = self.searched.iter().map(|cell| 8 * cell.prices.len()).sum();
        self.lease
            .resize(3 * self.matrix.bytes() + self.lp.bytes() + 48 * self.rows.len() + searched);
    }
}
