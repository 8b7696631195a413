//! An answer and a dual bound for every count of disks from 1 to m.
//!
//! The first pass is the paper's `m_loop`. It gives each count the effort that its `allowance`
//! grants, and reports it at once. The second pass, `proving`, closes the gaps that are left. Both
//! change the `state`, whose `ledger` keeps and reports the results. Around them, `checkpoint` writes
//! the state out, `resume` takes up an earlier solve, `fallback` makes sure of the `greedy` answer,
//! and `solution` sums up. `tangents` carry a bound from one count to the others, and `fewest` looks
//! for a cover.

mod allowance;
mod checkpoint;
mod fallback;
mod fewest;
mod greedy;
mod ledger;
mod m_loop;
mod proving;
mod resume;
mod solution;
mod state;
mod tangents;
mod wgs84;

use allowance::Allowance;
use ledger::Ledger;
use state::State;

use super::instance::Instance;
use super::instance::goal::Goal;
use super::one_disk::forest::Forest;
use crate::model::answer::{Iteration, Solution, StopReason};

pub fn solve(forest: Forest, goal: Goal, earlier: &[Iteration]) -> Solution {
    let mut state = State::new(forest, goal);
    resume::take_up(&mut state, earlier);
    m_loop::run(&mut state, &mut Allowance::default());
    if !goal.greedy {
        fallback::raise_answers(&mut state);
        proving::run(&mut state);
    }
    let solution = solution::assemble(&state.ledger);
    if !matches!(solution.stop_reason, StopReason::Proven | StopReason::Gap | StopReason::Greedy) {
        checkpoint::take(&mut state);
    }
    state.dispose();
    solution
}

/// The answer of a solve that stopped before it could place a disk.
pub fn without_disks(instance: &Instance, goal: Goal) -> Solution {
    solution::assemble(&Ledger::new(instance, goal))
}
