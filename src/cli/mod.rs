//! The command line. It is always a gRPC client: without a server, `solve` starts a daemon in
//! its own process.

mod aim;
mod answer;
mod args;
mod commands;
mod connect;
mod error;
mod follow;
mod output;
mod progress;
mod sources;
mod terminal;
mod text;
mod upload;

use std::process::ExitCode;

use clap::Parser;
use tokio::runtime::Builder;

use args::{Cli, Command};

pub fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error::report(&error),
    }
}

fn run(command: Command) -> anyhow::Result<()> {
    let runtime = runtime_for(&command).enable_all().build()?;
    let outcome = runtime.block_on(commands::run(command));
    runtime.shutdown_background();
    outcome
}

/// Commands run on the main thread, and block it on files and pipes.
fn runtime_for(command: &Command) -> Builder {
    match command {
        Command::Serve(_) => Builder::new_multi_thread(),
        // Its own daemon can wait, and every hand-over between threads slows a small job.
        Command::Solve(args) if !args.is_on_server() => Builder::new_current_thread(),
        // A worker sends and answers the server's pings meanwhile.
        _ => {
            let mut builder = Builder::new_multi_thread();
            builder.worker_threads(1);
            builder
        }
    }
}
