//! A replica's workers: their settings, and the turn that a job has on one.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use mostpoints::hosting::{Checkpoints, solve_by_differences};
use mostpoints::{Cancel, Event, InputError, Options, Problem, Solution};
use tokio::sync::SetOnce;

use super::limits::FOR_EVER;
use super::rota::Stage;

/// Caps a job's threads where no setting does.
const MOST_THREADS: usize = 256;

/// [`solve_by_differences`], or a test's stand-in.
pub type Solver = fn(
    &Problem,
    &Options,
    &Cancel,
    Option<&dyn Checkpoints>,
    &mut (dyn FnMut(Event) + Send),
) -> Result<Solution, InputError>;

/// How one replica runs jobs.
#[derive(Clone, Copy)]
pub struct Workers {
    pub count: usize,
    /// The most threads for one job. With 0 a job gets what it asks for.
    pub threads: usize,
    pub lease: Duration,
    pub max_attempts: u32,
    /// The least time between a job's checkpoints. Unset, none is taken.
    pub checkpoint_interval: Option<Duration>,
    /// How long a job runs while others like it wait.
    pub turn: Duration,
    /// How long a drain waits for a solver to end the step that it is in.
    pub drain_patience: Duration,
    /// Whether a solve gives way to the threads that answer calls.
    pub gives_way: bool,
    /// Whether the store is in this process's memory, so that a job's upload counts against its limit.
    pub holds_uploads: bool,
    pub(super) solver: Solver,
}

/// Why a job goes back to the queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pause {
    Yield,
    Drain,
}

/// One job's stay on a worker, as the dispatcher, the attempt and the solver all see it.
pub struct Turn {
    began: Instant,
    /// How long it took to get back to where the last turn ended.
    set_up: OnceLock<Duration>,
    pause: SetOnce<Pause>,
}

impl Turn {
    pub fn begin() -> Self {
        Self { began: Instant::now(), set_up: OnceLock::new(), pause: SetOnce::new() }
    }

    pub fn begin_search(&self) {
        self.set_up.get_or_init(|| self.length());
    }

    pub fn length(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn stage(&self, turn: Duration) -> Stage {
        let stage = |&set_up| Stage::after(set_up, self.length() - set_up, turn);
        self.set_up.get().map_or(Stage::Beginning, stage)
    }

    /// The first reason given stands.
    pub fn pause(&self, reason: Pause) {
        let _ = self.pause.set(reason);
    }

    pub fn pause_wanted(&self) -> Option<Pause> {
        self.pause.get().copied()
    }

    pub async fn until_pause_wanted(&self) -> Pause {
        *self.pause.wait().await
    }
}

impl Workers {
    /// Their jobs take no checkpoints and never yield.
    pub fn new(count: usize, threads: usize, lease: Duration, max_attempts: u32) -> Self {
        Self {
            count,
            threads,
            lease,
            max_attempts,
            checkpoint_interval: None,
            turn: FOR_EVER,
            drain_patience: Duration::ZERO,
            gives_way: true,
            holds_uploads: false,
            solver: |problem, options, cancel, checkpoints, report| {
                solve_by_differences(problem, options, cancel, checkpoints, report)
            },
        }
    }

    /// How long a solver gets to end the step that it is in, which a pause would otherwise lose.
    pub(super) fn patience(&self, pause: Pause) -> Duration {
        match pause {
            Pause::Yield => (self.turn / 5).max(Duration::from_secs(2)),
            Pause::Drain => self.drain_patience,
        }
    }

    /// The threads for a job that asks for `wanted`. For the solver too, 0 is one for each core.
    pub(super) fn threads_for(&self, wanted: usize) -> usize {
        match (wanted, self.threads) {
            (0, most) => most,
            (wanted, 0) => wanted.min(MOST_THREADS),
            (wanted, most) => wanted.min(most),
        }
    }
}
