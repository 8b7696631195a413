//! The loop of Ghasemalizadeh and Razzazi: OPT_i is the better of OPT_{i-1} + g_i and O_i, the
//! best i disks in the neighbourhood of OPT_{i-1}.
//!
//! The first pass gives each i a bounded effort and reports it at once. The second closes the gaps
//! that are left, the last count first.

use std::sync::Arc;
use std::time::Duration;

use super::candidate::Candidate;
use super::control::Control;
use super::cover::Cover;
use super::goal::Goal;
use super::instance::Instance;
use super::ledger::Ledger;
use super::meter::Meter;
use super::neighbourhood::{Neighbourhood, Query};
use super::one_disk::forest::Forest;
use crate::{Branch, Iteration, Phase};

/// The effort that the first pass shares among the counts.
const PLACING_EFFORT: u64 = if cfg!(test) { 200_000 } else { 600_000_000 };

/// With no cap on the disks, the first pass shares its effort as if there were this many.
const LIKELY_COUNTS: usize = 100;

/// The effort of one turn of the second pass.
const PROVING_TURN: u64 = if cfg!(test) { 200_000 } else { 250_000_000 };

/// The count that matters most gets this many turns for each that the others get.
const TURNS_FOR_THE_FIRST: usize = 3;

/// After a stop the loop goes on placing disks greedily for this long.
const GRACE: Duration = Duration::from_millis(40);

pub struct MLoop<'a> {
    instance: &'a Instance<'a>,
    control: &'a Control<'a>,
    goal: Goal,
    cover: Cover<'a>,
    neighbourhood: Neighbourhood,
    pub ledger: Ledger<'a>,
}

impl<'a> MLoop<'a> {
    pub fn new(forest: Forest<'a>, goal: Goal, control: &'a Control<'a>) -> Self {
        let instance = forest.instance;
        let neighbourhood = Neighbourhood::new(instance.points.len(), goal.most);
        Self {
            instance,
            control,
            goal,
            cover: Cover::new(forest),
            neighbourhood,
            ledger: Ledger::new(instance, control),
        }
    }

    pub fn run(&mut self, earlier: &[Iteration]) {
        self.resume(earlier);
        self.place();
        if !self.goal.greedy {
            self.match_greedy();
            self.prove();
        }
    }

    fn place(&mut self) {
        let counts = if self.goal.target.is_some() {
            self.goal.most.min(LIKELY_COUNTS)
        } else {
            self.goal.most
        };
        let (mut credit, mut g) = (0, Meter::new(self.control, u64::MAX));
        while !self.is_complete() && self.control.time_since_stop() < GRACE {
            let i = self.ledger.last() + 1;
            // Early counts may borrow, since they are the ones that a little effort proves.
            credit += (PLACING_EFFORT / counts.max(i) as u64 / 2
                + (PLACING_EFFORT >> (1 + i.min(60).div_ceil(8))) / 8) as i64;
            let mut meter = Meter::new(self.control, credit.max(0) as u64);

            self.cover.move_to(&self.ledger.entries[i - 1].best.disks); // OPT_{i-1}
            let step = self.cover.add_best(&mut g); // g_i
            self.ledger.push(self.cover.current().clone(), step);
            self.ledger.show_progress(Phase::Placing, i);
            if !self.goal.greedy && !self.is_settled(i) && !meter.is_spent() {
                self.neighbourhood.widen(step.bound, &mut self.cover.forest, &mut meter); // Neighbor(OPT_{i-1})
                self.rearrange(i, &mut meter); // O_i, which is kept if it is the better
            }
            self.ledger.report(i);
            credit -= meter.spent as i64;
            self.control.should_stop_for_memory();
        }
    }

    /// Searches the neighbourhood for i disks that beat the answer in hand. True if it found some.
    fn rearrange(&mut self, i: usize, meter: &mut Meter) -> bool {
        let (entry, enough) =
            (&self.ledger.entries[i], |weight| self.goal.enough_at(i, weight, &self.ledger));
        let bound_before = self.ledger.entries[i - 1].bound;
        let query = Query {
            disks: i,
            known: &entry.best,
            bound: entry.bound,
            bound_before,
            enough: &enough,
        };
        let finding = self.neighbourhood.search(&query, &mut self.cover.forest, meter);
        let improved = finding
            .better
            .is_some_and(|better| self.offer(i, &better.disks, Branch::Neighbourhood, meter));
        self.ledger.bound(i, finding.bound);
        self.ledger.entries[i].neighbourhood = self.neighbourhood.points;
        improved
    }

    /// Recounts some disks, fills them up to i, and keeps them if they are the best so far.
    fn offer(
        &mut self,
        i: usize,
        disks: &[Arc<Candidate>],
        branch: Branch,
        meter: &mut Meter,
    ) -> bool {
        self.cover.move_to(disks);
        self.cover.remove_idle();
        while self.cover.current().disks.len() < i
            && self.control.time_since_stop() < GRACE
            && self.cover.add_best(meter).gain > 0
        {}
        self.ledger.offer(i, self.cover.current(), branch)
    }

