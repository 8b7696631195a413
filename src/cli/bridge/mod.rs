//! `mostpoints bridge`: what the Python package has this program do, so that the reader, the flags and
//! the outputs exist once. It speaks through [`crate::pipe`], and is no part of the command line.

mod rows;
mod tile;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser};
use prost::Message;
use serde_json::json;

use super::answer::Answer;
use super::args::{FollowArgs, Format, ProblemArgs, ServerArgs};
use super::commands::{get_job, resubmit_job, wait};
use super::connect::{self, Client};
use super::follow::Following;
use super::progress::OnCtrlC;
use super::sources::Sources;
use super::upload::{Call, Upload};
use super::{output, terminal};
use crate::{daemon, pipe, proto};

/// The word that leads here.
pub const NAME: &str = "bridge";

#[derive(Parser)]
#[command(color = clap::ColorChoice::Never)]
pub enum Bridge {
    /// Runs a private daemon until standard input is closed
    Daemon,
    /// Makes a job
    Submit {
        #[command(flatten)]
        problem: ProblemArgs,
        #[command(flatten)]
        daemon: DaemonArgs,
    },
    /// Hands over what would have been uploaded
    Read(ProblemArgs),
    /// Writes an answer as solve would print it
    Describe {
        #[arg(value_enum)]
        format: Format,
    },
    /// Writes an answer's report
    Report(DaemonArgs),
    /// Does one tile's work
    Tile,
}

#[derive(Args)]
pub struct DaemonArgs {
    /// That of a private daemon, in place of any server
    #[arg(long)]
    socket: Option<PathBuf>,
    #[command(flatten)]
    server: ServerArgs,
}

impl DaemonArgs {
    async fn connect(&self) -> anyhow::Result<Client> {
        match &self.socket {
            Some(path) => connect::private(path).await,
            None => self.server.connect().await,
        }
    }
}

pub async fn run(command: Bridge) -> anyhow::Result<()> {
    terminal::divert_to_pipe();
    match command {
        Bridge::Daemon => {
            daemon::private(|socket| pipe::send(json!({"socket": socket}), &[])).await
        }
        Bridge::Submit { problem, daemon } => submit(problem.with_frames(), &daemon).await,
        Bridge::Read(problem) => {
            let upload = Upload::open(&problem.with_frames())?;
            let (job, sources) =
                upload.send(Call::handing_over(rows::send)).await?.commit().await?;
            announce(&job, &sources)
        }
        Bridge::Describe { format } => {
            let mut text = Vec::new();
            output::write(&ask_for_answer()?.1, format, &mut text)?;
            Ok(pipe::send(json!({"done": true}), &[&text])?)
        }
        Bridge::Report(daemon) => {
            let (job, answer, until) = ask_for_answer()?;
            let (client, mut page) = (daemon.connect().await?, Vec::new());
            let following = Following { with_centres: true, until, on_ctrl_c: OnCtrlC::Quits };
            let at_once = FollowArgs { reconnect_for: Duration::ZERO };
            let (_, history) = wait(&client, job, following, &at_once).await?;
            output::write_report(&client, &answer, history, &Sources::default(), &mut page).await?;
            Ok(pipe::send(json!({"done": true}), &[&page])?)
        }
        Bridge::Tile => tile::work(),
    }
}

async fn submit(problem: ProblemArgs, daemon: &DaemonArgs) -> anyhow::Result<()> {
    // Python's reply shows that it is still there to follow the job.
    let ask_leave = || pipe::ask(json!({"ask": "commit"}));
    let (job, sources) = if let Some(earlier) = &problem.from {
        let client = daemon.connect().await?;
        let earlier = get_job(&client, earlier).await?;
        ask_leave()?;
        (resubmit_job(&client, &earlier, &problem).await?, Sources::default())
    } else {
        let upload = Upload::open(&problem)?;
        let sent = upload.send(Call::start(daemon.connect().await?)).await?;
        ask_leave()?;
        sent.commit().await?
    };
    announce(&job, &sources)
}

/// The job, and the rows that its points and centres came from.
fn announce(job: &proto::Job, sources: &Sources) -> anyhow::Result<()> {
    let fields = json!({
        "done": true,
        "points": sources.points.runs(),
        "sites": sources.sites.runs(),
        "existing": sources.existing.runs(),
    });
    Ok(pipe::send(fields, &[&job.encode_to_vec()])?)
}

/// With its job and, for an answer so far, the last event that it takes in.
fn ask_for_answer() -> anyhow::Result<(proto::Job, Answer, Option<u64>)> {
    let mut reply = pipe::ask(json!({"ask": "task"}))?;
    let job = proto::Job::decode(&reply.next_blob()?[..])?;
    let answer = Answer::of(job.clone(), &Sources::default())?;
    Ok((job, Answer { sifted_to: reply.field("kept")?, ..answer }, reply.field("until")?))
}
