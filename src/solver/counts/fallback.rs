//! Makes sure of greed's answer, to fall back on.
//!
//! A stop may cut the first pass short, and rearranging early disks can leave later ones worse off
//! than greed would.

use super::checkpoint;
use super::state::State;
use crate::model::answer::Branch;
use crate::solver::control::Meter;

/// Runs greed to the last count, unless it has done so.
pub fn place(state: &mut State) {
    while state.greedy.step(&mut state.cover, &state.ledger.goal) {
        checkpoint::offer(state);
    }
}

/// Makes every answer at least as good as greed's, unless the last is settled already.
pub fn raise_answers(state: &mut State) {
    let is_settled = |it: &State| it.ledger.is_complete() && it.ledger.is_settled(it.ledger.last());
    if is_settled(state) || state.control.is_paused() {
        return;
    }
    place(state);
    offer(state);
    if state.greedy.is_hasty() && !is_settled(state) && !state.control.should_stop() {
        state.greedy.undo_haste();
        state.cover.forest.is_exact = true;
        place(state);
        offer(state);
        state.cover.forest.is_exact = false;
    }
}

fn offer(state: &mut State) {
    let ledger = &mut state.ledger;
    for (i, (answer, step)) in (1..).zip(&state.greedy.0) {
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
