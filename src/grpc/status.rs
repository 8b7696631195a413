//! Refusals as status codes with `google.rpc` details.

use std::time::Duration;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::jobs::{JobError, StoreError};

/// A `RetryInfo` tells a client that the same request may work later.
const RETRY_AFTER: Option<Duration> = Some(Duration::from_secs(1));

impl From<JobError> for Status {
    fn from(error: JobError) -> Self {
        let message = error.to_string();
        let mut details = ErrorDetails::new();
        let code = match error {
            JobError::Invalid { field, reason } => {
                details.add_bad_request_violation(field, reason);
                Code::InvalidArgument
            }
            JobError::Limit { name, reason } => {
                details.add_quota_failure_violation(name, reason);
                Code::ResourceExhausted
            }
            JobError::Busy { name, reason } => {
                details.add_quota_failure_violation(name, reason).set_retry_info(RETRY_AFTER);
                Code::ResourceExhausted
            }
            JobError::NotFound(_) => return Self::not_found(message),
            JobError::NoAnswer(_) => return Self::failed_precondition(message),
            JobError::PastTheEnd { .. } => return Self::out_of_range(message),
            JobError::Store(StoreError::Full(_)) => {
                tracing::error!(error = message, "request refused");
                details.add_quota_failure_violation("database_space", &message);
                details.set_retry_info(RETRY_AFTER);
                Code::ResourceExhausted
            }
            JobError::Store(StoreError::Unavailable(_)) => return Self::unavailable(message),
            JobError::Store(StoreError::Broken(_) | StoreError::LeaseLost) => {
                tracing::error!(error = message, "request failed");
                return Self::internal(message);
            }
        };
        Self::with_error_details(code, message, details)
    }
}

/// Gives tonic's refusal of a long message the form of every other limit.
pub fn from_upload(status: Status) -> Status {
    if status.code() != Code::OutOfRange {
        return status;
    }
    let reason = "a message may take at most 4 MiB; send smaller batches".into();
    JobError::Limit { name: "message_size", reason }.into()
}
