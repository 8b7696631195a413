//! An answer and a dual bound for every count of disks from 1 to m.
//!
//! The first pass is the paper's `m_loop`. It gives each count the effort that its `allowance`
//! grants, and reports it at once. The second pass, `proving`, closes the gaps that are left. Both
//! change the `state`, whose `ledger` keeps and reports the results. Around them, `checkpoint` writes
//! the state out, `resume` takes up an earlier solve, `fallback` makes sure of the `greedy` answer,
//! and `solution` sums up. `tangents` carry a bound from one count to the others, and `fewest` looks
//! for a cover. A problem that is `limited` has its own first pass, and a `bracket` for the cheapest sites.

mod allowance;
pub mod bracket;
mod checkpoint;
mod fallback;
mod fewest;
mod greedy;
mod ledger;
mod limited;
mod m_loop;
mod proving;
mod resume;
mod solution;
mod state;
mod tangents;
mod wgs84;

use allowance::Allowance;
use ledger::Ledger;
use limited::Limited;
use proving::Prover;
use state::State;

use super::control::Control;
use super::instance::Instance;
use super::instance::goal::{Aim, Goal};
use super::one_disk::forest::Forest;
use crate::model::answer::{Progress, Solution, StopReason};
use crate::model::error::InputError;
use crate::model::options::Options;
use crate::model::problem::Problem;
use bracket::Verdict;

/// What the index and the cover take for each point.
pub const INDEX_BYTES_PER_POINT: usize = 44;
/// The part of that which is not the index: a count in the cover, and a cell in the neighbourhood.
const MARK_BYTES_PER_POINT: usize = 8;

/// The answer, and how the last step stands to the target.
pub fn solve(
    problem: &Problem,
    options: &Options,
    aim: Aim,
    control: &Control,
) -> Result<(Solution, Verdict), InputError> {
    let mut instance = Instance::unprepared(problem, options, control);
    let (covered_weight, upper_bound) = (0.0, instance.scale.to_user(instance.total));
    control.set_progress(Progress { covered_weight, upper_bound, ..Progress::default() });
    let prepared = prepare(&mut instance, options);
    let goal = Goal::new(&instance, options, aim)?;
    match prepared.map(|()| goal.plain(&instance)) {
        Some(Some(plain)) if let Some(forest) = Forest::new(&instance, &goal) => {
            let mut state = State::new(forest, goal, plain);
            resume::take_up(&mut state, &options.resume);
            m_loop::run(&mut state, &mut Allowance::default());
            if !goal.greedy {
                fallback::raise_answers(&mut state);
            }
            let outcome = finish(&mut state);
            state.dispose();
            Ok(outcome)
        }
        Some(None) if let Some(mut limited) = Limited::new(&instance, goal)? => {
            limited.take_up(&options.resume);
            limited.place();
            Ok(finish(&mut limited))
        }
        // It has stopped before it could place a disk.
        _ => Ok((solution::assemble(&Ledger::new(&instance, goal)), Verdict::Undecided)),
    }
}

fn prepare(instance: &mut Instance, options: &Options) -> Option<()> {
    let Instance { problem, control, .. } = *instance;
    control.memory.reserve(problem.bytes());
    let index_bytes = INDEX_BYTES_PER_POINT * problem.point_count;
    let prepared = if control.memory.room() < index_bytes {
        control.stop(StopReason::MemoryLimit);
        let needed = (problem.bytes() + index_bytes).div_ceil(1 << 20);
        instance
            .warnings
            .push(format!("the points alone need {needed} MiB, which is over the memory limit"));
        None
    } else {
        instance.prepare(options)
    };
    control.memory.reserve(instance.bytes() + MARK_BYTES_PER_POINT * instance.points.len());
    prepared
}

/// The second pass, and the summing up.
fn finish<'a>(prover: &mut impl Prover<'a>) -> (Solution, Verdict) {
    if !prover.ledger().goal.greedy {
        proving::run(prover);
    }
    let ledger = prover.ledger();
    let verdict = match &ledger.entries[ledger.last()] {
        _ if ledger.suffices(ledger.last()) => Verdict::Met,
        last if ledger.is_complete() && last.dual_bound < ledger.goal.sufficient => {
            Verdict::Refuted
        }
        _ => Verdict::Undecided,
    };
    let solution = solution::assemble(ledger);
    let is_short = match ledger.goal.is_verdict() {
        true => verdict == Verdict::Undecided,
        false => !matches!(
            solution.stop_reason,
            StopReason::Proven | StopReason::Gap | StopReason::Greedy
        ),
    };
    if is_short {
        prover.take_checkpoint();
    }
    (solution, verdict)
}
