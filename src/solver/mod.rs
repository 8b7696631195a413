//! The search. It does no I/O, and knows shapes only through the candidates of `one_disk`.
//!
//! Start reading at `counts/m_loop.rs`. `docs/architecture.md` has a map of these folders, and
//! `docs/algorithm.md` explains why each bound is true.

mod base;
mod bound;
mod control;
mod counts;
mod covering;
mod cuts;
mod heuristics;
mod instance;
mod lp;
mod neighbourhood;
mod one_disk;
mod part;
mod pool;
mod radius;
pub mod recount;
mod search;
pub mod sift;
mod sources;
#[cfg(test)]
mod tests;

use std::sync::Mutex;
use std::time::Instant;

use control::{Control, Host, Tuning};
#[cfg(feature = "cli")]
pub use counts::INDEX_BYTES_PER_POINT;
use instance::goal::Aim;

use crate::geometry::precision::Precision;
use crate::model::answer::{Event, Solution};
use crate::model::checkpoints::Checkpoints;
use crate::model::error::InputError;
use crate::model::options::{Cancel, Options};
use crate::model::problem::Problem;

/// Picking nodes recurses once for each split inside another.
const STACK_BYTES: usize = 32 << 20;

/// Solves a problem. It fails only if the input is at fault: a limit on time or memory gives the
/// best answer so far, with a true bound.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, InputError> {
    solve_by_differences(problem, options, &Cancel::new(), None, |_| {})
}

/// Solves a problem, reports each [`Event`] as it happens, and stops within 100 ms of a cancel.
///
/// `report` runs on a solver thread, so it should not wait. Each iteration has a copy of all its
/// centres, so with many thousands of disks the last reports can take longer than that.
pub fn solve_with(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    report: impl FnMut(Event) + Send,
) -> Result<Solution, InputError> {
    solve_by_differences(problem, options, cancel, None, with_all_centres(report))
}

/// Gives each iteration the centres that it shares with the one before.
fn with_all_centres(mut report: impl FnMut(Event)) -> impl FnMut(Event) {
    let mut centres = Vec::new();
    move |mut event| {
        if let Event::Iteration(iteration) = &mut event {
            centres.truncate(std::mem::take(&mut iteration.shared_centres));
            centres.append(&mut iteration.centres);
            iteration.centres.clone_from(&centres);
        }
        report(event);
    }
}

/// As [`solve_with`], but an iteration leaves out its `shared_centres`, so it costs what it changes.
pub fn solve_by_differences(
    problem: &Problem,
    options: &Options,
    cancel: &Cancel,
    checkpoints: Option<&dyn Checkpoints>,
    report: impl FnMut(Event) + Send,
) -> Result<Solution, InputError> {
    let (began, report) = (Instant::now(), Mutex::new(report));
    let (clock, report) = (|| began.elapsed(), |event| control::lock(&report)(event));
    run(
        problem,
        options,
        Host { tuning: &Tuning::USUAL, clock: &clock, cancel, report: &report, checkpoints },
    )
}

fn run(problem: &Problem, options: &Options, host: Host) -> Result<Solution, InputError> {
    options.check()?;
    problem.check_complete()?;
    problem.check_limits(options)?;
    let Problem { points, weights, .. } = problem;
    let precision = Precision::of(problem, options)?;
    precision.check_points(&points.x, &points.y, weights, 0)?;
    precision.check_polygons(&problem.polygons)?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    // More threads than this could only slow a solve down.
    let threads = if options.threads == 0 { cores } else { options.threads.min(4 * cores) };
    let run = || match options.smallest_radius {
        true => radius::solve(problem, options, host),
        false => {
            counts::solve(problem, options, Aim::Curve(options.prove), &Control::new(options, host))
                .map(|it| it.0)
        }
    };
    match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(threads) => threads.install(run),
        Err(_) => run(),
    }
}
