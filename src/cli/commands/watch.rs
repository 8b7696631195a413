//! `watch`: a line for each event of a job.

use super::calls::get_job;
use crate::cli::answer::{Answer, job_standing};
use crate::cli::args::{ListFormat, WatchArgs};
use crate::cli::follow::{Following, follow};
use crate::cli::output::{job_json, summary};
use crate::cli::progress::{OnCtrlC, radius_so_far, step_title};
use crate::cli::sources::Sources;
use crate::cli::terminal;
use crate::cli::text::{duration, elapsed, gap, number};
use crate::proto::event::Kind;
use crate::proto::{self, Branch};

pub async fn watch(args: WatchArgs) -> anyhow::Result<()> {
    let client = args.server.connect().await?;
    let job = get_job(&client, &args.id).await?;
    if job.state() == proto::JobState::Queued {
        terminal::note(&format!("The job is {}.", job_standing(&job)));
    }
    let with_centres = args.format == ListFormat::Json;
    let following = Following { with_centres, until: None, on_ctrl_c: OnCtrlC::Quits };
    let mut has_started = false;
    let job = follow(&client, &job, &args.follow, following, |event, bar| {
        let line = match args.format {
            ListFormat::Table => describe(event, &job, &mut has_started),
            ListFormat::Json => Some(job_json::event(event, &job).to_string()),
        };
        line.map_or(Ok(()), |line| bar.suspend(|| terminal::print_line(&line)))
    })
    .await?;
    let answer = Answer::of(job, &Sources::default())?;
    answer.solution.warnings.iter().for_each(|warning| terminal::warn(warning));
    match args.format {
        ListFormat::Table => terminal::print_line(&format!("\n{}", summary(&answer).join("\n"))),
        ListFormat::Json => Ok(()),
    }
}

/// Progress is left to the bar.
fn describe(event: &proto::Event, job: &proto::Job, has_started: &mut bool) -> Option<String> {
    match event.kind.as_ref()? {
        Kind::Started(_) if !std::mem::replace(has_started, true) => {
            Some("A worker has taken the job.".into())
        }
        Kind::Started(_) => Some("A worker has taken the job over.".into()),
        Kind::Paused(paused) if paused.yielded => Some("The job has yielded to another.".into()),
        Kind::Paused(_) => Some("The job's daemon has stopped, and handed it back.".into()),
        Kind::Iteration(step) => Some(describe_iteration(step, &job.problem())),
        Kind::Progress(_) | Kind::Finished(_) => None,
    }
}

fn describe_iteration(step: &proto::Iteration, problem: &proto::Problem) -> String {
    let (time, title) = (duration(elapsed(step.elapsed)), step_title(step));
    if let Some(radius) = radius_so_far(step, problem) {
        return format!("{time:>10}  {title}: {radius}");
    }
    let (weight, bound) = (step.covered_weight, step.upper_bound);
    let proof = if step.optimal {
        "proven best".into()
    } else {
        format!("at most {} (gap {})", number(bound), gap(weight, bound))
    };
    let least = step.cost_lower_bound.filter(|&least| least > 0.0);
    let least = least.map(|least| format!("; the target costs at least {}", number(least)));
    format!(
        "{time:>10}  {title}: {}, {proof}{}{}",
        number(weight),
        least.unwrap_or_default(),
        if step.branch() == Branch::Neighbourhood { "; rearranged" } else { "" },
    )
}
