//! The second pass: turn by turn, it closes the gaps that the first has left.

use super::state::State;
use super::{checkpoint, fewest};
use crate::model::answer::{Phase, StopReason};
use crate::solver::control::Meter;

pub fn run(state: &mut State) {
    let (control, mut set_aside, mut since_report) = (state.control, Vec::new(), 0);
    while let Some(i) = count_for(state.turns, state, &set_aside)
        && !control.should_stop_for_memory()
    {
        let mut meter = Meter::new(control, control.tuning.proving_turn);
        if !fewest::take_turn(i, state, &mut meter) && !take_turn(i, state, &mut meter) {
            set_aside.push(i);
        }
        since_report += meter.spent;
        state.ledger.report_when_due(i, &mut since_report);
        state.turns += 1;
        checkpoint::offer(state);
    }
    bound_all(state);
    state.pass_on(Some(1), &mut Meter::new(control, 0));
    state.ledger.report_all();
    if state.neighbourhood.lacks_room() && count_for(0, state, &[]).is_some() {
        control.stop(StopReason::MemoryLimit);
    }
}

/// Mostly the open count that matters most, and now and then the next.
fn count_for(
    turn: usize,
    State { ledger, control, .. }: &State,
    set_aside: &[usize],
) -> Option<usize> {
    let is_open = |i: &usize| !ledger.is_settled(*i) && !set_aside.contains(i);
    let mut open = ledger.counts_to_prove().filter(is_open);
    let (first, turns) = (open.next()?, control.tuning.turns_for_the_first);
    Some(open.next().filter(|_| turn % (turns + 1) == turns).unwrap_or(first))
}

/// False if no more effort would help: the search lacks room, or rounding has cost a recount a
/// point that its candidate had.
fn take_turn(i: usize, state: &mut State, meter: &mut Meter) -> bool {
    state.ledger.show_progress(Phase::Proving, i);
    let entry = &state.ledger.entries[i];
    if entry.neighbourhood_points == 0 {
        // The first pass had no time for this count.
        state.neighbourhood.widen(
            entry.greedy_gain,
            &mut state.cover.forest,
            &mut Meter::unlimited(state.control),
        );
    }
    let is_improved = state.rearrange(i, meter);
    let can_go_on = is_improved || meter.is_spent() || state.ledger.is_settled(i);
    if is_improved {
        state.pass_back(i);
    }
    state.pass_on(is_improved.then_some(i), meter);
    can_go_on
}

/// What the search has learnt bounds the other counts too, at no effort.
fn bound_all(state: &mut State) {
    let (control, last) = (state.control, state.ledger.last());
    let hull = state.neighbourhood.bounds(last, &mut state.cover.forest);
    (1..).zip(&hull[1..]).for_each(|(i, &bound)| state.ledger.bound(i, bound));
    for i in (1..=last.min(control.tuning.many_disks)).rev() {
        if !state.ledger.is_settled(i) && !control.is_past_grace() {
            state.rearrange(i, &mut Meter::new(control, 0));
        }
    }
}
