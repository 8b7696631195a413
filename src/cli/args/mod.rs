//! The commands and their flags.

mod problem;
mod units;

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

pub use problem::{ProblemArgs, label_map};

use crate::daemon::ServeArgs;

const EXAMPLES: &str = "\
Examples:
  mostpoints solve towns.csv --weight population --radius 15km --disks 10
  mostpoints serve --database sqlite://jobs.db
  mostpoints result $(mostpoints submit towns.csv --radius 15km --disks 10)

Exit code: 0 with an answer, proven or not; 2 for bad input; 1 for anything else.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  The best 10 disks, with a map:
    mostpoints solve towns.csv --weight population --radius 15km --disks 10 --report map.html
  The fewest disks that cover 95%:
    mostpoints solve towns.csv --radius 25km --target 95%
  Three more depots, chosen from a list, and whom each serves:
    mostpoints solve towns.csv -r 20km -m 3 --existing depots.csv --sites plots.csv \\
      --assignments served.csv
  By travel time:
    mostpoints solve --distances minutes.csv --radius 12 --disks 2

Ctrl-C stops the search and prints the best answer so far.";

const SERVE_EXAMPLES: &str = "\
Examples:
  mostpoints serve --database sqlite://jobs.db
  MOSTPOINTS_DATABASE=postgres://localhost/mostpoints mostpoints serve --role worker";

const SUBMIT_EXAMPLES: &str = "\
Example:
  id=$(mostpoints submit towns.csv --radius 15km --disks 10 --label study=clinics)
  mostpoints watch $id";

const WATCH_EXAMPLES: &str = "\
Example:
  mostpoints watch $id --format json | jq 'select(.event == \"iteration\").covered_weight'

Ctrl-C stops watching. The job goes on.";

const JOBS_EXAMPLES: &str = "\
Examples:
  mostpoints jobs --state failed --label study=clinics
  mostpoints jobs --watch";

const RESULT_EXAMPLES: &str = "\
Examples:
  mostpoints result $id --format geojson > disks.geojson
  mostpoints result $id --report map.html --assignments served.csv";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(mostpoints completions bash)
  mostpoints completions fish > ~/.config/fish/completions/mostpoints.fish";

/// Places disks so that they cover the most weighted points, and proves the answer best
#[derive(Parser)]
#[command(name = "mostpoints", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
#[expect(clippy::large_enum_variant, reason = "a process has one")]
pub enum Command {
    /// Solve a problem and print the answer
    #[command(after_help = SOLVE_EXAMPLES, override_usage = usage("solve"))]
    Solve(SolveArgs),
    /// Run the daemon: a gRPC server with a durable queue of jobs
    #[command(after_help = SERVE_EXAMPLES)]
    Serve(ServeArgs),
    /// Send a problem to a server and print the job's id
    #[command(after_help = SUBMIT_EXAMPLES, override_usage = usage("submit"))]
    Submit(SubmitArgs),
    /// Follow a job to its end, and print the best answer for each count of disks as it comes
    #[command(after_help = WATCH_EXAMPLES)]
    Watch(WatchArgs),
    /// List a server's jobs, newest first
    #[command(after_help = JOBS_EXAMPLES)]
    Jobs(JobsArgs),
    /// Print a job's answer as solve does, and wait for it if need be
    #[command(after_help = RESULT_EXAMPLES)]
    Result(ResultArgs),
    /// Stop jobs. Each keeps its best answer so far
    #[command(after_help = "Example:\n  mostpoints cancel $id && mostpoints result $id")]
    Cancel(JobIdsArgs),
    /// Remove jobs, with their points and answers
    #[command(after_help = "Example:\n  mostpoints delete $id")]
    Delete(JobIdsArgs),
    /// Print a script that lets a shell complete these commands and flags
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn usage(command: &str) -> String {
    let forms = [
        "FILE --radius R --disks M",
        "FILE --radius R --target SHARE",
        "--distances FILE --radius R --disks M",
    ];
    forms.map(|form| format!("mostpoints {command} {form} [OPTIONS]")).join("\n       ")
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

#[derive(Args, Debug)]
pub struct SubmitArgs {
    #[command(flatten)]
    pub problem: ProblemArgs,
    #[command(flatten)]
    pub server: ServerArgs,
}

#[derive(Args, Debug)]
pub struct WatchArgs {
    /// The job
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
    /// The job
    pub id: String,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub server: ServerArgs,
    #[command(flatten)]
    pub follow: FollowArgs,
}

#[derive(Args, Debug)]
pub struct JobIdsArgs {
    /// The jobs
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
