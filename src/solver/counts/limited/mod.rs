//! The steps of a problem with limits.
//!
//! The paper's lemma does not hold here, so there is no neighbourhood. Each step starts from greed and
//! from the step before, and has an `attempt`: the usual search, over the pool that its source offers.

mod attempt;
mod cheapest;

use std::sync::Arc;

use attempt::Attempt;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::allowance::Allowance;
use super::bracket::Bracket;
use super::checkpoint;
use super::ledger::Ledger;
use super::proving::Prover;
use crate::model::answer::{Branch, Iteration, Phase, StopReason};
use crate::model::error::InputError;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::trimming::{self, Trim};
use crate::solver::control::{Meter, NoRoom};
use crate::solver::instance::Instance;
use crate::solver::instance::answer::Answer;
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::goal::{Goal, Ladder, beyond_capacity};
use crate::solver::instance::service::Service;
use crate::solver::sources::{Request, Source};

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
        let Ok(mut source) = Source::new(instance, &mut goal, meter) else {
            instance.control.stop(StopReason::MemoryLimit);
            return Ok(None);
        };
        let (mut service, most_money) =
            (Service::new(instance), goal.ladder.budget(1).unwrap_or_default());
        let disks = source.greedy(&goal, &mut service, meter);
        let mut greedy = vec![(service.move_to(&[]), Cost::ZERO)];
        for disk in disks {
            let cost = greedy[greedy.len() - 1].1 + instance.cost(disk.site);
            greedy.push((service.add(disk), cost));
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

    fn incumbent(&self, step: usize) -> Vec<Arc<Candidate>> {
        self.ledger.entries[step].incumbent.disks.from(0).into_iter().cloned().collect()
    }

    /// Takes out the attempt at a step's disks with this money, or begins one.
    fn attempt(
        &mut self,
        step: usize,
        budget: Option<Cost>,
        cutoff: Weight,
        meter: &mut Meter,
    ) -> Result<Attempt, NoRoom> {
        let (disks, attempts) = (self.ledger.disks(step), &mut self.work.attempts);
        let known = attempts
            .iter()
            .position(|it| (it.disks, it.budget) == (disks, budget))
            .map(|at| attempts.remove(at));
        let round = match known {
            Some(known) if !known.is_outgrown(cutoff, meter) => return Ok(known),
            known => known.map_or(0, |it| it.round + 1),
        };
        // One disk more than the best of the step before is often better than greed's.
        let is_ahead = |before: &usize| {
            self.ledger.entries[*before].branch == Branch::Neighbourhood
                && self.ledger.entries[step].branch == Branch::Greedy
                && budget == self.ledger.budget(step)
        };
        let incumbent = self.incumbent(Some(step - 1).filter(is_ahead).unwrap_or(step));
        let request = Request { disks, budget, cutoff, incumbent: &incumbent, round };
        Attempt::new(&mut self.source, &request, self.ledger.entries[step].dual_bound, meter)
    }

    /// Recounts an attempt's new answer, and offers it to every step that can afford it.
    fn record(&mut self, attempt: &mut Attempt, meter: &Meter) {
        if let Some(disks) = attempt.hand_over(self.ledger.instance) {
            let answer = self.service.move_to(&disks);
            self.share(&answer, meter);
        }
    }

    fn share(&mut self, answer: &Answer, meter: &Meter) {
        let (target, ledger) = (self.ledger.goal.sufficient, &mut self.ledger);
        if let Some(sites) =
            self.source.sites().filter(|_| ledger.goal.wants_cheapest() && answer.weight >= target)
        {
            let disks = Vec::from_iter(answer.disks.from(0).into_iter().cloned());
            ledger.cheapen(&self.service.move_to(&sites.trimmed(&disks, target, meter)));
        }
        let cost = ledger.cost_of(answer);
        for step in 1..=ledger.last() {
            if answer.disks.len() <= ledger.disks(step)
                && ledger.budget(step).is_none_or(|budget| cost <= budget)
            {
                ledger.offer(step, answer, Branch::Neighbourhood);
            }
            if ledger.suffices(step) {
                return ledger.entries.truncate(step + 1);
            }
        }
    }

    /// False once its attempt has ended.
    fn improve(&mut self, step: usize, meter: &mut Meter) -> Result<bool, NoRoom> {
        let (goal, budget) = (self.ledger.goal, self.ledger.budget(step));
        let cutoff = |ledger: &Ledger| {
            ledger.cutoff_for(step, ledger.entries[step].incumbent.weight, goal.gap)
        };
        let enough = if self.ledger.suffices(step) { Weight::MAX } else { goal.sufficient };
        let mut attempt = self.attempt(step, budget, cutoff(&self.ledger), meter)?;
        self.record(&mut attempt, meter);
        if step > self.ledger.last() {
            return Ok(true);
        }
        let slice = meter.left().clamp(1, meter.tuning.part_turn);
        let outcome = meter.within(slice, |meter| attempt.run(cutoff(&self.ledger), enough, meter));
        self.record(&mut attempt, meter);
        self.ledger.bound(step.min(self.ledger.last()), attempt.dual_bound());
        outcome?;
        let is_changed = step > self.ledger.last() || self.ledger.budget(step) != budget;
        let goes_on =
            is_changed || !attempt.is_closed() || attempt.is_outgrown(cutoff(&self.ledger), meter);
        self.work.attempts.push(attempt);
        Ok(goes_on)
    }
}

impl<'a> Prover<'a> for Limited<'a> {
    fn ledger(&mut self) -> &mut Ledger<'a> {
        &mut self.ledger
    }

    fn turns(&mut self) -> &mut usize {
        &mut self.work.turns
    }

    fn take_turn(&mut self, i: usize, meter: &mut Meter) -> bool {
        let mut outcome = Ok(true);
        while matches!(outcome, Ok(true))
            && i <= self.ledger.last()
            && !self.ledger.is_settled(i)
            && !meter.is_spent()
        {
            outcome = match self.ledger.cheaper(i, self.ledger.goal.gap) {
                Some(last) => self.economise(last, meter).map(|()| true),
                None => self.improve(i, meter),
            };
            meter.spend(1000);
            // Other steps' searches make room for this one, once.
            if outcome.is_err()
                && !meter.control.should_stop()
                && meter.memory().is_tight()
                && !std::mem::take(&mut self.work.attempts).is_empty()
            {
                outcome = Ok(true);
            }
        }
        let ledger = &self.ledger;
        let is_open = |it: &Attempt, step: usize| {
            it.disks == ledger.disks(step)
                && !ledger.is_settled(step)
                && (it.budget == ledger.budget(step)
                    || (ledger.cheaper(step, 0.0) >= it.budget
                        && it.budget >= Some(ledger.least_cost)))
        };
        self.work.attempts.retain(|it| {
            is_open(it, it.disks.min(ledger.last()))
                || (it.budget.is_some() && (1..=ledger.last()).any(|step| is_open(it, step)))
        });
        self.lacks_room |= outcome.is_err();
        outcome.unwrap_or(false)
    }

    fn conclude(&mut self) {
        let ledger = &mut self.ledger;
        for step in 1..=ledger.last() {
            let before = &ledger.entries[step - 1];
            let (answer, bound) = (
                before.incumbent.clone(),
                ledger.goal.ladder.carry(before.dual_bound, step - 1, step),
            );
            ledger.offer(step, &answer, Branch::Greedy);
            ledger.bound(step, bound);
        }
    }

    fn lacks_room(&self) -> bool {
        self.lacks_room
    }

    fn take_checkpoint(&mut self) {
        self.trim = checkpoint::write(&self.work, self.trim, &self.ledger);
    }
}
