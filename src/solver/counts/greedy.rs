//! Plain greed's answer, to fall back on.
//!
//! A stop may cut the first pass short, and rearranging early disks can leave later ones worse off
//! than greed would. Ties are broken as under `--greedy`, so this is the very same answer.

use super::state::State;
use crate::model::answer::Branch;
use crate::solver::control::Meter;
use crate::solver::instance::answer::{Answer, DiskList};
use crate::solver::one_disk::cover::GreedyStep;

/// Each count's answer, and the step that made it.
#[derive(Default)]
pub struct Greedy(Vec<(Answer, GreedyStep)>);

impl Greedy {
    /// Runs to the last count, unless it has done so.
    pub fn place(&mut self, state: &mut State) {
        let State { cover, control, ledger, .. } = state;
        let is_needed = |answer: &Answer| {
            answer.disks.len() < ledger.goal.most_disks && answer.weight < ledger.goal.sufficient
        };
        if self.0.last().is_some_and(|(last, _)| !is_needed(last)) || control.is_past_grace() {
            return;
        }
        cover.move_to(self.0.last().map_or(&DiskList::default(), |(last, _)| &last.disks));
        while is_needed(cover.current()) && !control.is_past_grace() {
            let step = cover.add_best(&mut Meter::unlimited(control));
            if cover.current().disks.len() == self.0.len() {
                break;
            }
            self.0.push((cover.current().clone(), step));
        }
    }

    /// Takes the first pass's step for its own, if that followed on from its own.
    pub fn follow(&mut self, before: &Answer, answer: &Answer, step: GreedyStep) {
        let own = self.0.last().map_or(0, |(last, _)| last.disks.shared_with(&before.disks));
        if [own, before.disks.len(), answer.disks.len().wrapping_sub(1)] == [self.0.len(); 3] {
            self.0.push((answer.clone(), step));
        }
    }

    /// Whether disks are so dense that it has not looked for the very best.
    pub fn is_hasty(&self) -> bool {
        self.0.iter().any(|(_, step)| step.is_hasty)
    }

    /// Makes every answer at least as good as greed's, unless the last is settled already.
    pub fn raise_answers(&mut self, state: &mut State) {
        let is_settled =
            |it: &State| it.ledger.is_complete() && it.ledger.is_settled(it.ledger.last());
        if is_settled(state) {
            return;
        }
        self.place(state);
        self.offer(state);
        if self.is_hasty() && !is_settled(state) && !state.control.should_stop() {
            self.0.truncate(self.0.iter().take_while(|(_, step)| !step.is_hasty).count());
            state.cover.forest.is_exact = true;
            self.place(state);
            self.offer(state);
            state.cover.forest.is_exact = false;
        }
    }

    fn offer(&self, state: &mut State) {
        let ledger = &mut state.ledger;
        for (i, (answer, step)) in (1..).zip(&self.0) {
            if i <= ledger.last() {
                ledger.offer(i, answer, Branch::Greedy);
                ledger.bound(
                    i,
                    answer.weight - step.gain
                        + step.bound.scaled_up(1, i).min(ledger.instance.reachable),
                );
            } else if !ledger.is_complete() {
                ledger.push(answer.clone(), *step);
            }
        }
        state.pass_on(Some(1), &mut Meter::unlimited(state.control));
        state.ledger.report_all();
    }
}
