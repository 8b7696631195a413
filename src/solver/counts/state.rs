//! What both passes work on, and the moves that improve one count's answer or pass it to another.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::greedy::Greedy;
use super::ledger::Ledger;
use crate::model::answer::{Branch, Phase};
use crate::solver::base::amounts::Weight;
use crate::solver::base::trimming::{self, Trim};
use crate::solver::control::{Control, Meter};
use crate::solver::covering::Covering;
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::goal::{Goal, PlainProblem};
use crate::solver::neighbourhood::{Neighbourhood, Query};
use crate::solver::one_disk::cover::Cover;
use crate::solver::one_disk::forest::Forest;

/// How far the search for a cover of every point has come.
#[derive(Serialize, Deserialize)]
pub struct FewestDisks {
    /// False once it has nothing more to give.
    pub is_wanted: bool,
    #[serde(serialize_with = "trimming::if_it_fits")]
    pub covering: Option<Covering>,
}

pub struct State<'a> {
    pub control: &'a Control<'a>,
    pub cover: Cover<'a>,
    pub neighbourhood: Neighbourhood,
    pub ledger: Ledger<'a>,
    pub greedy: Greedy,
    pub fewest: FewestDisks,
    /// How many the second pass has taken.
    pub turns: usize,
    /// What the next checkpoint leaves out at the least.
    pub trim: Trim,
}

impl<'a> State<'a> {
    pub fn new(forest: Forest<'a>, goal: Goal, _: PlainProblem) -> Self {
        let (instance, ledger) = (forest.instance, Ledger::new(forest.instance, goal));
        Self {
            control: instance.control,
            cover: Cover::new(forest),
            neighbourhood: Neighbourhood::new(instance.points.len(), goal.most_disks),
            greedy: Greedy::default(),
            fewest: FewestDisks { is_wanted: ledger.wants_cover(), covering: None },
            turns: 0,
            trim: Trim::NONE,
            ledger,
        }
    }

    /// Frees a large search on another thread, since that alone can take longer than a stop may.
    pub fn dispose(self) {
        if self.control.memory.used() > self.control.tuning.slow_to_free {
            let remains = (self.neighbourhood, self.fewest, self.cover.forest.roots);
            // If no thread can be had, the closure is dropped here.
            std::thread::Builder::new().spawn(move || drop(remains)).ok();
        }
    }

    /// Announces the count after the last, if one is needed and there is time for it.
    pub fn next_count(&self) -> Option<usize> {
        (!self.ledger.is_complete() && !self.control.is_past_grace()).then(|| {
            self.ledger.show_progress(Phase::Placing, self.ledger.last() + 1);
            self.ledger.last() + 1
        })
    }

    /// Searches the neighbourhood for i disks that beat the incumbent. True if it found some.
    pub fn rearrange(&mut self, i: usize, meter: &mut Meter) -> bool {
        let entries = &self.ledger.entries;
        let query = Query {
            disks: i,
            incumbent: &entries[i].incumbent,
            dual_bound: entries[i].dual_bound,
            bound_before: entries[i - 1].dual_bound,
            cutoff_for: &|weight| self.ledger.cutoff_for(i, weight, self.ledger.goal.gap),
        };
        let finding = self.neighbourhood.search(&query, &mut self.cover.forest, meter);
        let is_improved = finding.better.is_some_and(|better| self.offer(i, &better.disks, meter));
        self.ledger.bound(i, finding.dual_bound);
        self.ledger.entries[i].neighbourhood_points = self.neighbourhood.point_count();
        is_improved
    }

    /// Drops the least useful disk of a new answer for as long as that helps the counts below.
    pub fn pass_back(&mut self, from: usize) {
        let (answer, ledger) = (self.ledger.entries[from].incumbent.clone(), &mut self.ledger);
        self.cover.move_to(&answer.disks);
        let helps = |i: usize, weight| weight > ledger.entries[i].incumbent.weight;
        for thinner in self.cover.thinned(helps) {
            ledger.offer(thinner.disks.len(), &thinner, Branch::Neighbourhood);
        }
        for i in answer.disks.len()..from {
            ledger.offer(i, &answer, Branch::Neighbourhood);
        }
    }

    /// Builds on the new answers, which begin at count `from`, and on any that is no worse than the
    /// next. Then it ends the list where an answer suffices.
    pub fn pass_on(&mut self, from: Option<usize>, meter: &mut Meter) {
        let (mut i, mut is_improved) = (1, true);
        while i < self.ledger.last() && !self.ledger.suffices(i) {
            let [this, next] = [i, i + 1].map(|i| &self.ledger.entries[i].incumbent);
            let is_new = from.is_some_and(|from| i >= from) && is_improved;
            if this.weight >= next.weight || (is_new && !self.ledger.is_settled(i + 1)) {
                let mut answer = this.clone();
                if !self.control.is_past_grace() {
                    self.cover.move_to(&answer.disks);
                    self.fill(i + 1, meter);
                    answer = self.cover.current().clone();
                }
                is_improved = self.ledger.offer(i + 1, &answer, Branch::Greedy);
            }
            i += 1;
        }
        self.ledger.entries.truncate(i + 1);
    }

    /// Recounts what a search found, fills it up to i disks, and keeps it if it is the best so far.
    pub fn offer(&mut self, i: usize, disks: &[Arc<Candidate>], meter: &mut Meter) -> bool {
        self.cover.arrange(disks);
        self.cover.remove_idle();
        self.fill(i, meter);
        self.ledger.offer(i, self.cover.current(), Branch::Neighbourhood)
    }

    fn fill(&mut self, i: usize, meter: &mut Meter) {
        while self.cover.current().disks.len() < i
            && self.cover.current().weight < self.ledger.instance.reachable
            && !self.control.is_past_grace()
            && self.cover.add_best(meter).gain > Weight::ZERO
        {}
    }
}
