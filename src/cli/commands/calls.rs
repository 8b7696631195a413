//! The calls about one job that several commands make.

use tonic::{Code, Status};

use crate::cli::args::ProblemArgs;
use crate::cli::connect::Client;
use crate::cli::error::from_status;
use crate::cli::sources::Sources;
use crate::cli::terminal;
use crate::proto;

pub async fn get_job(client: &Client, id: &str) -> anyhow::Result<proto::Job> {
    let request = proto::GetJobRequest { job_id: id.into(), best_so_far: false };
    let response = client.clone().get_job(request).await.map_err(from_status)?;
    Ok(response.into_inner().job.unwrap_or_default())
}

/// The job with its best answer, and the last event that this takes in if it is not the final one.
pub async fn get_best_so_far(
    client: &Client,
    id: &str,
) -> anyhow::Result<(proto::Job, Option<u64>)> {
    let request = proto::GetJobRequest { job_id: id.into(), best_so_far: true };
    let response = client.clone().get_job(request).await.map_err(from_status)?.into_inner();
    Ok((response.job.unwrap_or_default(), Some(response.sequence).filter(|&last| last > 0)))
}

/// Makes a job of an earlier one's input.
pub async fn resubmit_job(
    client: &Client,
    earlier: &proto::Job,
    args: &ProblemArgs,
) -> anyhow::Result<proto::Job> {
    let spec = args.spec_over(earlier.spec.clone().unwrap_or_default())?;
    let request = proto::ResubmitJobRequest { job_id: earlier.id.clone(), spec: Some(spec) };
    let explain = |status: Status| match status.code() {
        Code::Unimplemented => anyhow::anyhow!("--from needs a newer server"),
        _ => Sources::default().explain(status),
    };
    let response = client.clone().resubmit_job(request).await.map_err(explain)?.into_inner();
    response.warnings.iter().for_each(|warning| terminal::warn(warning));
    Ok(response.job.unwrap_or_default())
}

pub async fn cancel_job(client: &Client, id: &str) -> anyhow::Result<proto::Job> {
    let request = proto::CancelJobRequest { job_id: id.into() };
    let response = client.clone().cancel_job(request).await.map_err(from_status)?;
    Ok(response.into_inner().job.unwrap_or_default())
}

pub fn is_finished(job: &proto::Job) -> bool {
    !matches!(job.state(), proto::JobState::Queued | proto::JobState::Running)
}
