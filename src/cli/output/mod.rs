//! Everything that an answer is written as.

mod assignments;
mod csv;
mod files;
mod geojson;
mod grid;
pub mod job_json;
mod job_table;
mod json;
mod outline;
mod repeats;
mod report;
mod statistics;
mod summary;
mod table;
mod verdict;

use std::io::{self, Write};

pub use files::check_paths;
pub use job_table::job_table;
pub use report::write as write_report;
pub use summary::summary;

use super::answer::Answer;
use super::args::{Format, OutputArgs};
use super::connect::Client;
use super::error::bad_input;
use super::sources::Sources;
use super::terminal;
use crate::report::History;

pub fn check_format(args: &OutputArgs, has_coordinates: bool) -> anyhow::Result<()> {
    if args.format == Format::Geojson && !has_coordinates {
        return Err(bad_input("--format geojson needs coordinates, and --distances has none"));
    }
    Ok(())
}

pub fn write(answer: &Answer, format: Format, out: &mut dyn Write) -> io::Result<()> {
    match format {
        Format::Table => table::write(answer, out),
        Format::Json => writeln!(out, "{:#}", json::answer(answer)),
        Format::Geojson => geojson::write(answer, out),
        Format::Csv => csv::write_disks(answer, out),
    }
}

/// Prints the answer and writes the files that were asked for. A failure of one output does not
/// cost the user the others.
pub async fn deliver(
    client: &Client,
    answer: &Answer,
    history: History,
    sources: &Sources,
    args: &OutputArgs,
) -> anyhow::Result<()> {
    answer.solution.warnings.iter().for_each(|warning| terminal::warn(warning));
    let printed = terminal::print(|out| write(answer, args.format, out));
    if args.stats {
        terminal::note(&statistics::text(answer.solution.statistics.as_ref()));
    }
    let mut written = Ok(());
    if let Some(path) = &args.assignments {
        let write = async |out: &mut _| assignments::write(client, answer, sources, out).await;
        written = files::write(path, "each point's disk", write).await;
    }
    if let Some(path) = &args.report {
        let write = async |out: &mut _| report::write(client, answer, history, sources, out).await;
        written = written.and(files::write(path, "the report", write).await);
    }
    written.and(printed)
}
