//! The LP of a part for one count of disks, by column generation.
//!
//! The master sees a few hundred columns. Its prices go to the box trees, which return the best
//! disk of each cell. That gives new columns, and a true dual bound at every round. The prices are
//! smoothed with the best so far, since the LP's own swing from one extreme to the other.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet};
use serde::{Deserialize, Serialize};

use super::curves::{Aim, Curves};
use super::master::Master;
use super::pricing::{Cells, Pricer};
use super::warm_start::WarmStart;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{ColumnId, PerColumn, PointId};
use crate::solver::base::saved;
use crate::solver::base::spans::{Numbering, Span, SpanSet};
use crate::solver::base::trimming::Bulky;
use crate::solver::bound::lagrangian::{LagrangianBound, Prices};
use crate::solver::bound::row::Row;
use crate::solver::control::{Charge, Counter, Meter, Technique, Tuning};
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::instance::candidate::{Candidate, Placement};

/// Some prices, and the bound that they give over every disk of the part.
#[derive(Serialize, Deserialize)]
pub struct Duals {
    pub prices: Prices,
    pub bound: LagrangianBound,
}

#[derive(Serialize, Deserialize)]
pub struct Relaxation {
    pub master: Master,
    pub numbering: Numbering,
    pub pricer: Pricer,
    #[serde(with = "saved::shared")]
    pub columns: PerColumn<Arc<Candidate>>,
    /// Their hashes. If two collide, the master lacks a column, which costs time and never truth.
    known: FxHashSet<u64>,
    /// Those with the lowest bound so far.
    pub best: Option<Duals>,
    /// Whether the next prices are smoothed. They are not after a round that found nothing.
    smooths: bool,
    pub is_finished: bool,
    /// How many times nearer than usual it must come to its optimum.
    strictness: f64,
    rounds: usize,
    charge: Charge,
}

fn hash(column: &Candidate) -> u64 {
    FxBuildHasher.hash_one(&*column.points)
}

impl Relaxation {
    /// About what a new one takes at once.
    pub fn bytes_for(cells: Cells, points: &[Span<PointId>], warm: &WarmStart) -> usize {
        let of_cells = cells.list.iter().map(|cell| cell.points.len());
        let spans: usize = of_cells.chain(warm.columns.iter().map(|it| it.points.len())).sum();
        Master::BYTES_PER_ROW * points.size() + size_of::<Span<PointId>>() * spans
    }

    pub fn new(
        cells: Cells,
        points: &[Span<PointId>],
        warm: &WarmStart,
        disks: usize,
        meter: &mut Meter,
    ) -> Self {
        let rows = points.ids().map(|point| Row::point(cells.forest.instance.weight(point)));
        let numbering = Numbering::new(points.to_vec());
        let master = Master::new(rows.collect(), &numbering, disks, warm, meter.tuning);
        let pricer = Pricer::new(cells.list, &numbering);
        let spans = pricer.span_count() + master.matrix.span_count();
        meter.spend(2000 + 30 * master.rows.len() + 10 * spans);
        Self {
            charge: meter.charge(master.bytes() + pricer.bytes()),
            master,
            numbering,
            pricer,
            columns: warm.columns.clone(),
            known: warm.columns.iter().map(|column| hash(column)).collect(),
            best: None,
            smooths: true,
            is_finished: false,
            strictness: 1.0,
            rounds: 0,
        }
    }

    pub fn warm_start(&self) -> WarmStart {
        let points =
            self.numbering.members().ids().zip(&self.master.rows).zip(self.master.prices());
        let discounted = points.filter(|&((_, row), &price)| price < row.weight.as_f64());
        let prices = discounted.map(|((point, _), &price)| (point, price as f32)).collect();
        WarmStart { columns: self.columns.clone(), values: self.master.values(), prices }
    }

