//! `solve`, and its two halves: `submit` and `result`.

use super::calls::{get_job, is_finished};
use super::ctrl_c::CtrlC;
use crate::cli::answer::{Answer, job_state};
use crate::cli::args::{FollowArgs, OutputArgs, ResultArgs, SolveArgs, SubmitArgs};
use crate::cli::connect::{self, Client};
use crate::cli::error::bad_input;
use crate::cli::follow::follow;
use crate::cli::output;
use crate::cli::progress::OnCtrlC;
use crate::cli::sources::Sources;
use crate::cli::terminal;
use crate::cli::upload::Upload;
use crate::proto;
use crate::proto::event::Kind;
use crate::report::History;

pub async fn solve(args: SolveArgs) -> anyhow::Result<()> {
    let on_server = args.server.named().is_some();
    if !on_server && let Some(flag) = args.problem.queue.first_given() {
        return Err(bad_input(format!("{flag} is for a job on a server: name one with --server")));
    }
    output::check_format(&args.output, args.problem.question.distances.is_none())?;
    output::check_paths(&args.output, args.problem.inputs())?;
    let upload = Upload::open(&args.problem)?;

    let own_daemon = if on_server { None } else { Some(crate::daemon::embedded().await?) };
    let client = match &own_daemon {
        Some(daemon) => connect::local(daemon.channel()),
        None => args.server.connect().await?,
    };
    let sent = upload.send(&client).await?;
    // Until here Ctrl-C ends the process, and the broken upload leaves nothing.
    let ctrl_c = CtrlC::catch()?;
    let (job, sources) = sent.commit().await?;
    if on_server {
        terminal::note(&format!("Job {}", job.id));
    }
    let searching = ctrl_c.cancels(&client, &job.id);
    let (job, history) = wait(&client, job, &args.output, &args.follow, OnCtrlC::Answers).await?;
    drop(searching);
    output::deliver(&client, &Answer::of(job, &sources)?, history, &sources, &args.output).await
}

pub async fn submit(args: SubmitArgs) -> anyhow::Result<()> {
    let upload = Upload::open(&args.problem)?;
    let client = args.server.connect().await?;
    let (job, _) = upload.send(&client).await?.commit().await?;
    terminal::print_line(&job.id)
}

pub async fn result(args: ResultArgs) -> anyhow::Result<()> {
    output::check_paths(&args.output, std::iter::empty())?;
    let client = args.server.connect().await?;
    let job = get_job(&client, &args.id).await?;
    if !is_finished(&job) {
        terminal::note(&format!("The job is {}; waiting for its answer.", job_state(&job)));
    }
    let (job, history) = wait(&client, job, &args.output, &args.follow, OnCtrlC::Quits).await?;
    let sources = Sources::default();
    let answer = Answer::of(job, &sources)?;
    output::check_format(&args.output, answer.axes().is_some())?;
    output::deliver(&client, &answer, history, &sources, &args.output).await
}

/// The job in its final state and, if a report will show them, the disks for each count.
async fn wait(
    client: &Client,
    job: proto::Job,
    output: &OutputArgs,
    args: &FollowArgs,
    on_ctrl_c: OnCtrlC,
) -> anyhow::Result<(proto::Job, History)> {
    let mut history = History::default();
    let with_centres = output.report.is_some();
    if job.solution.is_some() && is_finished(&job) && !with_centres {
        return Ok((job, history));
    }
    let job = follow(client, &job, args, with_centres, on_ctrl_c, |event, _| {
        if with_centres && let Some(Kind::Iteration(step)) = &event.kind {
            history.record(step.disks, &step.centres);
        }
        Ok(())
    })
    .await?;
    Ok((job, history))
}
