//! The loop of Ghasemalizadeh and Razzazi: OPT_i is the better of OPT_{i-1} + g_i and O_i, the
//! best i disks in the neighbourhood of OPT_{i-1}.

use super::allowance::Allowance;
use super::checkpoint;
use super::state::State;
use crate::solver::control::Meter;

pub fn run(state: &mut State, allowance: &mut Allowance) {
    while let Some(i) = state.next_count() {
        // g_i: the best disk over the points that OPT_{i-1} leaves.
        state.cover.move_to(&state.ledger.entries[i - 1].incumbent.disks);
        let g = state.cover.add_best(&mut Meter::unlimited(state.control));
        if state.control.is_paused() {
            return;
        }
        state.greedy.follow(&state.ledger.entries[i - 1].incumbent, state.cover.current(), g);
        state.ledger.push(state.cover.current().clone(), g);

        allowance.is_hurried |= i <= state.control.tuning.many_disks && state.greedy.is_hasty();
        let mut meter = allowance.grant(i, &state.ledger);
        if state.ledger.wants_search(i) && !meter.is_spent() {
            // Neighbor(OPT_{i-1}): the cells with a disk that weighs more than g_i adds.
            state.neighbourhood.widen(g.bound, &mut state.cover.forest, &mut meter);
            // O_i, which becomes OPT_i if it covers more than OPT_{i-1} + g_i.
            state.rearrange(i, &mut meter);
        }

        state.ledger.report(i);
        allowance.settle(meter, state);
        checkpoint::offer(state);
    }
}
