//! The candidates that a part's prices do not rule out, written out for the search.
//!
//! A disk priced δ below the dearest lowers the bound by δ. So only those within the gap of the
//! dearest can be in a better answer. Where even they are too many, the listing keeps the dearest,
//! and its search can lower the bound only as far as the first one left out. A wider one follows.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::curves::Curves;
use super::relaxation::Relaxation;
use crate::StopReason;
use crate::solver::candidate::{Candidate, Selection};
use crate::solver::control::Rule;
use crate::solver::matrix::Matrix;
use crate::solver::memory::Lease;
use crate::solver::meter::Meter;
use crate::solver::one_disk::forest::{Admitted, Forest};
use crate::solver::one_disk::tree::{Hit, Quest};
use crate::solver::search::Search;
use crate::solver::search::pool::{self, Label, Pool};

/// Each listing may be this many times larger than the one before.
const GROWTH: usize = 6;

/// Building and searching a pool holds about this many copies of its columns at once.
const COPIES: usize = 8;

pub struct Listing {
    disks: usize,
    candidates: Vec<Arc<Candidate>>,
    /// No answer with a disk that is not listed weighs more.
    outside: i64,
    size: usize,
    search: Search,
    _lease: Lease,
}

/// Collects candidates above a floor, which it raises if they pass a limit.
struct Collector {
    floor: i64,
    limit: usize,
    hits: Vec<Hit>,
}

impl Quest for Collector {
    fn threshold(&self) -> i64 {
        self.floor
    }

    fn take(&mut self, hit: Hit) {
        self.hits.push(hit);
        if self.hits.len() > self.limit {
            let kept = self.limit - self.limit / 4;
            self.floor = self.hits.select_nth_unstable_by_key(kept, |hit| -hit.price).1.price;
            self.hits.retain(|hit| hit.price > self.floor);
        }
    }

    fn has_enough(&self) -> bool {
        true
    }
}

impl Listing {
    /// A short listing often holds the best answer, which narrows the next. But each listing solves
    /// its LP afresh, and that costs more the more disks there are.
    pub fn first_size(disks: usize) -> usize {
        if cfg!(test) { 24 } else { 500 + 10 * disks.min(100).pow(2) }
    }

    /// Lists at most `size` candidates, for answers above `cutoff`. Gives up if told to stop.
    pub fn new(
        relaxation: &Relaxation,
        (cells, known): (&[Admitted], &Selection),
        (cutoff, size): (i64, usize),
        forest: &Forest,
        meter: &mut Meter,
    ) -> Option<Self> {
        let (disks, (prices, line)) = (relaxation.disks, relaxation.best.as_ref()?);
        let size = affordable(size, relaxation, forest, meter)?;
        let heavy = |floor: i64| {
            (0..cells.len()).filter(move |&cell| cells[cell].heaviest << prices.shift > floor)
        };
        let wanted = line.floor(disks, cutoff);
        let (candidates, most_each) =
            (heavy(wanted).collect::<Vec<_>>(), size.min(16 * size / cells.len() + 8));
        let counts = meter.each(candidates, (u64::MAX, 10_000), |cell, meter| {
            let (prices, mut count) = (
                relaxation.prices_in(cell, prices),
                Collector { floor: wanted, limit: most_each, hits: Vec::new() },
            );
            forest.with_tree(cells[cell].root, meter, |tree, meter| {
                tree.search(&prices, &mut count, meter)
            });
            count
        });
        let floor = counts.iter().fold(wanted, |floor, count| floor.max(count.floor));
        let mut count = Collector { floor, limit: size, hits: Vec::new() };
        for hit in counts.into_iter().flat_map(|count| count.hits) {
            if hit.price > count.floor {
                count.take(hit);
            }
        }
        let floor = count.floor;
        if floor > wanted {
            meter.control.note(Rule::NarrowListing);
        }
        let ticks = 1000 * count.hits.len() / cells.len();
        let by_cell = meter.each(heavy(floor).collect(), (u64::MAX, ticks), |cell, meter| {
            let (prices, root) = (relaxation.prices_in(cell, prices), cells[cell].root);
            forest.with_tree(root, meter, |tree, meter| {
                let mut found = Collector { floor, limit: usize::MAX, hits: Vec::new() };
                tree.search(&prices, &mut found, meter);
                meter.spend(3 * prices.len() * found.hits.len());
                found.hits.sort_by_cached_key(|hit| tree.order_of(*hit));
                let hits = found.hits.into_iter().take_while(|_| !meter.control.should_stop());
                hits.map(|hit| tree.candidate(hit)).collect::<Vec<_>>()
            })
        });
        // The best answer so far comes along, for the search to build on.
        let listed: Vec<_> = by_cell
            .into_iter()
            .flatten()
            .map(Arc::new)
            .chain(known.disks.iter().cloned())
            .collect();
        let mut matrix = Matrix::default();
        listed.iter().for_each(|candidate| matrix.push(relaxation.numbering.of(&candidate.points)));
        if meter.control.should_stop() {
            return None;
        }
        let kept = pool::undominated(&matrix, relaxation.rows.len(), meter);
        if meter.control.should_stop() {
            return None;
        }
        let candidates: Vec<_> =
            kept.iter().map(|&column| Arc::clone(&listed[column as usize])).collect();
        let labels =
            (0..).zip(&candidates).map(|(id, candidate)| Label { id, at: candidate.at }).collect();
        let pool = Pool::new(&relaxation.rows, &matrix, &kept, labels, meter);
        if meter.control.should_stop() {
            return None;
        }
        let holders = Holders::new(&candidates, relaxation);
        let mut start = BTreeMap::new();
        for (candidate, share) in relaxation.support() {
            holders
                .of(candidate)
                .into_iter()
                .for_each(|column| *start.entry(column).or_insert(0.0) += share);
        }
        let mut search = Search::new(
            Arc::new(pool),
            disks,
            line.bound(disks),
            start.into_iter().collect(),
            meter,
        );
        search.suggest(
            &known.disks.iter().filter_map(|disk| holders.of(disk)).collect::<Vec<_>>(),
            meter,
        );
        let bytes = candidates.iter().map(|candidate| 160 + 8 * candidate.points.capacity()).sum();
        Some(Self {
            disks,
            candidates,
            outside: line.bound_with(disks, floor),
            size: if floor > wanted { size } else { size / GROWTH },
            search,
            _lease: meter.control.memory.lease(bytes),
        })
    }

