//! An answer and a dual bound for every count of disks from 1 to m.
//!
//! The first pass is the paper's `m_loop`. It gives each count the effort that its `allowance`
//! grants, and reports it at once. The second pass, `proving`, closes the gaps that are left. Both
//! change the `state`, whose `ledger` keeps and reports the results. Around them, `resume` takes up
//! an earlier solve, `greedy` makes sure of an answer to fall back on, and `solution` sums up.
//! `tangents` carry a bound from one count to the others, and `fewest` looks for a cover.

mod allowance;
mod fewest;
mod greedy;
mod ledger;
mod m_loop;
mod proving;
mod resume;
mod solution;
mod state;
mod tangents;

use allowance::Allowance;
use greedy::Greedy;
use ledger::Ledger;
use state::State;

use super::instance::Instance;
use super::instance::goal::Goal;
use super::one_disk::forest::Forest;
use crate::model::answer::{Iteration, Solution};

pub fn solve(forest: Forest, goal: Goal, earlier: &[Iteration]) -> Solution {
    let (mut state, mut greedy) = (State::new(forest, goal), Greedy::default());
    resume::take_up(&mut state, earlier);
    m_loop::run(&mut state, &mut Allowance::new(&mut greedy));
    if !goal.greedy {
        greedy.raise_answers(&mut state);
        proving::run(&mut state);
    }
    let solution = solution::assemble(&state.ledger);
    state.dispose();
    solution
}

/// The answer of a solve that stopped before it could place a disk.
pub fn without_disks(instance: &Instance, goal: Goal) -> Solution {
    solution::assemble(&Ledger::new(instance, goal))
}
