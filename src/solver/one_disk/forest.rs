//! The cells of the grid, heaviest first.
//!
//! Each cell has two bounds: on the weight of a disk centred in it, and on what such a disk adds
//! to the current cover. Covering more only lowers gains, so a stale bound stays true, and a
//! search looks again only at cells that come to the top.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use super::survey::Survey;
use super::tree::{Best, Tree};
use crate::geometry::grid::Cell;
use crate::geometry::vector::Vector;
use crate::solver::candidate::Candidate;
use crate::solver::control::{Control, lock};
use crate::solver::goal::Goal;
use crate::solver::instance::Instance;
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::spans::Span;

/// The most cells that are searched side by side.
const LARGEST_BATCH: usize = 256;

/// The effort for which the search of a cell stays exact. Only cells whose disks hold tens of
/// thousands of points need more, and the neighbourhood closes the gap that haste leaves there.
const PATIENCE: u64 = if cfg!(test) { 20_000 } else { 10_000_000 };

/// The search for one disk ends after the effort of this many such cells.
const PATIENT_CELLS: u64 = 12;

struct Root {
    cell: Cell,
    /// No disk centred here weighs more.
    heaviest: i64,
    /// The heaviest disk found here.
    best: Option<Arc<Candidate>>,
    /// No disk centred here adds more to the cover.
    gain: i64,
    admitted: bool,
    /// Only a cache: it grows again, the same, if it is dropped.
    tree: Mutex<Option<Box<Tree>>>,
}

/// The best disk to add to a cover.
pub struct Gain {
    pub disk: Option<Arc<Candidate>>,
    /// No disk adds more.
    pub bound: i64,
}

/// A cell that has joined the neighbourhood.
pub struct Admitted {
    pub cell: Cell,
    pub root: u32,
    pub points: Vec<Span>,
    pub heaviest: i64,
    pub best: Option<Arc<Candidate>>,
}

/// Roots by a bound. An entry whose bound is no longer its root's is skipped.
type Queue = BinaryHeap<(i64, Reverse<u32>)>;

pub struct Forest<'a> {
    pub instance: &'a Instance<'a>,
    /// Cells that only the survey has seen.
    waiting: Survey,
    roots: Vec<Root>,
    origins: Vec<Vector>,
    by_gain: Queue,
    /// The roots that are not yet admitted.
    by_weight: Queue,
    /// The share of the best weight by which a search may fall short.
    gap: f64,
    patience: u64,
    ticks_per_search: usize,
    lease: Lease,
}

impl<'a> Forest<'a> {
    pub fn new(instance: &'a Instance<'a>, goal: &Goal, control: &Control) -> Option<Self> {
        // Plain greed has no later search to make up for haste.
        let (gap, patience) = (goal.gap / 2.0, if goal.greedy { u64::MAX } else { PATIENCE });
        let waiting = Survey::new(instance, control)?;
        let lease = control.memory.lease(waiting.bytes());
        let (roots, origins, by_gain, by_weight) = Default::default();
        Some(Self {
            instance,
            waiting,
            roots,
            origins,
            by_gain,
            by_weight,
            gap,
            patience,
            ticks_per_search: 0,
            lease,
        })
    }

