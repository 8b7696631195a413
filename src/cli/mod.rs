//! The command line. It is always a gRPC client: without a server, `solve` starts a daemon in
//! its own process.

mod answer;
mod args;
mod commands;
mod connect;
mod error;
mod follow;
mod output;
mod progress;
mod report;
mod sources;
mod terminal;
mod text;
mod upload;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

/// A client needs one thread to send and one to receive; more only slow its start.
const CLIENT_THREADS: usize = 2;

pub fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => error::report(&error),
    }
}

fn run(command: Command) -> anyhow::Result<()> {
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    if !matches!(command, Command::Serve(_)) {
        builder.worker_threads(CLIENT_THREADS);
    }
    let runtime = builder.enable_all().build()?;
    // Commands run on this thread, which is no worker, so they may block on files.
    let outcome = runtime.block_on(commands::run(command));
    runtime.shutdown_background();
    outcome
}
