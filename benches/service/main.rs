//! Measures the real daemon over loopback, with the load coming from this process.
//!
//! `cargo bench --bench service` runs all of it; words after `--` pick the rows that hold them all.

mod measures;
#[path = "../../tests/support/mod.rs"]
mod support;

use support::daemon::{Daemon, sqlite_in};
use support::postgres::Postgres;

#[tokio::main]
async fn main() {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for store in ["sqlite", "postgres"] {
        for measure in ["jobs", "latency", "upload", "weighted", "watchers", "centres", "busy"] {
            if !words.iter().all(|word| word == store || word == measure) {
                continue;
            }
            // Beside the build, because the temporary folder may be in memory.
            let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
            let database = match store {
                "sqlite" => Some(sqlite_in(&folder)),
                _ => Postgres::shared().map(Postgres::database),
            };
            let Some(database) = database else { break };
            let start = |role| Daemon::start(&database, &[role]);
            let figures = match measure {
                "jobs" => measures::small_jobs(&start("--role=all")).await,
                "latency" => measures::one_small_job(&start("--role=all")).await,
                "upload" | "weighted" => {
                    measures::upload(&start("--role=api"), measure == "weighted").await
                }
                "watchers" | "centres" => {
                    let worker = (store == "postgres").then(|| start("--role=worker"));
                    let api = start(if worker.is_some() { "--role=api" } else { "--role=all" });
                    measures::watchers(&api, measure == "watchers").await
                }
                _ => measures::get_job_while_busy(&start("--role=all")).await,
            };
            println!("{store:<9}{measure:<9}{figures}");
        }
    }
}
