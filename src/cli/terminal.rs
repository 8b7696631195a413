//! The two streams: results go to standard output, and all else to standard error.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Context;
use console::style;
use serde_json::json;

use super::text::printable;
use crate::pipe;

static IS_DIVERTED: AtomicBool = AtomicBool::new(false);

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

/// From now on, notes, warnings and errors are messages to the Python program that started this one.
pub fn divert_to_pipe() {
    IS_DIVERTED.store(true, Relaxed);
}

pub fn note(message: &str) {
    say("note", "", message);
}

pub fn warn(message: &str) {
    say("warning", &style("warning: ").yellow().bold().for_stderr().to_string(), message);
}

pub fn error(message: &str) {
    say("error", &style("error: ").red().bold().for_stderr().to_string(), message);
}

fn say(kind: &str, prefix: &str, message: &str) {
    let text = message.lines().map(printable).collect::<Vec<_>>().join("\n");
    // With the stream closed there is nobody left to tell.
    let _ = match IS_DIVERTED.load(Relaxed) {
        true => pipe::send(json!({kind: text}), &[]),
        false => io::stderr().write_all(format!("{prefix}{text}\n").as_bytes()),
    };
}
