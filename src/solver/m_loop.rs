//! The loop of Ghasemalizadeh and Razzazi: OPT_i is the better of OPT_{i-1} + g_i and O_i, the
//! best i disks in the neighbourhood of OPT_{i-1}.
//!
//! The first pass gives each i a bounded effort and reports it at once. The second closes the gaps
//! that are left, the last count first.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::candidate::{Candidate, Selection};
use super::control::Control;
use super::cover::{Cover, Step};
use super::goal::Goal;
use super::instance::Instance;
use super::ledger::Ledger;
use super::meter::Meter;
use super::neighbourhood::{Neighbourhood, Query};
use super::one_disk::forest::Forest;
use crate::{Branch, Iteration, Phase};

/// The effort that the first pass shares among the counts.
const PLACING_EFFORT: u64 = if cfg!(test) { 200_000 } else { 600_000_000 };

/// Once the first pass has spent this much, it takes a greedy answer to fall back on after a stop.
const INSURED_EFFORT: u64 = PLACING_EFFORT / 12;

/// With no cap on the disks, the first pass shares its effort as if there were this many.
const LIKELY_COUNTS: usize = 100;

/// The effort of one turn of the second pass.
const PROVING_TURN: u64 = if cfg!(test) { 200_000 } else { 250_000_000 };

/// The count that matters most gets this many turns for each that the others get.
const TURNS_FOR_THE_FIRST: usize = 3;

/// After a stop the loop goes on placing disks greedily for this long.
const GRACE: Duration = Duration::from_millis(25);

pub struct MLoop<'a> {
    instance: &'a Instance<'a>,
    control: &'a Control<'a>,
    goal: Goal,
    cover: Cover<'a>,
    neighbourhood: Neighbourhood,
    /// The disks of plain greed in order, each with the weight covered so far.
    greedy: Vec<(Arc<Candidate>, i64, Step)>,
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
            greedy: Vec::new(),
            ledger: Ledger::new(instance, control),
        }
    }

    pub fn run(&mut self, earlier: &[Iteration]) {
        self.resume(earlier);
        self.place();
        if !self.goal.greedy {
            if !self.is_settled(self.ledger.last()) || !self.is_complete() {
                self.match_greedy();
            }
            self.prove();
        }
    }

    /// Frees a large search on another thread, since that alone can take longer than a stop may.
    pub fn dispose(self) {
        if self.control.memory.used() > 32 << 20 {
            let remains = (self.neighbourhood, self.cover.forest.into_trees());
            // If no thread can be had, the closure is dropped here.
            std::thread::Builder::new().spawn(move || drop(remains)).ok();
        }
    }

    fn place(&mut self) {
        let (mut credit, mut spent) = (0, 0);
        while !self.is_complete() && !self.is_out_of_grace() {
            let i = self.ledger.last() + 1;
            self.ledger.show_progress(Phase::Placing, i);
            credit += self.allowance(i);
            let mut meter = Meter::new(self.control, credit.max(0) as u64);

            // OPT_{i-1} + g_i
            self.cover.move_to(&self.ledger.entries[i - 1].best.disks);
            let g = self.cover.add_best(&mut Meter::new(self.control, u64::MAX));
            self.ledger.push(self.cover.current().clone(), g);
            if !self.goal.greedy && !self.is_settled(i) && !meter.is_spent() {
                // Neighbor(OPT_{i-1})
                self.neighbourhood.widen(g.bound, &mut self.cover.forest, &mut meter);
                // O_i, which is kept if it is the better
                self.rearrange(i, &mut meter);
            }
            self.ledger.report(i);

            (credit, spent) = (credit - meter.spent as i64, spent + meter.spent);
            if !self.control.should_stop_for_memory() && spent > INSURED_EFFORT {
                self.place_greedily();
            }
        }
    }

    /// Half of the first pass's effort is shared evenly. The rest goes mostly to the early counts,
    /// which a little effort proves.
    fn allowance(&self, i: usize) -> i64 {
        let counts = if self.goal.target.is_some() {
            self.goal.most.min(LIKELY_COUNTS)
        } else {
            self.goal.most
        };
        let early = (PLACING_EFFORT / 16) >> i.div_ceil(8).min(63);
        (PLACING_EFFORT / 2 / counts.max(i) as u64 + early) as i64
    }

    fn is_out_of_grace(&self) -> bool {
        self.control.time_since_stop() >= GRACE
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
            && !self.is_out_of_grace()
            && self.cover.add_best(meter).gain > 0
        {}
        self.ledger.offer(i, self.cover.current(), branch)
    }

    /// Runs plain greed to the last count, once.
    fn place_greedily(&mut self) {
        if !self.greedy.is_empty() {
            return;
        }
        self.cover.move_to(&[]);
        let mut meter = Meter::new(self.control, u64::MAX);
        while self.greedy.len() < self.goal.most
            && self.cover.current().weight < self.goal.sufficient
            && !self.is_out_of_grace()
        {
            let step = self.cover.add_best(&mut meter);
            let Selection { weight, disks } = self.cover.current();
            let Some(disk) = disks.get(self.greedy.len()) else { break };
            self.greedy.push((Arc::clone(disk), *weight, step));
        }
    }

    /// Makes every answer at least as good as greed's. A stop may have cut the first pass short,
    /// and rearranging early disks can leave later ones worse off.
    fn match_greedy(&mut self) {
        self.place_greedily();
        let mut greedy = Selection::default();
        for (disk, weight, step) in &self.greedy {
            greedy.disks.push(Arc::clone(disk));
            greedy.weight = *weight;
            if greedy.disks.len() <= self.ledger.last() {
                self.ledger.offer(greedy.disks.len(), &greedy, Branch::Greedy);
            } else if !self.is_complete() && self.control.time_since_stop() < 2 * GRACE {
                self.ledger.push(greedy.clone(), *step);
            }
        }
        self.pass_on(1, &mut Meter::new(self.control, u64::MAX));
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
            if !self.is_settled(i) && !self.is_out_of_grace() {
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
        let latest: BTreeMap<_, _> =
            earlier.iter().map(|iteration| (iteration.disks as usize, iteration)).collect();
        let mut disks_at = BTreeMap::new();
        while !self.is_complete()
            && let Some(iteration) = latest.get(&(self.ledger.last() + 1))
        {
            let mut disks = Vec::new();
            for &centre in iteration.centres.iter().take(iteration.disks as usize) {
                let known = disks_at.entry((centre.x.to_bits(), centre.y.to_bits(), centre.site));
                let recount = || Arc::new(Candidate::at_centre(centre, self.instance));
                disks.push(Arc::clone(known.or_insert_with(recount)));
            }
            self.cover.move_to(&disks);
            self.ledger.push_earlier(self.cover.current().clone(), iteration);
        }
        self.pass_on(usize::MAX, &mut Meter::new(self.control, 0));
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