    /// Adds the columns that it lacks, while there is room for the matrix to double.
    pub fn add(&mut self, columns: impl IntoIterator<Item = Arc<Candidate>>, meter: &Meter) {
        let mut room = meter.memory().available().saturating_sub(self.master.matrix.bytes()) / 2;
        for column in columns {
            let Some(left) = room.checked_sub(size_of_val(&*column.points)) else { break };
            if self.known.insert(hash(&column)) {
                self.master.matrix.push(self.numbering.ranks_of(&column.points));
                self.columns.push(column);
                room = left;
            }
        }
    }

    /// Has a rough solution go on, if its count has resisted so much effort since.
    pub fn tighten(&mut self, effort: u64, tuning: &Tuning) {
        let times = (effort / tuning.sampling_effort + 1).ilog2().min(tuning.most_tightenings);
        let strictness = f64::from(1 << (2 * times));
        if strictness > self.strictness && !self.master.is_exact() {
            (self.strictness, self.is_finished) = (strictness, false);
        }
    }

    /// Lowers the dual bound to the cutoff if it can. False if it ran out of effort first.
    pub fn run(&mut self, cells: Cells, curves: &mut Curves, aim: Aim, meter: &mut Meter) -> bool {
        while !self.is_finished && curves.is_short_of(aim) {
            if !self.master.advance(meter) {
                return false;
            }
            let value = self.master.covered();
            if value > curves.primal(aim.disks).as_f64() + 0.5
                && (self.rounds.is_power_of_two() || self.is_whole(meter.tuning))
            {
                self.round(curves, meter);
            }
            let can_improve = meter.run(Technique::Pricing, |meter| {
                self.price(cells, curves, aim.cutoff, value, meter)
            });
            self.rounds += 1;
            if !can_improve || self.is_tailing_off(value, aim, curves, meter.tuning) {
                self.round(curves, meter);
                self.is_finished =
                    !can_improve || self.is_tailing_off(value, aim, curves, meter.tuning);
            }
            self.drop_idle_columns(meter);
            self.charge.resize(self.master.bytes() + self.pricer.bytes() + 32 * self.columns.len());
        }
        true
    }

