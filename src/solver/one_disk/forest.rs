//! The cells of the grid, heaviest first.
//!
//! Each cell has two bounds: on the weight of a disk centred in it, and on what such a disk adds
//! to the current cover. Covering more only lowers gains, so a stale bound stays true, and a
//! search looks again only at cells that come to the top.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use derive_more::{Deref, DerefMut};
use serde::{Deserialize, Serialize};
use typed_index_collections::TiVec;

use super::box_tree::BoxTree;
use super::collect::Best;
use super::nearby::{Nearby, Uncovered};
use super::pattern::Ties;
use super::survey::Survey;
use crate::geometry::grid::Cell;
use crate::model::answer::StopReason;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::{CellId, PerPoint, PointId};
use crate::solver::base::saved;
use crate::solver::base::spans;
use crate::solver::control::{Charge, Fork, Meter, lock, vec_bytes};
use crate::solver::instance::Instance;
use crate::solver::instance::candidate::{Candidate, Points};
use crate::solver::instance::goal::Goal;

/// What is known of a cell.
#[derive(Serialize, Deserialize)]
pub struct Root {
    cell: Cell,
    /// No disk centred here weighs more.
    heaviest: Weight,
    /// The heaviest disk found here.
    #[serde(with = "saved::shared")]
    best: Option<Arc<Candidate>>,
    /// Whether that was found in haste.
    is_hasty: bool,
    /// No disk centred here adds more to the cover.
    gain: Weight,
    is_admitted: bool,
    #[serde(skip)]
    keeps_tree: bool,
    /// Only a cache: it grows again, the same, if it is dropped.
    #[serde(skip)]
    tree: Mutex<Option<Box<BoxTree>>>,
}

/// The cells that have been looked at. Their gains are over the cover of the time.
#[derive(Default, Deref, DerefMut, Serialize, Deserialize)]
pub struct Roots(TiVec<CellId, Root>);

/// The best disk to add to a cover.
pub struct BestGain {
    pub disk: Option<Arc<Candidate>>,
    /// No disk adds more.
    pub bound: Weight,
    /// The search was cut short for its effort.
    pub is_hasty: bool,
}

/// A cell that has joined the neighbourhood.
#[derive(Serialize, Deserialize)]
pub struct Admitted {
    pub id: CellId,
    pub cell: Cell,
    pub points: Points,
    pub heaviest: Weight,
    #[serde(with = "saved::shared")]
    pub best: Option<Arc<Candidate>>,
}

/// What the search of one cell found.
struct Found {
    id: CellId,
    bound: Weight,
    best: Option<(Weight, Arc<Candidate>)>,
    /// None of the cell's points was covered.
    is_untouched: bool,
    is_hasty: bool,
}

/// Cells by a bound. An entry whose bound is no longer its cell's is skipped.
type Queue = BinaryHeap<Entry>;

type Entry = (Weight, Reverse<CellId>);