    /// Rearranging early disks can leave later ones worse off than plain greed would.
    fn match_greedy(&mut self) {
        if self.is_settled(self.ledger.last()) {
            return;
        }
        let mut meter = Meter::new(self.control, u64::MAX);
        self.cover.move_to(&[]);
        for i in 1..=self.ledger.last() {
            if self.control.time_since_stop() >= GRACE {
                break;
            }
            self.cover.add_best(&mut meter);
            self.ledger.offer(i, self.cover.current(), Branch::Greedy);
        }
        self.pass_on(1, &mut meter);
    }

    fn prove(&mut self) {
        let mut idle = Vec::new();
        for turn in 0.. {
            let mut open = self
                .goal
                .counts_to_prove(&self.ledger)
                .filter(|&i| !self.is_settled(i) && !idle.contains(&i));
            let Some(first) = open.next().filter(|_| !self.control.should_stop()) else { break };
            let i = open
                .next()
                .filter(|_| turn % (TURNS_FOR_THE_FIRST + 1) == TURNS_FOR_THE_FIRST)
                .unwrap_or(first);
            drop(open);
            let mut meter = Meter::new(self.control, PROVING_TURN);
            self.ledger.show_progress(Phase::Proving, i);
            let improved = self.rearrange(i, &mut meter);
            if !improved && !meter.is_spent() && !self.is_settled(i) {
                // Rounding cost a recount a point that its candidate had. No effort would help.
                idle.push(i);
            }
            if improved {
                self.pass_back(i);
            }
            self.pass_on(if improved { i } else { usize::MAX }, &mut meter);
        }
        // What the search has learnt bounds the other counts too, at no effort.
        for i in (1..=self.ledger.last()).rev() {
            if !self.is_settled(i) && self.control.time_since_stop() < GRACE {
                self.rearrange(i, &mut Meter::new(self.control, 0));
            }
        }
        self.pass_on(1, &mut Meter::new(self.control, 0));
    }

    /// Drops the least useful disk of a new answer for as long as that helps the counts below.
    fn pass_back(&mut self, from: usize) {
        self.cover.move_to(&self.ledger.entries[from].best.disks);
        for i in (1..from).rev() {
            let count = self.cover.current().disks.len();
            if let Some(disk) =
                (0..count).min_by_key(|&disk| self.cover.sole_weight(disk)).filter(|_| count > i)
            {
                self.cover.remove(disk);
            }
            if !self.ledger.offer(i, self.cover.current(), Branch::Neighbourhood)
                || self.control.should_stop()
            {
                break;
            }
        }
    }

    /// Builds on the answers from this count on, ends the list where one suffices, and reports.
    fn pass_on(&mut self, from: usize, meter: &mut Meter) {
        let mut improved = true;
        let mut i = 1;
        while i < self.ledger.last() && self.ledger.entries[i].best.weight < self.goal.sufficient {
            let (this, next) = (&self.ledger.entries[i].best, &self.ledger.entries[i + 1].best);
            if this.weight >= next.weight || (i >= from && improved && !self.is_settled(i + 1)) {
                improved = self.offer(i + 1, &this.disks.clone(), Branch::Greedy, meter);
            }
            i += 1;
        }
        self.ledger.entries.truncate(i + 1);
        (1..=self.ledger.last()).for_each(|i| self.ledger.report(i));
    }

    fn resume(&mut self, earlier: &[Iteration]) {
        let latest: std::collections::BTreeMap<_, _> =
            earlier.iter().map(|iteration| (iteration.disks as usize, iteration)).collect();
        let mut disks_at = rustc_hash::FxHashMap::default();
        while !self.is_complete()
            && let Some(iteration) = latest.get(&(self.ledger.last() + 1))
        {
            let disk = |centre: &crate::Centre| {
                let place = disks_at.entry((centre.x.to_bits(), centre.y.to_bits(), centre.site));
                Arc::clone(
                    place.or_insert_with(|| Arc::new(Candidate::at_centre(*centre, self.instance))),
                )
            };
            self.cover.move_to(
                &iteration
                    .centres
                    .iter()
                    .take(iteration.disks as usize)
                    .map(disk)
                    .collect::<Vec<_>>(),
            );
            self.ledger.push_earlier(self.cover.current().clone(), iteration);
        }
        let last = self.ledger.last();
        if last > 0 {
            self.pass_on(usize::MAX, &mut Meter::new(self.control, 0));
        }
    }

    fn is_complete(&self) -> bool {
        let last = self.ledger.last();
        last >= self.goal.most || self.ledger.entries[last].best.weight >= self.goal.sufficient
    }

    fn is_settled(&self, i: usize) -> bool {
        let entry = &self.ledger.entries[i];
        entry.bound <= self.goal.enough_at(i, entry.best.weight, &self.ledger)
    }
}
