//! The daemon's log, on standard error.

use std::io::{IsTerminal, stderr};

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy)]
pub enum LogFormat {
    Text,
    Json,
}

pub fn start(format: LogFormat, level: Level) {
    // Libraries log errors alone: below that they quote headers and connection strings.
    let filter = Targets::new().with_target("mostpoints", level).with_default(Level::ERROR);
    let lines = fmt::layer().with_writer(stderr).with_target(false).log_internal_errors(false);
    let has_colour = stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let lines = match format {
        LogFormat::Text => lines.with_ansi(has_colour).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(filter).init();
    std::panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(tracing::field::display);
        tracing::error!(cause = panic.payload_as_str(), place, "panicked");
    }));
}
