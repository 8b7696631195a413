//! The two streams: results go to standard output, and all else to standard error.

use std::io::{self, BufWriter, Write};

use anyhow::Context;
use console::style;

use super::text::printable;

/// Whoever read standard output has seen enough, as `head` does. That is no failure.
#[derive(Debug, thiserror::Error)]
#[error("standard output is closed")]
pub struct ClosedPipe;

/// Writes to standard output and flushes it.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(ClosedPipe.into()),
        outcome => outcome.context("cannot write to standard output"),
    }
}

pub fn print_line(line: &str) -> anyhow::Result<()> {
    print(|out| writeln!(out, "{line}"))
}

/// The columns that a table for people may take.
pub fn width() -> usize {
    const NARROW: usize = 60;
    let screen = || console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    asked.or_else(screen).unwrap_or(NARROW).max(NARROW)
}

pub fn note(message: &str) {
    say("", message);
}

pub fn warn(message: &str) {
    say(&style("warning: ").yellow().bold().for_stderr().to_string(), message);
}

pub fn error(message: &str) {
    say(&style("error: ").red().bold().for_stderr().to_string(), message);
}

fn say(prefix: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    // With standard error closed there is nobody left to tell.
    let _ = io::stderr().write_all(format!("{prefix}{}\n", lines.join("\n")).as_bytes());
}
