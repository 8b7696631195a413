//! What each command does.

mod calls;
mod ctrl_c;
mod jobs;
mod manage;
mod solve;
mod watch;

use clap::CommandFactory;

pub use calls::{get_job, resubmit_job};
pub use solve::wait;

use super::args::{Cli, Command};
use super::terminal;
use crate::daemon;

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
