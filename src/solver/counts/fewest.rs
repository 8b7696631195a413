//! Where the target is every point, the turns of the count that matters most go to the `covering`.

use super::ledger::Ledger;
use super::state::State;
use crate::model::answer::Phase;
use crate::solver::base::amounts::Weight;
use crate::solver::control::Meter;
use crate::solver::covering::Covering;

pub enum FewestDisks {
    Wanted,
    Open(Box<Covering>),
    /// It has nothing more to give.
    Closed,
}

impl FewestDisks {
    pub fn new(ledger: &Ledger) -> Self {
        if ledger.wants_cover() { Self::Wanted } else { Self::Closed }
    }

    /// False if the turn of this count is left to the search for the most weight.
    pub fn take_turn(
        &mut self,
        i: usize,
        turn: usize,
        state: &mut State,
        meter: &mut Meter,
    ) -> bool {
        // While the disks allowed cover less than all, their weight matters as much.
        let is_due =
            state.ledger.one_too_few().map_or(turn.is_multiple_of(2), |too_few| i == too_few);
        if !is_due || matches!(self, Self::Closed) {
            return false;
        }
        state.ledger.show_progress(Phase::Proving, i);
        match self {
            Self::Open(covering) => covering.run(meter),
            _ => {
                *self = Covering::new(&state.cover.forest, meter)
                    .map_or(Self::Closed, |it| Self::Open(it.into()))
            }
        }
        if let Self::Open(covering) = self {
            record(covering, state, meter);
            if !covering.is_open() || covering.fewest() > state.ledger.last() {
                *self = Self::Closed;
            }
        }
        true
    }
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
