//! What each command does.

mod ctrl_c;
mod jobs;
mod manage;
mod solve;
mod watch;

use clap::CommandFactory;

use super::args::{Cli, Command};
use super::connect::Client;
use super::error::from_status;
use super::terminal;
use crate::{daemon, proto};

pub async fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Solve(args) => solve::solve(args).await,
        Command::Serve(args) => daemon::serve(args).await,
        Command::Submit(args) => solve::submit(args).await,
        Command::Watch(args) => watch::watch(args).await,
        Command::Jobs(args) => jobs::jobs(args).await,
        Command::Result(args) => solve::result(args).await,
        Command::Cancel(args) => manage::cancel(args).await,
        Command::Delete(args) => manage::delete(args).await,
        Command::Completions { shell } => {
            // Through a buffer, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mostpoints", &mut script);
            terminal::print(|out| out.write_all(&script))
        }
    }
}

async fn get_job(client: &Client, id: &str) -> anyhow::Result<proto::Job> {
    let request = proto::GetJobRequest { job_id: id.into() };
    let response = client.clone().get_job(request).await.map_err(from_status)?;
    Ok(response.into_inner().job.unwrap_or_default())
}

async fn cancel_job(client: &Client, id: &str) -> anyhow::Result<proto::Job> {
    let request = proto::CancelJobRequest { job_id: id.into() };
    let response = client.clone().cancel_job(request).await.map_err(from_status)?;
    Ok(response.into_inner().job.unwrap_or_default())
}

fn is_finished(job: &proto::Job) -> bool {
    !matches!(job.state(), proto::JobState::Queued | proto::JobState::Running)
}
