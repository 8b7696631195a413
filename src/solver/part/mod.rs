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
use super::instance::Instance;
use super::meter::Meter;
use super::one_disk::forest::{Admitted, Forest};
use super::spans::{self, Span, SpanSet};

/// How many counts keep their LP, which is large, between calls.
const LIVE_RELAXATIONS: usize = 2;

/// The effort on one count after which a proof seems far off, and other counts get a share.
const PATIENCE: u64 = if cfg!(test) { 20_000 } else { 1_000_000_000 };

/// Find `disks` disks that cover more than `cutoff`, or prove that none do.
#[derive(Clone, Copy)]
pub struct Aim {
    pub disks: usize,
    pub cutoff: i64,
}

/// The work so far on a count of disks whose LP has left a gap.
#[derive(Default)]
struct Attempt {
    listing: Option<Listing>,
    spent: u64,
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
        let all_points =
            old.iter().map(|part| &part.points).chain(new.iter().map(|cell| &cell.points));
        let points = spans::union(all_points.map(Vec::as_slice));
        let heaviest = new.iter().map(|cell| cell.heaviest).max().unwrap_or(0);
        let old_curves: Vec<&Curves> = old.iter().map(|part| &part.curves).collect();
        let mut curves =
            Curves::merge(&old_curves, heaviest, instance.weigh(&points), most.min(points.size()));
        let (mut cells, mut warm) = (Vec::new(), WarmStart::default());
        for mut part in old {
            part.keep_warm();
            let first = warm.columns.len() as u32;
            warm.shares.extend(
                part.warm.shares.into_iter().map(|(column, share)| (first + column, share)),
            );
            warm.columns.extend(part.warm.columns);
            warm.prices.extend(part.warm.prices);
            cells.extend(part.cells);
        }
        for cell in new {
            curves.offer(Selection::of(Vec::from_iter(cell.best.clone()), instance));
            warm.columns.extend(cell.best.clone());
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
        self.attempts.contains_key(&disks)
    }

    pub fn is_searching(&self, disks: usize) -> bool {
        self.attempts.get(&disks).is_some_and(|attempt| attempt.listing.is_some())
    }

    /// The gap that is left for each tick spent so far.
    pub fn promise(&self, disks: usize) -> f64 {
        let gap = self.curves.upper_at(disks) - self.curves.lower_at(disks);
        gap as f64 / (self.spent_on(disks) + 1) as f64
    }

    pub fn is_stubborn(&self, disks: usize) -> bool {
        self.spent_on(disks) >= PATIENCE
    }

    /// The counts that are owed effort, given the part's count in the bound and in the answer.
    ///
    /// The answer's count gets the most. Those beside it get ever less, since a short search
    /// already tells whether the answer should move there.
    pub fn neglected(&self, in_bound: usize, in_answer: usize) -> impl Iterator<Item = usize> {
        let (bound, answer) = (self.spent_on(in_bound), self.spent_on(in_answer));
        let glance = ((bound + answer) as f64 * PATIENCE as f64 / 8.0).sqrt() as u64;
        [(in_answer + 1, glance), (in_answer.saturating_sub(1), glance), (in_answer, 4 * bound)]
            .into_iter()
            .filter(move |&(disks, owed)| disks != in_bound && self.spent_on(disks) < owed)
            .map(|(disks, _)| disks)
    }

    fn spent_on(&self, disks: usize) -> u64 {
        self.attempts.get(&disks).map_or(0, |attempt| attempt.spent)
    }

    /// Solves the LP for a count, unless its bound falls to the cutoff first.
    pub fn bound(&mut self, aim: Aim, forest: &Forest, meter: &mut Meter) {
        if self.relax(aim.disks, aim.cutoff, forest, meter) && self.is_short_of(aim) {
            self.attempts.entry(aim.disks).or_default();
        }
    }

    /// Searches for each of some counts, side by side.
    pub fn search(&mut self, aims: &[Aim], forest: &Forest, meter: &mut Meter) {
        let mut work = Vec::new();
        for &aim in aims {
            let mut attempt = self.attempts.remove(&aim.disks).unwrap_or_default();
            let before = meter.spent;
            self.list(&mut attempt, aim, forest, meter);
            attempt.spent += meter.spent - before;
            work.push((aim.disks, aim.cutoff.max(self.curves.lower_at(aim.disks)), attempt));
        }
        let limit = meter.left();
        meter.each(
            work.iter_mut().collect(),
            (limit, limit as usize),
            |(_, cutoff, attempt), meter| {
                if let Some(listing) = &mut attempt.listing {
                    listing.run(*cutoff, meter);
                }
                attempt.spent += meter.spent;
            },
        );
        for (disks, _, attempt) in work {
            if let Some(listing) = &attempt.listing {
                listing.record(&mut self.curves);
            }
            self.attempts.insert(disks, attempt);
        }
        self.attempts.retain(|&disks, _| self.curves.upper_at(disks) > self.curves.lower_at(disks));
    }

    pub fn is_short_of(&self, aim: Aim) -> bool {
        self.curves.upper_at(aim.disks) > aim.cutoff.max(self.curves.lower_at(aim.disks))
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

    /// Gives an attempt a listing with something left to search, if it needs one.
    fn list(&mut self, attempt: &mut Attempt, aim: Aim, forest: &Forest, meter: &mut Meter) {
        let has_one = attempt.listing.as_ref().is_some_and(|listing| !listing.is_closed());
        if has_one || !self.relax(aim.disks, aim.cutoff, forest, meter) || !self.is_short_of(aim) {
            return;
        }
        let size = attempt
            .listing
            .take()
            .map_or(Listing::first_size(aim.disks), |listing| listing.next_size());
        let known = self.curves.answer(aim.disks);
        if let Some(relaxation) = self.relaxations.last() {
            attempt.listing = Listing::new(
                relaxation,
                (&self.cells, known),
                (aim.cutoff.max(known.weight), size),
                forest,
                meter,
            );
        }
    }
}
