//! A turn of one step: its attempt runs, and the ledger gets what that finds.

use super::Limited;
use super::attempt::Attempt;
use crate::model::answer::Branch;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::control::{Meter, NoRoom};
use crate::solver::counts::checkpoint;
use crate::solver::counts::ledger::Ledger;
use crate::solver::counts::proving::Prover;
use crate::solver::instance::answer::Answer;
use crate::solver::instance::candidate::Candidate;
use crate::solver::sources::Request;
use std::sync::Arc;

impl Limited<'_> {
    pub(super) fn incumbent(&self, step: usize) -> Vec<Arc<Candidate>> {
        self.ledger.entries[step].incumbent.disks.from(0).into_iter().cloned().collect()
    }

    /// Takes out the attempt at a step's disks with this money, or begins one.
    pub(super) fn attempt(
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
            Some(known) if known.is_closed() && known.round > meter.tuning.most_samples => {
                return Err(NoRoom);
            }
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
    pub(super) fn record(&mut self, attempt: &mut Attempt, meter: &Meter) {
        if let Some(disks) = attempt.hand_over(self.ledger.instance) {
            let answer = self.service.move_to(&disks);
            self.share(&answer, meter);
        }
    }

    pub(super) fn share(&mut self, answer: &Answer, meter: &Meter) {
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

    /// Beside the count that is one too few, lower ones are tried by halving, one slice each. Their
    /// first LPs show how few disks cannot meet the target, long before any is proven.
    fn easier_count(&self, step: usize) -> Option<usize> {
        let Self { ledger, work, .. } = self;
        let tried = || work.attempts.iter().map(|it| it.disks);
        ledger.one_too_few().filter(|&it| it == step && tried().any(|disks| disks == step))?;
        let refuted =
            ledger.entries.iter().rposition(|it| it.dual_bound < ledger.goal.sufficient)?;
        let open = tried().filter(|&disks| disks > refuted).min()?;
        Some(refuted.midpoint(open)).filter(|&it| it > refuted && !ledger.is_settled(it))
    }

    /// False once its attempt has ended.
    pub(super) fn improve(&mut self, step: usize, meter: &mut Meter) -> Result<bool, NoRoom> {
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
        if attempt.is_closed() && !attempt.is_fresh {
            return Ok(true);
        }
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
                None if let Some(easier) = self.easier_count(i) => {
                    self.improve(easier, meter).map(|_| true)
                }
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