/// What an entry must pass to have a higher bound than this.
fn above(bound: Weight) -> Entry {
    (bound, Reverse(CellId::default()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Gain,
    Weight,
}

pub struct Forest<'a> {
    pub instance: &'a Instance<'a>,
    /// Cells that only the survey has seen.
    waiting: Survey,
    pub roots: Roots,
    /// It takes in the roots only once a disk is removed.
    nearby: Nearby,
    ties: Ties,
    by_gain: Queue,
    /// The cells that are not yet admitted.
    by_weight: Queue,
    /// The share of the best weight by which a search may fall short.
    gap: f64,
    /// Whether the search for one disk takes whatever effort it needs.
    pub is_exact: bool,
    /// What the cells that are not admitted held in their trees when they first kept them.
    spare_bytes: usize,
    ticks_per_search: usize,
    charge: Charge,
}

impl<'a> Forest<'a> {
    pub fn new(instance: &'a Instance<'a>, goal: &Goal) -> Option<Self> {
        let tuning = instance.control.tuning;
        Some(Self {
            instance,
            waiting: Survey::new(instance)?,
            roots: Roots::default(),
            nearby: Nearby::default(),
            ties: Ties::default(),
            by_gain: Queue::new(),
            by_weight: Queue::new(),
            gap: goal.gap * tuning.one_disk_gap_share,
            // Plain greed has no later search to make up for an inexact one.
            is_exact: goal.greedy,
            spare_bytes: 0,
            ticks_per_search: 0,
            charge: instance.control.memory.charge(0),
        })
    }

    /// Takes over the cells of an earlier solve, before it has looked at any.
    pub fn restore(&mut self, roots: Roots) {
        debug_assert!(self.roots.is_empty());
        self.waiting.remove(&roots.iter().map(|root| root.cell).collect());
        let entries = |bound: fn(&Root) -> Weight| {
            roots.iter_enumerated().map(|(id, root)| (bound(root), Reverse(id))).collect()
        };
        (self.by_gain, self.by_weight) = (entries(|root| root.gain), entries(|root| root.heaviest));
        self.roots = roots;
        self.account();
    }

    pub fn with_tree<R>(
        &self,
        id: CellId,
        meter: &mut Meter,
        task: impl FnOnce(&mut BoxTree, &mut Meter) -> R,
    ) -> R {
        let root = &self.roots[id];
        let mut slot = lock(&root.tree);
        let tree =
            slot.get_or_insert_with(|| Box::new(BoxTree::plant(root.cell, self.instance, meter)));
        let result = task(tree, meter);
        if !meter.memory().may_cache() {
            *slot = None;
        }
        result
    }

    pub fn allows_gap(&self) -> bool {
        self.gap > 0.0
    }

    /// Drops every tree, to make room.
    pub fn clear(&self) {
        self.roots.iter().for_each(|root| *lock(&root.tree) = None);
    }

    /// No disk in a cell that is not yet admitted weighs more.
    pub fn heaviest_outside(&mut self) -> Weight {
        self.top(Order::Weight).max(self.waiting.bound())
    }

    /// The disk that adds most to the points whose count is 0. Of equal ones it is the first of the
    /// first cell, whatever was searched before.
    pub fn best_gain(&mut self, counts: &PerPoint<u32>, meter: &mut Meter) -> BestGain {
        let (mut best, mut disk, mut searched) = (above(Weight::ZERO), None, Vec::new());
        let (began, mut size, mut is_hasty) = (meter.spent, 2, false);
        loop {
            let to_beat =
                if self.allows_gap() { above(best.0 + best.0.share(self.gap)) } else { best };
            let batch = self.pop(Order::Gain, to_beat, size);
            if batch.is_empty() {
                break;
            }
            let mut threshold = self.look_ahead(best.0);
            if threshold == best.0 && batch.iter().any(|&id| Reverse(id) > best.1) {
                threshold -= Weight::UNIT;
            }
            for found in self.search(&batch, threshold, |point| counts[point] == 0, meter) {
                let root = &mut self.roots[found.id];
                root.gain = root.gain.min(found.bound);
                is_hasty |= found.is_hasty;
                let entry = found.best.map(|(gain, disk)| ((gain, Reverse(found.id)), disk));
                if let Some((entry, candidate)) = entry.filter(|(entry, _)| *entry > best) {
                    (best, disk) = (entry, Some(candidate));
                }
            }
            searched.extend(batch);
            if self.must_settle(size, meter.spent - began) && disk.is_some() {
                is_hasty = true;
                break;
            }
            size = self.batch_size().min(2 * size);
        }
        if self.waiting.left_out > best.0 + best.0.share(self.gap) {
            meter.control.stop(StopReason::MemoryLimit);
        }
        self.by_gain.extend(searched.into_iter().map(|id| (self.roots[id].gain, Reverse(id))));
        BestGain { disk, bound: self.top(Order::Gain).max(self.waiting.bound()), is_hasty }
    }

    fn exact_effort(&self) -> u64 {
        if self.is_exact { u64::MAX } else { self.instance.control.tuning.exact_cell_effort }
    }

    /// Whether the search for one disk must make do with what it has.
    fn must_settle(&self, batch_size: usize, spent: u64) -> bool {
        let (control, tuning) = (self.instance.control, self.instance.control.tuning);
        let is_fair = batch_size >= tuning.cells_after_stop || spent > tuning.effort_after_stop;
        (control.should_stop_for_memory() && control.is_past_one_disk_grace() && is_fair)
            || spent / tuning.exact_cells > self.exact_effort()
    }

    /// Allows for weight that has just been uncovered.
    pub fn uncover(&mut self, uncovered: &[Uncovered]) {
        if uncovered.is_empty() {
            return;
        }
        let Self { instance, roots, nearby, by_gain, .. } = self;
        if let Some(layout) = instance.layout() {
            let new = &roots.raw[nearby.len()..];
            new.iter().for_each(|root| nearby.add(layout.grid.chart(root.cell).origin, layout));
        }
        let ids = roots.keys();
        let mut raise = |id: CellId, weight: Weight| {
            let root = &mut roots[id];
            if root.gain < root.heaviest {
                root.gain = root.heaviest.min(root.gain + weight);
                by_gain.push((root.gain, Reverse(id)));
            }
        };
        let mut anywhere = Weight::ZERO;
        for &Uncovered { at, weight } in uncovered {
            match at.zip(instance.layout()) {
                Some((at, layout)) => nearby.around(at, layout).for_each(|id| raise(id, weight)),
                None => anywhere += weight,
            }
        }
        if anywhere > Weight::ZERO {
            ids.for_each(|id| raise(id, anywhere));
        }
        // By now most entries are stale, and starting afresh costs no more than adding them did.
        if self.by_gain.len() > 4 * self.roots.len() {
            let roots = self.roots.iter_enumerated();
            self.by_gain = roots.map(|(id, root)| (root.gain, Reverse(id))).collect();
        }
        self.account();
    }

    /// Every cell that could hold a useful centre, in the grid's order. None if some found no room.
    pub fn all_cells(&self) -> Option<Vec<Cell>> {
        let seen = self.roots.iter().map(|root| root.cell);
        let mut cells: Vec<Cell> = seen.chain(self.waiting.cells()).collect();
        cells.sort_unstable();
        (self.waiting.left_out == Weight::ZERO).then_some(cells)
    }

    /// Hands over cells that may hold a disk heavier than `floor`: all, or at least `enough`, or as
    /// many as effort and memory allow.
    pub fn admit(&mut self, floor: Weight, enough: usize, meter: &mut Meter) -> Vec<Admitted> {
        let mut admitted = Vec::new();
        while admitted.len() < enough && !meter.memory().is_tight() && !meter.control.should_stop()
        {
            let batch = self.pop(Order::Weight, above(floor), self.batch_size());
            if batch.is_empty() {
                break;
            }
            let mut unknown = batch.clone();
            unknown.retain(|&id| self.roots[id].best.is_none());
            self.search(&unknown, self.look_ahead(floor), |_| true, meter);
            for id in batch {
                if self.roots[id].heaviest > floor {
                    admitted.push(self.hand_over(id, meter));
                } else {
                    self.by_weight.push((self.roots[id].heaviest, Reverse(id)));
                }
            }
            if meter.left() == 0 {
                break;
            }
        }
        admitted
    }

    fn hand_over(&mut self, id: CellId, meter: &mut Meter) -> Admitted {
        let mut points =
            self.with_tree(id, meter, |tree, _| spans::from_sorted(tree.points.iter().copied()));
        points.shrink_to_fit();
        let points = Points::new(points, size_of::<Admitted>(), meter.memory());
        let root = &mut self.roots[id];
        debug_assert!(!root.is_admitted);
        root.is_admitted = true;
        Admitted { id, cell: root.cell, points, heaviest: root.heaviest, best: root.best.clone() }
    }

    /// How far down to search a cell. Where a gap is allowed, that is less far than is asked.
    fn look_ahead(&self, threshold: Weight) -> Weight {
        let tuning = self.instance.control.tuning;
        match threshold.share(self.gap) {
            Weight::ZERO if self.ticks_per_search > tuning.look_ahead_effort => threshold,
            Weight::ZERO => threshold - threshold.share(tuning.look_ahead),
            slack => threshold + slack,
        }
    }

    fn batch_size(&self) -> usize {
        let tuning = self.instance.control.tuning;
        (tuning.cell_batch_effort / self.ticks_per_search.max(1))
            .clamp(2, tuning.largest_cell_batch)
    }

    /// Searches each cell for its best disk over the open points, side by side.
    fn search(
        &mut self,
        batch: &[CellId],
        threshold: Weight,
        is_open: impl Fn(PointId) -> bool + Sync,
        meter: &mut Meter,
    ) -> Vec<Found> {
        let before = meter.spent;
        let found =
            meter.each(batch.to_vec(), Fork::unlimited(self.ticks_per_search), |id, meter| {
                let found = self.with_tree(id, meter, |tree, meter| {
                    self.search_cell(id, tree, threshold, &is_open, meter)
                });
                if !self.keeps_tree(&found) {
                    *lock(&self.roots[id].tree) = None;
                }
                found
            });
        if !batch.is_empty() {
            self.ticks_per_search = (meter.spent - before) as usize / batch.len();
        }
        for found in &found {
            let bytes = lock(&self.roots[found.id].tree).as_ref().map(|tree| tree.bytes());
            if !std::mem::replace(&mut self.roots[found.id].keeps_tree, bytes.is_some()) {
                self.spare_bytes += bytes.unwrap_or(0);
            }
            if found.is_untouched {
                self.keep_heaviest(found);
            }
            if let Some((weight, _)) =
                found.best.as_ref().filter(|_| found.is_untouched && !found.is_hasty)
            {
                self.ties.see(self.roots[found.id].cell, *weight, self.instance, meter);
            }
        }
        self.account();
        found
    }

    /// A cell without a good disk is seldom looked at again, and nor are most of thousands that tie.
    fn keeps_tree(&self, found: &Found) -> bool {
        let (root, tuning) = (&self.roots[found.id], self.instance.control.tuning);
        let is_promising = found.best.is_some() || !found.is_untouched;
        root.is_admitted
            || root.keeps_tree
            || (is_promising && self.spare_bytes < tuning.spare_trees)
    }

    fn search_cell(
        &self,
        id: CellId,
        tree: &mut BoxTree,
        threshold: Weight,
        is_open: impl Fn(PointId) -> bool,
        meter: &mut Meter,
    ) -> Found {
        // A point's price is its weight, with no finer unit.
        let to_weight = |price: Price| Weight(price.0);
        let price = |&point: &PointId| match is_open(point) {
            true => self.instance.weight(point).to_price(0),
            false => Price::ZERO,
        };
        let prices: Vec<Price> = tree.points.iter().map(price).collect();
        let (root, is_untouched) = (&self.roots[id], !prices.contains(&Price::ZERO));
        if let Some(best) =
            root.best.clone().filter(|_| is_untouched && !(root.is_hasty && self.is_exact))
        {
            let best = Some((self.instance.weigh(&best.points), best));
            return Found { id, bound: root.heaviest, best, is_untouched, is_hasty: root.is_hasty };
        }
        let likely = match threshold {
            Weight::ZERO => {
                prices.iter().copied().sum::<Price>().share(meter.tuning.disk_share_of_cell)
            }
            _ => threshold.to_price(0),
        };
        let mut best = Best::above(threshold.to_price(0), likely.share(self.gap))
            .exact_for(self.exact_effort());
        let bound = to_weight(tree.search(&prices, &mut best, meter));
        let is_hasty = best.has_loosened();
        let best = best.hit.map(|hit| (to_weight(hit.price), tree.candidate(hit, meter.memory())));
        Found { id, bound, best, is_untouched, is_hasty }
    }

    /// Keeps what a search over all of a cell's points has shown of its heaviest disk.
    fn keep_heaviest(&mut self, found: &Found) {
        let root = &mut self.roots[found.id];
        if found.bound < root.heaviest {
            root.heaviest = found.bound;
            self.by_weight.push((root.heaviest, Reverse(found.id)));
        }
        if (root.best.is_none() || root.is_hasty) && !self.instance.control.memory.is_tight() {
            root.best = found.best.as_ref().map(|(_, best)| Arc::clone(best));
            root.is_hasty = found.is_hasty;
        }
    }

    /// The highest bound in a queue, after dropping the stale entries above it.
    fn top(&mut self, order: Order) -> Weight {
        let queue = if order == Order::Gain { &mut self.by_gain } else { &mut self.by_weight };
        while let Some(&(bound, Reverse(id))) = queue.peek() {
            let root = &self.roots[id];
            match order {
                Order::Gain if bound == root.gain => return bound,
                Order::Weight if bound == root.heaviest && !root.is_admitted => return bound,
                _ => queue.pop(),
            };
        }
        Weight::ZERO
    }

    /// Takes up to `count` of the highest cells above `threshold` out of a queue.
    fn pop(&mut self, order: Order, threshold: Entry, count: usize) -> Vec<CellId> {
        let mut batch = Vec::new();
        while batch.len() < count {
            let top = self.top(order);
            let queue = if order == Order::Gain { &mut self.by_gain } else { &mut self.by_weight };
            if self.waiting.highest() > top.max(threshold.0)
                && let Some((bound, cell)) = self.waiting.pop()
            {
                self.add_root(cell, self.ties.lower(cell, bound, self.instance));
            } else if queue.peek().is_some_and(|&entry| entry > threshold) {
                let id = queue.pop().map(|(_, Reverse(id))| id);
                // A cell's entries for one bound are equal, so they come out together.
                batch.extend(id.filter(|id| batch.last() != Some(id)));
            } else {
                break;
            }
        }
        batch
    }

    fn add_root(&mut self, cell: Cell, bound: Weight) {
        let (best, tree) = Default::default();
        let root = Root {
            cell,
            heaviest: bound,
            best,
            is_hasty: false,
            gain: bound,
            is_admitted: false,
            keeps_tree: false,
            tree,
        };
        let entry = (bound, Reverse(self.roots.push_and_get_key(root)));
        self.by_gain.push(entry);
        self.by_weight.push(entry);
    }

    fn account(&mut self) {
        let entries = self.by_gain.capacity() + self.by_weight.capacity();
        let queues = size_of::<(Weight, CellId)>() * entries;
        self.charge.resize(vec_bytes(&self.roots.raw) + self.nearby.bytes() + queues);
    }
}
