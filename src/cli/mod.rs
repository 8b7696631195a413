//! The command line. It is always a gRPC client: without a server, `solve` starts a daemon in
//! its own process.

mod aim;
mod answer;
mod args;
mod bridge;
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
use bridge::Bridge;

pub fn main() -> ExitCode {
    // Told apart here, so that no help, completion or suggestion offers it.
    let outcome = if std::env::args_os().nth(1).is_some_and(|word| word == bridge::NAME) {
        let command = Bridge::parse_from(std::env::args_os().skip(1));
        let is_daemon = matches!(command, Bridge::Daemon);
        run(
            if is_daemon { Builder::new_multi_thread() } else { for_a_client() },
            bridge::run(command),
        )
    } else {
        let command = Cli::parse().command;
        run(runtime_for(&command), commands::run(command))
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error::report(&error),
    }
}

fn run(mut runtime: Builder, task: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime = runtime.enable_all().build()?;
    let outcome = runtime.block_on(task);
    runtime.shutdown_background();
    outcome
}

/// Commands run on the main thread, and block it on files and pipes.
fn runtime_for(command: &Command) -> Builder {
    match command {
        Command::Serve(_) => Builder::new_multi_thread(),
        // Its own daemon can wait, and every hand-over between threads slows a small job.
        Command::Solve(args) if !args.is_on_server() => Builder::new_current_thread(),
        _ => for_a_client(),
    }
}

/// A worker sends and answers the server's pings meanwhile.
fn for_a_client() -> Builder {
    let mut builder = Builder::new_multi_thread();
    builder.worker_threads(1);
    builder
}
