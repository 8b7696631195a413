//! What went wrong, in the user's terms, and the exit code for it.

use std::error::Error;
use std::process::ExitCode;

use anyhow::anyhow;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::terminal::{self, ClosedPipe};
use crate::daemon::SettingsError;
use crate::read::ReadError;

/// The arguments or the files are at fault: exit code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

/// A call that got no answer from the daemon.
#[derive(Debug, thiserror::Error)]
#[error("the connection to the server failed: {0}")]
struct Unanswered(String);

pub fn bad_input(message: impl Into<String>) -> anyhow::Error {
    BadInput(message.into()).into()
}

/// Prints the error and chooses the exit code.
pub fn report(error: &anyhow::Error) -> ExitCode {
    if error.is::<ClosedPipe>() {
        return ExitCode::SUCCESS;
    }
    terminal::error(&format!("{error:#}"));
    if error.is::<Unanswered>() {
        // A server refuses a handshake by hanging up, so the cause cannot be told from here.
        terminal::note("A server with TLS needs https://, and with mutual TLS --client-cert too.");
    }
    let input_at_fault =
        error.is::<BadInput>() || error.is::<ReadError>() || error.is::<SettingsError>();
    ExitCode::from(if input_at_fault { 2 } else { 1 })
}

/// A failed call, as an error that leads to the right exit code.
pub fn from_status(status: Status) -> anyhow::Error {
    let message = status.message();
    match status.code() {
        Code::InvalidArgument | Code::NotFound | Code::AlreadyExists => bad_input(message),
        Code::ResourceExhausted if is_past_a_limit(&status) => bad_input(message),
        Code::Unauthenticated => {
            anyhow!("{message} (a token comes from MOSTPOINTS_TOKEN or --token-file)")
        }
        _ => match status.source() {
            Some(cause) => Unanswered(root_cause(cause)).into(),
            None if message.is_empty() => anyhow!("{}", status.code()),
            None => anyhow!("{message}"),
        },
    }
}

/// Whether the job is too large for the daemon, as opposed to the daemon being full for now.
fn is_past_a_limit(status: &Status) -> bool {
    status.get_details_quota_failure().is_some() && status.get_details_retry_info().is_none()
}

/// The innermost error. The layers round a transport error only repeat it.
pub fn root_cause(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// Whether the same call may succeed in a moment, perhaps on another replica.
pub fn is_transient(status: &Status) -> bool {
    use Code::{Aborted, Cancelled, DeadlineExceeded, Internal, Unavailable, Unknown};
    matches!(
        status.code(),
        Unavailable | Unknown | Internal | Cancelled | Aborted | DeadlineExceeded
    )
}
