//! The steps of a problem with limits.
//!
//! The paper's lemma does not hold here, so there is no neighbourhood. Each step starts from greed and
//! from the step before, and has an `attempt`: the usual search, over the pool that its source offers.

mod attempt;
mod cheapest;
mod turns;

use std::sync::Arc;

use attempt::Attempt;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::allowance::Allowance;
use super::bracket::Bracket;
use super::checkpoint;
use super::ledger::Ledger;
use super::proving::Prover;
use crate::model::answer::{Iteration, Phase, StopReason};
use crate::model::error::InputError;
use crate::solver::base::amounts::Cost;
use crate::solver::base::trimming::{self, Trim};
use crate::solver::control::Meter;
use crate::solver::instance::Instance;
use crate::solver::instance::answer::Answer;
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::goal::{Goal, Ladder, beyond_capacity};
use crate::solver::instance::service::Service;
use crate::solver::sources::Source;

/// All that a checkpoint holds.
#[derive(Default, Serialize, Deserialize)]
struct Work {
    #[serde(serialize_with = "trimming::those_that_fit")]
    attempts: Vec<Attempt>,
    bracket: Bracket,
    turns: usize,
}

pub struct Limited<'a> {
    pub ledger: Ledger<'a>,
    source: Source<'a>,
    service: Service<'a>,
    /// Greed's answer after each of its disks, from none on, with its cost.
    greedy: Vec<(Answer, Cost)>,

    work: Work,
    trim: Trim,
    lacks_room: bool,
}

impl<'a> Limited<'a> {
    /// Runs greed, which tells what the steps are. None if it stops before that.
    pub fn new(instance: &'a Instance<'a>, mut goal: Goal) -> Result<Option<Self>, InputError> {
        let meter = &mut Meter::unlimited(instance.control);
        let without_room = || {
            instance.control.stop(StopReason::MemoryLimit);
            None
        };
        let Ok(mut source) = Source::new(instance, &mut goal, meter) else {
            return Ok(without_room());
        };
        let (mut service, most_money) =
            (Service::new(instance), goal.ladder.budget(1).unwrap_or_default());
        let disks = source.greedy(&goal, &mut service, meter);
        let mut greedy = vec![(service.move_to(&[]), Cost::ZERO)];
        for disk in disks {
            let cost = greedy[greedy.len() - 1].1 + instance.cost(disk.site);
            greedy.push((service.add(disk), cost));
            if instance.control.memory.is_exhausted() {
                return Ok(without_room());
            }
        }
        let (last, cost) = greedy[greedy.len() - 1].clone();
        if source.sites().is_some_and(|sites| sites.is_exhausted(&last, &service.open())) {
            goal.ceiling = last.weight;
        }
        // Sites are left out for their spacing or their cost too. Then the answer just falls short.
        let is_whole = instance.problem.limits.min_spacing.is_none()
            && goal.ladder.budget(1).is_none_or(|it| it >= instance.total_cost());
        if let Some(target) = goal.target.filter(|&it| it > goal.ceiling && is_whole) {
            return Err(beyond_capacity(instance, goal.ceiling, target));
        }
        goal.sufficient = goal.target.unwrap_or(goal.ceiling);
        if let (Ladder::Money { top, .. }, Some(sites), false) =
            (goal.ladder, source.sites(), goal.is_verdict())
        {
            let is_met = goal.target.is_some_and(|target| last.weight >= target);
            goal.ladder = Ladder::up_to(if is_met { cost } else { top }, sites.least_cost());
        }
        let (mut ledger, work) = (Ledger::new(instance, goal), Work::default());
        let too_little = source
            .sites()
            .and_then(|sites| sites.too_little_for(goal.sufficient))
            .filter(|_| goal.wants_cheapest());
        // A site beyond the budget is not listed, and might be a better buy.
        too_little.into_iter().for_each(|it| ledger.refute(it.min(most_money)));
        // Steps of money that came of half of greed's work would not be those of a later solve.
        let is_sound = !instance.control.is_past_grace()
            || !goal.wants_cheapest()
            || last.weight >= goal.sufficient;
        Ok(is_sound.then_some(Self {
            ledger,
            source,
            service,
            greedy,
            work,
            trim: Trim::NONE,
            lacks_room: false,
        }))
    }

    /// Takes up what an earlier solve reported, and its checkpoint.
    pub fn take_up(&mut self, earlier: &[Iteration]) {
        let (instance, mut known) = (self.ledger.instance, FxHashMap::default());
        for iteration in Iteration::latest(earlier) {
            if self.ledger.is_complete() {
                break;
            }
            let disks = iteration.centres.iter().map(|&centre| {
                let key = (centre.x.to_bits(), centre.y.to_bits(), centre.site);
                Arc::clone(
                    known.entry(key).or_insert_with(|| Candidate::at_centre(centre, instance)),
                )
            });
            self.ledger.push_earlier(self.service.move_to(&Vec::from_iter(disks)), &iteration);
        }
        if let Some(restored) = checkpoint::read(&self.ledger) {
            (self.work, self.trim) = restored;
        }
        self.conclude();
        self.ledger.report_all();
    }

    /// The first pass: each step gets greed's answer, and what effort the allowance grants.
    pub fn place(&mut self) {
        let (mut allowance, control) = (Allowance::default(), self.ledger.instance.control);
        while !self.ledger.is_complete() && !control.is_paused() {
            let (i, goal) = (self.ledger.last() + 1, self.ledger.goal);
            self.ledger.show_progress(Phase::Placing, i);
            let affordable = self
                .greedy
                .partition_point(|it| goal.ladder.budget(i).is_none_or(|budget| it.1 <= budget));
            let greedy = &self.greedy[self.ledger.disks(i).min(affordable - 1)].0;
            let before = &self.ledger.entries[i - 1].incumbent;
            if control.is_past_grace() && greedy.weight <= before.weight && i >= self.greedy.len() {
                return;
            }
            let answer = if before.weight >= greedy.weight { before } else { greedy };
            self.ledger.push_with(answer.clone(), self.source.first_bound(&goal, i));
            let mut meter = allowance.grant(i, &self.ledger);
            if self.ledger.wants_search(i) && !self.ledger.is_complete() && !meter.is_spent() {
                self.take_turn(i, &mut meter);
            }
            self.ledger.report(i.min(self.ledger.last()));
            allowance.book(meter);
            if checkpoint::is_due(control) {
                self.take_checkpoint();
            }
        }
    }
}
