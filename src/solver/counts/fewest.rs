//! Where the target is every point, the turns of the count that matters most go to the `covering`.

use super::state::State;

use crate::solver::base::amounts::Weight;
use crate::solver::control::Meter;
use crate::solver::covering::Covering;

/// False if the turn of this count is left to the search for the most weight.
pub fn take_turn(i: usize, state: &mut State, meter: &mut Meter) -> bool {
    // While the disks allowed cover less than all, their weight matters as much.
    let verdict = state.ledger.goal.is_verdict().then_some(i);
    let is_even = state.turns.is_multiple_of(2) || verdict.is_some();
    let is_due = state.ledger.one_too_few().map_or(is_even, |too_few| i == too_few);
    if !is_due || !state.fewest.is_wanted {
        return false;
    }

    let covering = match state.fewest.covering.take() {
        Some(mut covering) => {
            covering.run(verdict, meter);
            Some(covering)
        }
        None => Covering::new(&state.cover.forest, meter),
    };
    let Some(mut covering) = covering else {
        // Otherwise its candidates are too many.
        state.fewest.is_wanted = state.control.should_stop();
        return true;
    };
    record(&mut covering, state, meter);
    state.fewest.is_wanted = covering.is_open() && covering.fewest() <= state.ledger.last();
    state.fewest.covering = state.fewest.is_wanted.then_some(covering);
    true
}

fn record(covering: &mut Covering, state: &mut State, meter: &mut Meter) {
    let (size, ledger) = (covering.size(), &mut state.ledger);
    ledger.bound(
        (covering.fewest() - 1).min(ledger.last()),
        ledger.instance.reachable - Weight::UNIT,
    );
    if size <= ledger.last()
        && !ledger.suffices(size)
        && state.offer(size, &covering.cover(meter), meter)
    {
        state.pass_back(size);
        state.pass_on(None, meter);
    }
}
