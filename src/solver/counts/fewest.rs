//! Where the target is every point, the turns of the count that matters most go to the `covering`.

use super::state::{FewestDisks, State};
use crate::model::answer::Phase;
use crate::solver::base::amounts::Weight;
use crate::solver::control::Meter;
use crate::solver::covering::Covering;

/// False if the turn of this count is left to the search for the most weight.
pub fn take_turn(i: usize, state: &mut State, meter: &mut Meter) -> bool {
    // While the disks allowed cover less than all, their weight matters as much.
    let is_even = state.turns.is_multiple_of(2);
    let is_due = state.ledger.one_too_few().map_or(is_even, |too_few| i == too_few);
    if !is_due || matches!(state.fewest, FewestDisks::Closed) {
        return false;
    }
    state.ledger.show_progress(Phase::Proving, i);
    let mut covering = match std::mem::replace(&mut state.fewest, FewestDisks::Closed) {
        FewestDisks::Open(mut covering) => {
            covering.run(meter);
            covering
        }
        _ => {
            let Some(covering) = Covering::new(&state.cover.forest, meter) else {
                if state.control.should_stop() {
                    state.fewest = FewestDisks::Wanted;
                }
                return true;
            };
            Box::new(covering)
        }
    };
    record(&mut covering, state, meter);
    if covering.is_open() && covering.fewest() <= state.ledger.last() {
        state.fewest = FewestDisks::Open(covering);
    }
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
