//! The daemon and its command-line client.

mod cli;
mod daemon;
mod grpc;
mod jobs;
mod map;
mod monitor;
mod pipe;
mod proto;
mod read;
mod report;

fn main() -> std::process::ExitCode {
    cli::main()
}
