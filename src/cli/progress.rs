//! Progress bars. They are drawn only where standard error is a terminal.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::aim::Aim;
use super::answer::found_radius;
use super::text::{count, gap, number, printable};
use crate::proto::{self, Phase, event::Kind};

const TICK: Duration = Duration::from_millis(200);

/// After this long, a proof drags.
const PATIENCE: Duration = Duration::from_secs(5);

fn bar(length: Option<u64>, template: &str) -> ProgressBar {
    if !console::user_attended_stderr() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template).expect("the templates are fixed");
    let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear)
}

/// Counts a file's bytes. A pipe has no total.
pub fn upload(path: &Path, total_bytes: Option<u64>) -> ProgressBar {
    let template = match total_bytes {
        Some(_) => "{spinner} [{bar:20}] {bytes} of {total_bytes}  {wide_msg}",
        None => "{spinner} {bytes}  {wide_msg}",
    };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    bar(total_bytes, template).with_message(format!("reading {}", printable(&name)))
}

/// Such as `3 disks`, or `step 2, budget 40, 3 disks for 38`.
pub fn step_title(step: &proto::Iteration) -> String {
    let cost = step.cost.map(|cost| format!(" for {}", number(cost)));
    let disks = count(step.disks.into(), "disk") + &cost.unwrap_or_default();
    match (step.radius, step.budget) {
        (Some(_), _) => format!("step {}, {disks}", step.place()),
        (_, Some(budget)) => {
            format!("step {}, budget {}, {disks}", step.place(), number(budget))
        }
        _ => disks,
    }
}

/// How far a search for the smallest radius has got.
pub fn radius_so_far(step: &proto::Iteration, problem: &proto::Problem) -> Option<String> {
    let (radius, bound) = (step.radius?, step.radius_lower_bound.unwrap_or(0.0));
    let (found, least) =
        (found_radius(problem, radius, f64::ceil), found_radius(problem, bound, f64::floor));
    Some(format!("radius {found}, at least {least} (gap {})", gap(bound, radius)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnCtrlC {
    /// It ends the job with its best answer.
    Answers,
    Quits,
}

/// Shows i of m or the step, the best weight or radius, and the gap.
pub struct SearchBar {
    bar: ProgressBar,
    problem: proto::Problem,
    /// 0 for a target without a cap, and where the steps are no counts of disks.
    most_disks: u32,
    /// Steps of money have been seen. The problem alone does not tell that sites have costs.
    is_by_money: Cell<bool>,
    /// The last word on the smallest radius, which signs of life do not repeat.
    radius: RefCell<Option<String>>,
    on_ctrl_c: OnCtrlC,
    is_waiting: Cell<bool>,
}

impl SearchBar {
    pub fn new(job: &proto::Job, on_ctrl_c: OnCtrlC) -> Self {
        let problem = job.problem();
        let most_disks = if Aim::of(&problem, None) == Aim::Count { problem.disks } else { 0 };
        let bar = match most_disks {
            0 => bar(None, "{spinner} {elapsed:>3}  {wide_msg}{prefix}"),
            most => bar(Some(most.into()), "{spinner} {elapsed:>3} [{bar:12}] {wide_msg}{prefix}"),
        };
        if !bar.is_hidden() {
            bar.enable_steady_tick(TICK);
        }
        let (is_by_money, is_waiting) = (Cell::new(problem.budget.is_some()), Cell::new(true));
        let radius = RefCell::default();
        let bar = Self { bar, problem, most_disks, is_by_money, radius, on_ctrl_c, is_waiting };
        bar.show_waiting(job.queue_position);
        bar
    }

    pub fn shows_waiting(&self) -> bool {
        self.is_waiting.get() && !self.bar.is_hidden()
    }

    /// A place of 0 is one that is not known.
    pub fn show_waiting(&self, place: u32) {
        self.is_waiting.set(true);
        self.bar.set_message(match place {
            0 => "waiting for a worker".into(),
            place => format!("waiting for a worker, number {place} in the queue"),
        });
    }

    pub fn show(&self, event: &proto::Event) {
        if self.bar.is_hidden() {
            return;
        }
        if let Some(Kind::Iteration(step)) = &event.kind {
            self.is_by_money.set(step.budget.is_some());
            self.radius.replace(radius_so_far(step, &self.problem));
        }
        let (doing, [step, disks], best, bound) = match &event.kind {
            // Those that it has from an earlier job.
            Some(Kind::Iteration(_)) if self.is_waiting.get() => return,
            Some(Kind::Iteration(step)) => {
                ("", [step.place(), step.disks], step.covered_weight, step.upper_bound)
            }
            Some(Kind::Progress(now)) if now.phase() != Phase::Preparing => {
                let doing = if now.phase() == Phase::Proving { "proving " } else { "" };
                (doing, [now.place(), now.disks], now.covered_weight, now.upper_bound)
            }
            Some(Kind::Started(_) | Kind::Progress(_)) => {
                self.is_waiting.set(false);
                return self.bar.set_message("indexing the points");
            }
            Some(Kind::Paused(_)) => return self.show_waiting(0),
            Some(Kind::Finished(_)) => return self.bar.finish_and_clear(),
            None => return,
        };
        if self.drags(event) {
            // On a line of its own, since the bar's is cut to the terminal's width.
            self.bar.set_prefix("\nCtrl-C gives the answer in hand.");
        }
        if Aim::of(&self.problem, None) == Aim::SmallestRadius {
            let radius = self.radius.borrow().clone();
            return self.bar.set_message(radius.unwrap_or_else(|| "seeking a first radius".into()));
        }
        let step = match self.most_disks {
            _ if self.is_by_money.get() => format!("step {step}"),
            0 => count(disks.into(), "disk"),
            most => format!("{disks} of {}", count(most.into(), "disk")),
        };
        self.bar.set_position(self.bar.position().max(disks.into()));
        let (weight, gap) = (number(best), gap(best, bound));
        self.bar.set_message(format!("{doing}{step}: best {weight}, gap {gap}"));
    }

    fn drags(&self, event: &proto::Event) -> bool {
        let Some(Kind::Progress(now)) = &event.kind else { return false };
        let elapsed = now.elapsed.and_then(|it| Duration::try_from(it).ok()).unwrap_or_default();
        self.on_ctrl_c == OnCtrlC::Answers && now.phase() == Phase::Proving && elapsed >= PATIENCE
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ctrl_c_is_offered_once_a_proof_drags_and_only_where_it_gives_an_answer() {
        let is_offered = |on_ctrl_c, phase: Phase, seconds| {
            let elapsed = Some(prost_types::Duration { seconds, nanos: 0 });
            let progress = proto::Progress { phase: phase.into(), elapsed, ..Default::default() };
            let event = proto::Event { kind: Some(Kind::Progress(progress)), ..Default::default() };
            SearchBar::new(&proto::Job::default(), on_ctrl_c).drags(&event)
        };
        assert!(is_offered(OnCtrlC::Answers, Phase::Proving, 5));
        assert!(!is_offered(OnCtrlC::Answers, Phase::Proving, 4));
        assert!(!is_offered(OnCtrlC::Answers, Phase::Placing, 9));
        assert!(!is_offered(OnCtrlC::Quits, Phase::Proving, 9));
    }
}
