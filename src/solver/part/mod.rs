//! Cells of the neighbourhood whose disks can share points, and what is known of k disks there.
//!
//! For each k a part has a best answer and a bound. It closes the gap in three stages: the
//! `relaxation` finds prices, the `listing` writes out the candidates that those do not rule out,
//! and the search of that pool does the rest.

mod listing;
mod relaxation;

use std::collections::BTreeMap;
use std::sync::Arc;

use listing::Listing;
use relaxation::Relaxation;

use super::candidate::{Candidate, Selection};
use super::control::Meter;
use super::instance::Instance;
use super::knapsack;
use super::one_disk::forest::{Admitted, Forest};
use super::pricing::Line;
use super::spans::{self, Span};

/// How many counts keep their LP, which is large, between calls.
const LIVE_RELAXATIONS: usize = 2;

/// What is known of the best weight for 0, 1, 2... disks. Beyond its end a curve is level.
pub struct Curves {
    pub upper: Vec<i64>,
    pub lower: Vec<i64>,
    answers: Vec<Arc<Selection>>,
}

impl Curves {
    pub fn lower_at(&self, disks: usize) -> i64 {
        self.lower[disks.min(self.lower.len() - 1)]
    }

    pub fn upper_at(&self, disks: usize) -> i64 {
        self.upper[disks.min(self.upper.len() - 1)]
    }

    pub fn answer(&self, disks: usize) -> &Selection {
        &self.answers[disks.min(self.answers.len() - 1)]
    }

    pub fn offer(&mut self, answer: Selection) {
        let disks = answer.disks.len();
        if answer.weight <= self.lower_at(disks) {
            return;
        }
        let (answer, last) = (Arc::new(answer), Arc::clone(&self.answers[self.answers.len() - 1]));
        self.answers.resize(self.answers.len().max(disks + 1), last);
        self.answers[disks..].iter_mut().filter(|old| old.weight < answer.weight).for_each(|old| *old = Arc::clone(&answer));
        self.lower = self.answers.iter().map(|answer| answer.weight).collect();
    }

    fn bound_by(&mut self, line: &Line) {
        self.upper.iter_mut().enumerate().for_each(|(disks, upper)| *upper = line.bound(disks).min(*upper));
    }

    /// Fewer disks cover no more, and more disks no more on average.
    fn bound_at(&mut self, disks: usize, bound: i64) {
        for (count, upper) in self.upper.iter_mut().enumerate() {
            let scaled = i128::from(bound) * count.max(disks) as i128 / disks as i128;
            *upper = scaled.min(i128::from(*upper)) as i64;
        }
    }
}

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
    ///
    /// The old curves still bound the disks in the old cells, and a disk in a new cell adds no
    /// more than the heaviest there. Those are the lightest cells, so most of a curve stays exact.
    pub fn merge(old: Vec<Self>, new: Vec<Admitted>, most: usize, instance: &Instance) -> Self {
        let all_points = old.iter().map(|part| &part.points).chain(new.iter().map(|cell| &cell.points));
        let points = spans::union(all_points.map(Vec::as_slice));
        let (total, heaviest) = (instance.weigh(&points), new.iter().map(|cell| cell.heaviest).max().unwrap_or(0));
        let joined = old.iter().fold(vec![0], |joined, part| knapsack::join(&joined, &part.curves.upper, most));
        let mut upper = vec![0];
        while upper.len() <= most && upper[upper.len() - 1] < total {
            let with_new = upper[upper.len() - 1] + heaviest;
            upper.push(with_new.max(joined.get(upper.len()).copied().unwrap_or(0)).min(total));
        }
        let mut curves = Curves { upper, lower: vec![0], answers: vec![Arc::default()] };
        let lowers: Vec<&[i64]> = old.iter().map(|part| part.curves.lower.as_slice()).collect();
        if let [only] = old.as_slice() {
            (curves.lower, curves.answers) = (only.curves.lower.clone(), only.curves.answers.clone());
        } else {
            for disks in 1..=most.min(lowers.iter().map(|lower| lower.len() - 1).sum()) {
                if let Some(share) = knapsack::best_share(&lowers, disks, curves.lower_at(disks)) {
                    curves.offer(join_answers(old.iter(), &share));
                }
            }
        }
        let (mut cells, mut warm) = (Vec::new(), WarmStart::default());
        for mut part in old {
            part.keep_warm();
            let first = warm.columns.len() as u32;
            warm.shares.extend(part.warm.shares.into_iter().map(|(column, share)| (first + column, share)));
            warm.columns.extend(part.warm.columns);
            cells.extend(part.cells);
        }
        for cell in new {
            curves.offer(Selection::of(vec![Arc::clone(&cell.best)], instance));
            warm.columns.push(Arc::clone(&cell.best));
            cells.push(cell);
        }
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

/// The parts' answers for the counts of a sharing, together.
pub fn join_answers<'a>(parts: impl Iterator<Item = &'a Part>, share: &knapsack::Share) -> Selection {
    let answers = parts.zip(&share.counts).map(|(part, &count)| part.curves.answer(count));
    Selection { weight: share.weight, disks: answers.flat_map(|answer| answer.disks.iter().cloned()).collect() }
}
