//! The commands and their flags.

mod help;
mod limits;
mod problem;
mod search;
mod units;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

pub use problem::{ProblemArgs, label_map};

use crate::daemon::ServeArgs;

/// Places disks so that they cover the most weighted points, and proves the answer best
#[derive(Parser)]
#[command(name = "mostpoints", version, after_help = help::MAIN, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve a problem and print the answer
    #[command(after_help = help::SOLVE, override_usage = help::usage("solve"))]
    Solve(SolveArgs),
    /// Run the daemon: a gRPC server with a durable queue of jobs
    #[command(after_help = help::SERVE)]
    Serve(ServeArgs),
    /// Send a problem to a server and print the job's id
    #[command(after_help = help::SUBMIT, override_usage = help::usage("submit"))]
    Submit(SubmitArgs),
    /// Follow a job to its end, and print the best answer for each count of disks as it comes
    #[command(after_help = help::WATCH)]
    Watch(WatchArgs),
    /// List a server's jobs, newest first
    #[command(after_help = help::JOBS)]
    Jobs(JobsArgs),
    /// Print a job's answer as solve does, and wait for it if need be
    #[command(after_help = help::RESULT)]
    Result(ResultArgs),
    /// Stop jobs. Each keeps its best answer so far
    #[command(after_help = help::CANCEL)]
    Cancel(JobIdsArgs),
    /// Remove jobs, with their points and answers
    #[command(after_help = help::DELETE)]
    Delete(JobIdsArgs),
    /// Print a script that lets a shell complete these commands and flags
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args, Debug)]
pub struct SolveArgs {
    #[command(flatten)]
    pub problem: ProblemArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub server: ServerArgs,
    #[command(flatten)]
    pub follow: FollowArgs,
}

impl SolveArgs {
    /// Otherwise it starts a daemon of its own.
    pub fn is_on_server(&self) -> bool {
        self.server.named().is_some() || self.problem.from.is_some()
    }
}

#[derive(Args, Debug)]
pub struct SubmitArgs {
    #[command(flatten)]
    pub problem: ProblemArgs,
    #[command(flatten)]
    pub server: ServerArgs,
}

#[derive(Args, Debug)]
pub struct WatchArgs {
    /// The job: its id, or enough of the start or the end of that
    pub id: String,
    /// A line of text or a JSON object for each event
    #[arg(long, value_enum, default_value_t = ListFormat::Table)]
    pub format: ListFormat,
    #[command(flatten)]
    pub server: ServerArgs,
    #[command(flatten)]
    pub follow: FollowArgs,
}

#[derive(Args, Debug)]
pub struct ResultArgs {
    /// The job: its id, or enough of the start or the end of that
    pub id: String,
    /// Print the best answer so far, without waiting. The job goes on
    #[arg(long)]
    pub now: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub server: ServerArgs,
    #[command(flatten)]
    pub follow: FollowArgs,
}

#[derive(Args, Debug)]
pub struct JobIdsArgs {
    /// The jobs: their ids, or enough of the start or the end of each
    #[arg(required = true, value_name = "ID")]
    pub ids: Vec<String>,
    #[command(flatten)]
    pub server: ServerArgs,
}

#[derive(Args, Debug)]
pub struct JobsArgs {
    /// Only jobs in this state. May be repeated
    #[arg(long = "state", value_enum, value_name = "STATE", value_delimiter = ',')]
    pub states: Vec<State>,
    /// Only jobs with this label. May be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = units::label)]
    pub labels: Vec<(String, String)>,
    /// The most jobs to list
    #[arg(long, value_name = "N", default_value_t = 50)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub limit: u32,
    /// Go on where an earlier list stopped
    #[arg(long, value_name = "TOKEN", allow_hyphen_values = true)]
    pub page_token: Option<String>,
    /// Keep a table of the queued and running jobs up to date, until Ctrl-C
    #[arg(long, conflicts_with_all = ["page_token", "format"])]
    pub watch: bool,
    /// How to print the list
    #[arg(long, value_enum, default_value_t = ListFormat::Table)]
    pub format: ListFormat,
    #[command(flatten)]
    pub server: ServerArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum State {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ListFormat {
    Table,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Geojson,
    Csv,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "The answer")]
pub struct OutputArgs {
    /// How to print the answer
    #[arg(long, value_enum, default_value_t = Format::Table, ignore_case = true)]
    pub format: Format,
    /// Also write a page with a map, which works offline
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Also write a CSV file that tells which disk covers each point
    #[arg(long, value_name = "FILE.csv")]
    pub assignments: Option<PathBuf>,
    /// Also print what each of the solver's techniques did and cost, on standard error
    #[arg(long)]
    pub stats: bool,
}

const SERVER_HEADING: &str = "The server";

#[derive(Args, Debug)]
#[command(next_help_heading = SERVER_HEADING)]
pub struct ServerArgs {
    /// http://HOST:PORT or https://HOST:PORT. Without it, solve needs no server, and the other
    /// commands use the address that serve listens on by default
    #[arg(long = "server", value_name = "URL", env = "MOSTPOINTS_SERVER", hide_env_values = true)]
    pub url: Option<String>,
    /// A file that holds a bearer token. Or set MOSTPOINTS_TOKEN to the token itself
    #[arg(long, value_name = "FILE", env = "MOSTPOINTS_TOKEN_FILE", hide_env_values = true)]
    pub token_file: Option<PathBuf>,
    /// Trust this PEM certificate authority in place of the system's
    #[arg(long, value_name = "FILE", env = "MOSTPOINTS_CA_CERT", hide_env_values = true)]
    pub ca_cert: Option<PathBuf>,
    /// This client's PEM certificate, for mutual TLS
    #[arg(long, value_name = "FILE", env = "MOSTPOINTS_CLIENT_CERT", hide_env_values = true)]
    #[arg(requires = "client_key")]
    pub client_cert: Option<PathBuf>,
    /// That certificate's PEM private key
    #[arg(long, value_name = "FILE", env = "MOSTPOINTS_CLIENT_KEY", hide_env_values = true)]
    #[arg(requires = "client_cert")]
    pub client_key: Option<PathBuf>,
    /// The name on the server's certificate, if it is not the URL's host
    #[arg(long, value_name = "NAME", env = "MOSTPOINTS_SERVER_NAME", hide_env_values = true)]
    pub server_name: Option<String>,
}

impl ServerArgs {
    /// The server that was named. An empty variable names none.
    pub fn named(&self) -> Option<&str> {
        self.url.as_deref().filter(|url| !url.is_empty())
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = SERVER_HEADING)]
pub struct FollowArgs {
    /// How long to keep trying after the connection breaks
    #[arg(long, value_name = "SECONDS", value_parser = units::time, default_value = "5m")]
    pub reconnect_for: Duration,
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn no_two_flags_clash() {
        Cli::command().debug_assert();
    }
}
