//! `solve`, and its two halves: `submit` and `result`.

use anyhow::bail;

use super::calls::{get_best_so_far, get_job, is_finished, resubmit_job};
use super::ctrl_c::CtrlC;
use crate::cli::answer::{Answer, has_coordinates, job_standing};
use crate::cli::args::{FollowArgs, ResultArgs, SolveArgs, SubmitArgs};
use crate::cli::connect::{self, Client};
use crate::cli::error::bad_input;
use crate::cli::follow::{Following, follow};
use crate::cli::output;
use crate::cli::progress::OnCtrlC;
use crate::cli::sources::Sources;
use crate::cli::terminal;
use crate::cli::upload::{Call, Upload};
use crate::proto;
use crate::proto::event::Kind;
use crate::report::History;

pub async fn solve(args: SolveArgs) -> anyhow::Result<()> {
    if !args.is_on_server()
        && let Some(flag) = args.problem.queue.first_given()
    {
        return Err(bad_input(format!("{flag} is for a job on a server: name one with --server")));
    }
    output::check_format(&args.output, args.problem.question.distances.is_none())?;
    output::check_paths(&args.output, args.problem.inputs())?;
    // Until it is caught Ctrl-C ends the process, and the broken upload leaves nothing.
    let (client, ctrl_c, (job, sources)) = if let Some(earlier) = &args.problem.from {
        let client = args.server.connect().await?;
        let earlier = get_job(&client, earlier).await?;
        output::check_format(&args.output, has_coordinates(&earlier))?;
        let job = resubmit_job(&client, &earlier, &args.problem).await?;
        (client, CtrlC::catch()?, (job, Sources::default()))
    } else {
        let upload = Upload::open(&args.problem)?;
        let client = match args.is_on_server() {
            true => args.server.connect().await?,
            false => connect::local(crate::daemon::embedded().await?),
        };
        let sent = upload.send(Call::start(client.clone())).await?;
        (client, CtrlC::catch()?, sent.commit().await?)
    };
    if args.is_on_server() {
        terminal::note(&format!("Job {}", job.id));
    }
    let searching = ctrl_c.cancels(&client, &job.id);
    let with_centres = args.output.report.is_some();
    let following = Following { with_centres, until: None, on_ctrl_c: OnCtrlC::Answers };
    let (job, history) = wait(&client, job, following, &args.follow).await?;
    drop(searching);
    output::deliver(&client, &Answer::of(job, &sources)?, history, &sources, &args.output).await
}

pub async fn submit(args: SubmitArgs) -> anyhow::Result<()> {
    let job = if let Some(earlier) = &args.problem.from {
        let client = args.server.connect().await?;
        resubmit_job(&client, &get_job(&client, earlier).await?, &args.problem).await?
    } else {
        let upload = Upload::open(&args.problem)?;
        upload.send(Call::start(args.server.connect().await?)).await?.commit().await?.0
    };
    terminal::print_line(&job.id)
}

pub async fn result(args: ResultArgs) -> anyhow::Result<()> {
    output::check_paths(&args.output, std::iter::empty())?;
    let client = args.server.connect().await?;
    let (job, until) = match args.now {
        true => get_best_so_far(&client, &args.id).await?,
        false => (get_job(&client, &args.id).await?, None),
    };
    output::check_format(&args.output, has_coordinates(&job))?;
    if !is_finished(&job) {
        let standing = job_standing(&job);
        match (args.now, &job.solution) {
            (true, Some(_)) => {
                terminal::note(&format!("The job is {standing}; this is its best answer so far."))
            }
            (true, None) => bail!("the job is {standing}, and has no answer yet"),
            (false, _) => {
                terminal::note(&format!("The job is {standing}; waiting for its answer."))
            }
        }
    }
    let with_centres = args.output.report.is_some();
    let following = Following { with_centres, until, on_ctrl_c: OnCtrlC::Quits };
    let (job, history) = wait(&client, job, following, &args.follow).await?;
    let sources = Sources::default();
    output::deliver(&client, &Answer::of(job, &sources)?, history, &sources, &args.output).await
}

/// The job with its answer and, if a report will show them, the disks for each count.
pub async fn wait(
    client: &Client,
    job: proto::Job,
    following: Following,
    args: &FollowArgs,
) -> anyhow::Result<(proto::Job, History)> {
    let (mut history, with_centres) = (History::default(), following.with_centres);
    if job.solution.is_some() && !with_centres {
        return Ok((job, history));
    }
    let job = follow(client, &job, args, following, |event, _| {
        if with_centres && let Some(Kind::Iteration(step)) = &event.kind {
            history.record(step.place(), &step.centres);
        }
        Ok(())
    })
    .await?;
    Ok((job, history))
}