    pub fn with_tree<R>(
        &self,
        root: u32,
        meter: &mut Meter,
        task: impl FnOnce(&mut Tree, &mut Meter) -> R,
    ) -> R {
        let root = &self.roots[root as usize];
        let mut slot = lock(&root.tree);
        let tree =
            slot.get_or_insert_with(|| Box::new(Tree::plant(root.cell, self.instance, meter)));
        let result = task(tree, meter);
        let memory = &meter.control.memory;
        if memory.available() < memory.limit() / 4 + tree.bytes() {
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

    pub fn into_trees(self) -> impl Send + use<> {
        self.roots
    }

    /// No disk in a cell that is not yet admitted weighs more.
    pub fn heaviest_outside(&mut self) -> i64 {
        self.top(Order::Weight).max(self.waiting.highest())
    }

    /// The disk that adds most to the points whose count is 0.
    pub fn best_gain(&mut self, counts: &[u32], meter: &mut Meter) -> Gain {
        let (mut best, mut disk, mut searched) = (0, None, Vec::new());
        let (instance, began, mut size) = (self.instance, meter.spent, 2);
        loop {
            let slack = (best as f64 * self.gap) as i64;
            let batch = self.pop(Order::Gain, best + slack, size);
            if batch.is_empty() {
                break;
            }
            let floor = self.look_ahead(best);
            let price = |point: u32| {
                let weight = instance.points[point as usize].weight;
                if counts[point as usize] == 0 { weight } else { 0 }
            };
            for found in self.search(&batch, floor, price, meter) {
                let root = &mut self.roots[found.root as usize];
                root.gain = root.gain.min(found.bound);
                if let Some((gain, candidate)) = found.best.filter(|(gain, _)| *gain > best) {
                    (best, disk) = (gain, Some(candidate));
                }
            }
            searched.extend(batch);
            // After a stop, a few more cells make for a fair disk at little cost.
            let stopped =
                meter.control.should_hurry() && (size >= 8 || meter.spent - began > PATIENCE / 10);
            if best > 0 && (stopped || (meter.spent - began) / PATIENT_CELLS > self.patience) {
                break;
            }
            size = self.batch_size().min(2 * size);
        }
        self.by_gain
            .extend(searched.into_iter().map(|id| (self.roots[id as usize].gain, Reverse(id))));
        Gain { disk, bound: self.top(Order::Gain).max(self.waiting.highest()) }
    }

    /// Allows for `weight` that has just been uncovered in a disk at `at`.
    pub fn uncover(&mut self, at: Option<Vector>, weight: i64) {
        let near = |origin: Vector| {
            let (Some(at), Some(layout)) = (at, self.instance.layout()) else { return true };
            layout.frame.metric.distance(at, origin)
                <= 2.0 * (layout.radii.recount + layout.grid.side())
        };
        for ((id, root), &origin) in (0..).zip(&mut self.roots).zip(&self.origins) {
            if root.gain < root.heaviest && near(origin) {
                root.gain = root.heaviest.min(root.gain + weight);
                self.by_gain.push((root.gain, Reverse(id)));
            }
        }
        if self.by_gain.len() > 4 * self.roots.len() {
            self.by_gain =
                (0..).zip(&self.roots).map(|(id, root)| (root.gain, Reverse(id))).collect();
        }
    }

    /// Hands over cells that may hold a disk heavier than `floor`: all, or at least `enough`, or as
    /// many as the effort allows.
    pub fn admit(&mut self, floor: i64, enough: usize, meter: &mut Meter) -> Vec<Admitted> {
        let (mut admitted, instance) = (Vec::new(), self.instance);
        let mut first = true;
        while admitted.len() < enough
            && (std::mem::take(&mut first) || meter.left() > 0)
            && !meter.control.should_stop_for_memory()
        {
            let batch = self.pop(Order::Weight, floor, self.batch_size());
            if batch.is_empty() {
                break;
            }
            let unknown: Vec<u32> = batch
                .iter()
                .copied()
                .filter(|&id| self.roots[id as usize].best.is_none())
                .collect();
            self.search(
                &unknown,
                self.look_ahead(floor),
                |point| instance.points[point as usize].weight,
                meter,
            );
            for id in batch {
                let root = &self.roots[id as usize];
                if root.heaviest <= floor {
                    self.by_weight.push((root.heaviest, Reverse(id)));
                    continue;
                }
                let best = root.best.clone();
                let (heaviest, points) =
                    (root.heaviest, self.with_tree(id, meter, |tree, _| tree.points.clone()));
                self.roots[id as usize].admitted = true;
                admitted.push(Admitted {
                    root: id,
                    cell: self.roots[id as usize].cell,
                    points,
                    heaviest,
                    best,
                });
            }
        }
        admitted
    }

    /// A cell is searched a little below what is asked, so that it is not back at the next step.
    /// Where a gap is allowed, it is searched less far instead.
    fn look_ahead(&self, threshold: i64) -> i64 {
        match (threshold as f64 * self.gap) as i64 {
            0 => threshold - threshold / 16,
            slack => threshold + slack,
        }
    }

    /// Enough cells to keep the threads busy, and few enough to notice when the effort is spent.
    fn batch_size(&self) -> usize {
        (4 * PATIENCE as usize / self.ticks_per_search.max(1)).clamp(2, LARGEST_BATCH)
    }

    /// Searches each root, and keeps what that shows of its heaviest disk.
    fn search(
        &mut self,
        batch: &[u32],
        floor: i64,
        price: impl Fn(u32) -> i64 + Sync,
        meter: &mut Meter,
    ) -> Vec<Found> {
        let (before, instance) = (meter.spent, self.instance);
        let found = meter.each(batch.to_vec(), (u64::MAX, self.ticks_per_search), |root, meter| {
            self.with_tree(root, meter, |tree, meter| {
                let prices: Vec<i64> = tree.point_ids().iter().map(|&point| price(point)).collect();
                let untouched = !prices.contains(&0);
                let known = &self.roots[root as usize];
                if let Some(best) = known.best.clone().filter(|_| untouched) {
                    let weight = instance.weigh(&best.points);
                    return Found {
                        root,
                        bound: known.heaviest,
                        best: Some((weight, best)),
                        untouched,
                    };
                }
                let scale = if floor > 0 { floor } else { prices.iter().sum::<i64>() / 8 };
                let mut quest = Best::above(floor, (scale as f64 * self.gap) as i64)
                    .with_patience(self.patience);
                let bound = tree.search(&prices, &mut quest, meter);
                let best = quest.hit.map(|hit| (hit.price, Arc::new(tree.candidate(hit))));
                Found { root, bound, best, untouched }
            })
        });
        if !batch.is_empty() {
            self.ticks_per_search = (meter.spent - before) as usize / batch.len();
        }
        for found in found.iter().filter(|found| found.untouched) {
            let root = &mut self.roots[found.root as usize];
            if found.bound < root.heaviest {
                root.heaviest = found.bound;
                self.by_weight.push((root.heaviest, Reverse(found.root)));
            }
            if root.best.is_none() {
                root.best = found.best.as_ref().map(|(_, best)| Arc::clone(best));
            }
            if root.best.is_none() {
                // Most cells end here, and are never looked at again.
                *lock(&root.tree) = None;
            }
        }
        found
    }

    /// The highest bound in a queue, after dropping the stale entries above it.
    fn top(&mut self, order: Order) -> i64 {
        let queue = if order == Order::Gain { &mut self.by_gain } else { &mut self.by_weight };
        while let Some(&(bound, Reverse(id))) = queue.peek() {
            let root = &self.roots[id as usize];
            match order {
                Order::Gain if bound == root.gain => return bound,
                Order::Weight if bound == root.heaviest && !root.admitted => return bound,
                _ => queue.pop(),
            };
        }
        0
    }

    /// Takes up to `count` of the highest roots above `floor` out of a queue.
    fn pop(&mut self, order: Order, floor: i64, count: usize) -> Vec<u32> {
        let mut batch = Vec::new();
        while batch.len() < count {
            let top = self.top(order);
            if self.waiting.highest() > top.max(floor)
                && let Some((bound, cell)) = self.waiting.pop()
            {
                self.add_root(cell, bound);
            } else if top > floor {
                let queue =
                    if order == Order::Gain { &mut self.by_gain } else { &mut self.by_weight };
                let id = queue.pop().map(|(_, Reverse(id))| id);
                // A root's entries for one bound are equal, so they come out together.
                batch.extend(id.filter(|id| batch.last() != Some(id)));
            } else {
                break;
            }
        }
        batch
    }

    fn add_root(&mut self, cell: Cell, bound: i64) {
        let entry = (bound, Reverse(self.roots.len() as u32));
        self.by_gain.push(entry);
        self.by_weight.push(entry);
        self.roots.push(Root {
            cell,
            heaviest: bound,
            best: None,
            gain: bound,
            admitted: false,
            tree: Mutex::default(),
        });
        self.origins.push(
            self.instance
                .layout()
                .map_or_else(Vector::default, |layout| layout.grid.chart(cell).origin),
        );
        self.lease.resize(self.lease.bytes() + 400);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Order {
    Gain,
    Weight,
}

struct Found {
    root: u32,
    bound: i64,
    best: Option<(i64, Arc<Candidate>)>,
    /// The prices were the full weights.
    untouched: bool,
}