    fn dual_bound(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.bound.estimate(self.master.disks))
    }

    fn is_tailing_off(&self, value: f64, aim: Aim, curves: &Curves, tuning: &Tuning) -> bool {
        let own = tuning.tailing_off * (value - (curves.to_beat(aim) + Weight::UNIT).as_f64());
        let of_all = tuning.rough_tailing_off * (value - (aim.cutoff + Weight::UNIT).as_f64());
        (self.dual_bound() - value) * self.strictness
            < if self.master.is_exact() { own } else { own.max(of_all) }
    }

    fn is_whole(&self, tuning: &Tuning) -> bool {
        !self.master.values().iter().any(|used| used.is_fractional(tuning))
    }

    fn round(&self, curves: &mut Curves, meter: &mut Meter) {
        meter.run(Technique::Rounding, |meter| {
            let Master { disks, rows, matrix, .. } = &self.master;
            let mut swaps = Swaps::new(rows, matrix);
            swaps.round(&self.master.values(), *disks, meter);
            if swaps.is_below(self.master.covered()) {
                swaps.polish_everywhere(*disks, meter);
            }
            let disks = swaps.choice.columns.iter().map(|&at| self.columns[at].clone()).collect();
            let is_better = curves.offer(Placement { weight: swaps.choice.weight, disks });
            meter.count(Counter::Incumbents, is_better.into());
        });
    }

    /// One round of pricing, for an LP that has reached `value`. False once more would not help.
    fn price(
        &mut self,
        cells: Cells,
        curves: &mut Curves,
        cutoff: Weight,
        value: f64,
        meter: &mut Meter,
    ) -> bool {
        let (disks, tuning) = (self.master.disks, meter.tuning);
        let (prices, are_smoothed) = self.smoothed_prices(tuning);
        let per_disk = |weight: f64| Price((weight.max(0.0) / disks as f64 * prices.unit()) as i64);
        let of_columns = prices.of_columns(&self.master.matrix);
        let highest = of_columns.iter().copied().max().unwrap_or_default();
        let mut threshold = self.inexact_threshold(of_columns, tuning).unwrap_or(highest);
        if cells.forest.allows_gap() {
            // A disk that leaves the bound under the cutoff need not be found.
            threshold += per_disk(tuning.gap_slack * (cutoff.as_f64() - value));
        }
        let gap = (curves.dual(disks) + Weight::UNIT).as_f64() - value;
        let slack = per_disk(tuning.pricing_slack * gap);
        let found = self.pricer.round(cells, &prices, threshold, slack, meter);

        let bound = prices.bound(&self.master.rows, found.highest.max(highest));
        meter.spend(12 * self.master.rows.len() + self.master.matrix.span_count());
        curves.bound_by(&bound);
        if self.dual_bound() > bound.estimate(disks) {
            self.best = Some(Duals { prices, bound });
        }
        let first_new = self.columns.len();
        self.add(found.columns, meter);
        meter.count(Counter::Columns, self.columns.len() - first_new);
        let new_columns = self.master.matrix.iter().skip(first_new);
        self.smooths = self.master.can_improve(new_columns, &bound, self.strictness, tuning);
        self.smooths || are_smoothed || bound.at(disks) <= cutoff || meter.control.should_stop()
    }

    /// The master's prices, smoothed with the best so far, and whether they were.
    fn smoothed_prices(&self, &Tuning { smoothing, .. }: &Tuning) -> (Prices, bool) {
        let (rows, own) = (&self.master.rows, self.master.prices().iter().copied());
        let Some(best) = self.best.as_ref().filter(|_| self.smooths && self.master.is_exact())
        else {
            return (Prices::round(rows, own), false);
        };
        let factor = smoothing / best.prices.unit();
        let blend = |(own, best): (f64, &Price)| (1.0 - smoothing) * own + factor * best.as_f64();
        (Prices::round(rows, own.zip(&best.prices.of_rows).map(blend)), true)
    }

    /// Inexact prices leave a few columns priced too high, which must not hide the new ones.
    fn inexact_threshold(&self, mut prices: PerColumn<Price>, tuning: &Tuning) -> Option<Price> {
        let rank = (self.master.values().len() as f64 * tuning.overpriced_share) as usize;
        (rank > 0 && !self.master.is_exact())
            .then(|| *prices.raw.select_nth_unstable_by_key(rank, |&price| -price).1)
    }

    /// Drops the columns with the worst reduced costs, once there are many more than the LP uses.
    fn drop_idle_columns(&mut self, meter: &mut Meter) {
        let (values, tuning) = (self.master.values(), meter.tuning);
        let (spare, for_each_used) = match self.master.is_exact() {
            true => (tuning.spare_columns, tuning.simplex_columns_kept),
            false => (0, tuning.first_order_columns_kept),
        };
        let kept = spare + (for_each_used * values.len() as f64) as usize + self.pricer.cells();
        let has_excess = self.columns.len() as f64 > tuning.column_excess * kept as f64;
        let Some(best) = self.best.as_ref().filter(|_| has_excess) else { return };
        let mut worth = best.prices.of_columns(&self.master.matrix);
        values.iter().for_each(|used| worth[used.column] = Price::MAX);
        let mut order: Vec<ColumnId> = self.columns.keys().collect();
        order.sort_by_key(|&column| Reverse(worth[column]));
        order.truncate(kept);
        order.sort_unstable();
        self.master.keep(&order);
        self.columns = order.into_iter().map(|column| self.columns[column].clone()).collect();
        self.known = self.columns.iter().map(|column| hash(column)).collect();
        meter.spend(20 * self.master.matrix.span_count());
    }
}

impl Bulky for Relaxation {
    fn bytes(&self) -> usize {
        self.charge.bytes()
    }
}