    pub fn is_closed(&self) -> bool {
        self.search.is_closed()
    }

    pub fn next_size(&self) -> usize {
        self.size * GROWTH
    }

    pub fn run(&mut self, cutoff: i64, meter: &mut Meter) {
        while self.search.bound() > cutoff
            && !self.is_closed()
            && meter.left() > 0
            && !meter.control.should_stop_for_memory()
        {
            self.search.step(cutoff.max(self.outside), meter);
        }
    }

    pub fn record(&self, curves: &mut Curves) {
        curves.bound_at(self.disks, self.search.bound().max(self.outside));
        let best = self.search.best();
        if best.weight > curves.lower_at(self.disks) {
            let disks =
                best.ids.iter().map(|&id| Arc::clone(&self.candidates[id as usize])).collect();
            curves.offer(Selection { weight: best.weight, disks });
        }
    }
}

/// As many candidates as memory allows. If that is no more than last time, the solve stops.
fn affordable(
    size: usize,
    relaxation: &Relaxation,
    forest: &Forest,
    meter: &Meter,
) -> Option<usize> {
    let spans =
        relaxation.support().map(|(candidate, _)| candidate.points.len()).max().unwrap_or(0);
    let fits = || meter.control.memory.available() / (400 + 8 * COPIES * spans);
    if fits() < size {
        forest.clear();
    }
    if fits() < size / 3 {
        meter.control.stop(StopReason::MemoryLimit);
        return None;
    }
    Some(size.min(fits()))
}

/// Finds a listed candidate that holds all the points of another.
struct Holders<'a> {
    relaxation: &'a Relaxation,
    columns: Matrix,
    by_row: Matrix,
}

impl<'a> Holders<'a> {
    fn new(listed: &[Arc<Candidate>], relaxation: &'a Relaxation) -> Self {
        let mut columns = Matrix::default();
        listed
            .iter()
            .for_each(|candidate| columns.push(relaxation.numbering.of(&candidate.points)));
        Self { relaxation, by_row: columns.transpose(relaxation.rows.len()), columns }
    }

    fn of(&self, candidate: &Candidate) -> Option<u32> {
        let mut rows = Matrix::default();
        rows.push(self.relaxation.numbering.of(&candidate.points));
        pool::holder(rows.get(0), None, (&self.columns, &self.by_row))
    }
}
