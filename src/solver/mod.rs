//! The search. It does no I/O, and knows shapes only through the candidates of `one_disk`.
//!
//! Start reading at `m_loop`. `docs/algorithm.md` explains why each bound is true.

pub mod assign;
mod candidate;
mod control;
mod cover;
mod goal;
mod instance;
mod knapsack;
mod ledger;
mod lp;
mod m_loop;
mod matrix;
mod memory;
mod meter;
mod neighbourhood;
mod one_disk;
mod part;
mod pricing;
mod search;
mod solution;
mod spans;
#[cfg(test)]
mod tests;
mod union_find;
mod weights;

use std::sync::Mutex;

use control::Control;
use goal::Goal;
use instance::Instance;
use ledger::Ledger;
use m_loop::MLoop;
use one_disk::forest::Forest;

use crate::geometry::precision::Precision;
use crate::{Cancel, Event, InputError, Options, Problem, Progress, Solution, StopReason};

/// What the index and the cover take for each point.
pub const INDEX_BYTES_PER_POINT: usize = 44;

/// The search of a pool recurses once for each branch.
const STACK_BYTES: usize = 32 << 20;

/// Solves a problem. It fails only if the input is at fault: a limit on time or memory gives the
/// best answer so far, with a true bound.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, InputError> {
    solve_with(problem, options, &Cancel::new(), |_| {})
}

/// Solves a problem, reports each [`Event`] as it happens, and stops within 100 ms of a cancel.
///
/// `report` runs on a solver thread, so it should not wait.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    report: impl FnMut(Event) + Send,
) -> Result<Solution, InputError> {
    let report = Mutex::new(report);
    let report = |event| control::lock(&report)(event);
    run(problem, options, &mut Control::new(options, cancel, &report))
}

fn run(
    problem: &Problem,
    options: &Options,
    control: &mut Control,
) -> Result<Solution, InputError> {
    options.check()?;
    problem.check_complete()?;
    let Problem { points, weights, .. } = problem;
    Precision::of(problem, options)?.check_points(&points.x, &points.y, weights, 0)?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // More threads than this could only slow a solve down.
    let threads = if options.threads == 0 { cores } else { options.threads.min(4 * cores) };
    match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(|| run_on_pool(problem, options, control)),
        Err(_) => run_on_pool(problem, options, control),
    }
}

fn run_on_pool(
    problem: &Problem,
    options: &Options,
    control: &mut Control,
) -> Result<Solution, InputError> {
    let mut instance = Instance::unprepared(problem, options);
    let (covered_weight, upper_bound) = (0.0, instance.scale.to_user(instance.total));
    control.set_progress(Progress { covered_weight, upper_bound, ..Progress::default() });
    control.memory.reserve(problem.bytes());
    let prepared = if control.memory.limit() < INDEX_BYTES_PER_POINT * problem.point_count {
        control.stop(StopReason::MemoryLimit);
        let needed =
            (problem.bytes() + INDEX_BYTES_PER_POINT * problem.point_count).div_ceil(1 << 20);
        instance
            .warnings
            .push(format!("the points alone need {needed} MiB, which is over the memory limit"));
        None
    } else {
        instance.prepare(options, control)
    };
    control.memory.reserve(instance.bytes() + 8 * instance.points.len());
    let (goal, control) = (Goal::new(&instance, options)?, &*control);
    let Some(forest) = prepared.and_then(|()| Forest::new(&instance, &goal, control)) else {
        return Ok(solution::assemble(&instance, &goal, &Ledger::new(&instance, control), control));
    };
    let mut m_loop = MLoop::new(forest, goal, control);
    m_loop.run(&options.resume);
    let solution = solution::assemble(&instance, &goal, &m_loop.ledger, control);
    m_loop.dispose();
    Ok(solution)
}
