//! Cells of the neighbourhood whose disks can share points, and what is known of k disks there.
//!
//! For each k a part has a best answer and a bound. It closes the gap in three stages: the
//! `relaxation` finds prices, the `listing` writes out the candidates that those do not rule out,
//! and the search of that pool does the rest.

pub mod curves;
mod listing;
mod master;
mod relaxation;

use std::collections::BTreeMap;
use std::sync::Arc;

use curves::Curves;
use listing::Listing;
use relaxation::Relaxation;

use super::candidate::{Candidate, Selection};
use super::control::Meter;
use super::instance::Instance;
use super::one_disk::forest::{Admitted, Forest};
use super::spans::{self, Span, SpanSet};

/// How many counts keep their LP, which is large, between calls.
const LIVE_RELAXATIONS: usize = 2;

/// The work so far on one count of disks.
#[derive(Default)]
struct Attempt {
    relaxed: bool,
    listing: Option<Listing>,
    spent: u64,
    annealed: u64,
}

/// What the last LP ended with, to start the next from.
#[derive(Default)]
struct WarmStart {
    columns: Vec<Arc<Candidate>>,
    shares: Vec<(u32, f64)>,
    /// By point, for those priced below their weight.
    prices: Vec<(u32, f32)>,
}

pub struct Part {
    cells: Vec<Admitted>,
    pub points: Vec<Span>,
    pub curves: Curves,
    warm: WarmStart,
    relaxations: Vec<Relaxation>,
    attempts: BTreeMap<usize, Attempt>,
}

impl Part {
    /// One part out of old ones and new cells, for up to `most` disks.
    pub fn merge(old: Vec<Self>, new: Vec<Admitted>, most: usize, instance: &Instance) -> Self {
        let all_points = old.iter().map(|part| &part.points).chain(new.iter().map(|cell| &cell.points));
        let points = spans::union(all_points.map(Vec::as_slice));
        let heaviest = new.iter().map(|cell| cell.heaviest).max().unwrap_or(0);
        let old_curves: Vec<&Curves> = old.iter().map(|part| &part.curves).collect();
        let mut curves = Curves::merge(&old_curves, heaviest, instance.weigh(&points), most.min(points.size()));
        let (mut cells, mut warm) = (Vec::new(), WarmStart::default());
        for mut part in old {
            part.keep_warm();
            let first = warm.columns.len() as u32;
            warm.shares.extend(part.warm.shares.into_iter().map(|(column, share)| (first + column, share)));
            warm.columns.extend(part.warm.columns);
            warm.prices.extend(part.warm.prices);
            cells.extend(part.cells);
        }
        for cell in new {
            curves.offer(Selection::of(vec![Arc::clone(&cell.best)], instance));
            warm.columns.push(Arc::clone(&cell.best));
            cells.push(cell);
        }
        warm.prices.sort_by_key(|&(point, _)| point);
        cells.sort_by_key(|cell| cell.cell);
        Self { cells, points, curves, warm, relaxations: Vec::new(), attempts: BTreeMap::new() }
    }

    pub fn is_open(&self, disks: usize) -> bool {
        self.curves.upper_at(disks) > self.curves.lower_at(disks)
    }

    pub fn is_relaxed(&self, disks: usize) -> bool {
        self.attempts.get(&disks).is_some_and(|attempt| attempt.relaxed)
    }

    pub fn is_searching(&self, disks: usize) -> bool {
        self.attempts.get(&disks).is_some_and(|attempt| attempt.listing.is_some())
    }

    pub fn spent_on(&self, disks: usize) -> u64 {
        self.attempts.get(&disks).map_or(0, |attempt| attempt.spent)
    }

    /// Works toward `disks` disks that cover more than `cutoff`, or a proof that none do.
    pub fn refine(&mut self, disks: usize, cutoff: i64, forest: &Forest, meter: &mut Meter) {
        let (mut attempt, before) = (self.attempts.remove(&disks).unwrap_or_default(), meter.spent);
        if !attempt.relaxed {
            // The next steps ask a little less of this count, so the LP goes a little further.
            let further = (self.curves.upper_at(disks) - self.curves.upper_at(disks - 1)) / 8;
            attempt.relaxed = self.relax(disks, cutoff - further, forest, meter) && self.curves.upper_at(disks) > cutoff - further;
        } else {
            self.search(&mut attempt, disks, cutoff, forest, meter);
        }
        attempt.spent += meter.spent - before;
        if self.is_open(disks) {
            self.attempts.insert(disks, attempt);
        }
    }

    /// True if the LP has nothing more to give. It is then the last of `relaxations`.
    fn relax(&mut self, disks: usize, cutoff: i64, forest: &Forest, meter: &mut Meter) -> bool {
        let live = self.relaxations.iter().position(|relaxation| relaxation.disks == disks);
        let mut relaxation = match live {
            Some(at) => self.relaxations.remove(at),
            None => {
                self.keep_warm();
                Relaxation::new(self, disks, forest.instance, meter)
            }
        };
        let finished = relaxation.run(&self.cells, &mut self.curves, cutoff, forest, meter);
        if self.relaxations.len() == LIVE_RELAXATIONS {
            self.relaxations.remove(0);
        }
        self.relaxations.push(relaxation);
        finished
    }

    fn keep_warm(&mut self) {
        if let Some(relaxation) = self.relaxations.last() {
            self.warm = relaxation.warm_start();
        }
    }

    fn search(&mut self, attempt: &mut Attempt, disks: usize, cutoff: i64, forest: &Forest, meter: &mut Meter) {
        let cutoff = |curves: &Curves| cutoff.max(curves.lower_at(disks));
        while self.curves.upper_at(disks) > cutoff(&self.curves) && !meter.is_spent() {
            if let Some(listing) = attempt.listing.as_mut().filter(|listing| !listing.is_closed()) {
                listing.step(cutoff(&self.curves), &mut self.curves, meter);
                continue;
            }
            if !self.relax(disks, cutoff(&self.curves), forest, meter) || self.curves.upper_at(disks) <= cutoff(&self.curves) {
                return;
            }
            let size = attempt.listing.take().map_or(Listing::FIRST_SIZE, |listing| listing.next_size());
            let Some(relaxation) = self.relaxations.last() else { return };
            attempt.listing = Listing::new(relaxation, &self.cells, (cutoff(&self.curves), size), forest, meter);
        }
    }
}

