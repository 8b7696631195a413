//! The handlers. Each unwraps a request for [`Jobs`] and wraps its answer.

use std::sync::Arc;

use async_stream::try_stream;
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use tonic::{Request, Response, Status, Streaming};

use super::auth::Owner;
use super::status::from_upload;
use crate::jobs::{Accepted, JobError, Jobs, detached};
use crate::proto::solve_response::Update;
use crate::proto::solver_service_server::SolverService;
use crate::proto::*;

type Reply<T> = Result<Response<T>, Status>;
type Replies<T> = BoxStream<'static, Result<T, Status>>;

pub struct Service {
    pub jobs: Arc<Jobs>,
}

fn open<T>(request: Request<T>) -> Result<(String, T), Status> {
    let (_, mut extensions, message) = request.into_parts();
    let Owner(owner) = extensions.remove().ok_or_else(|| Status::unauthenticated("no owner"))?;
    Ok((owner, message))
}

/// Makes a job of `Solve`'s messages, and tells whether its events are to omit the centres.
async fn accept(
    jobs: Arc<Jobs>,
    owner: String,
    messages: Streaming<SolveRequest>,
) -> Result<(Accepted, bool), Status> {
    let mut omit_centres = None;
    let parts = messages.map_err(from_upload).map_ok(|message| {
        omit_centres.get_or_insert(message.omit_centres);
        message.upload.unwrap_or_default()
    });
    let accepted = jobs.submit(&owner, parts).await?;
    Ok((accepted, omit_centres.unwrap_or_default()))
}

#[tonic::async_trait]
impl SolverService for Service {
    type SolveStream = Replies<SolveResponse>;
    type WatchJobStream = Replies<WatchJobResponse>;
    type SamplePointsStream = Replies<SamplePointsResponse>;
    type ListAreasStream = Replies<ListAreasResponse>;
    type ListAssignmentsStream = Replies<ListAssignmentsResponse>;

    async fn solve(&self, request: Request<Streaming<SolveRequest>>) -> Reply<Self::SolveStream> {
        let (owner, messages) = open(request)?;
        let jobs = self.jobs.clone();
        // The upload is read after the headers have gone: some clients wait for those to send.
        let replies = try_stream! {
            let upload = detached(accept(jobs.clone(), owner.clone(), messages));
            let (Accepted { job, warnings }, omit_centres) = upload.await.map_err(JobError::from)??;
            let watch = WatchJobRequest { job_id: job.id.clone(), after_sequence: 0, omit_centres };
            yield SolveResponse { update: Some(Update::Accepted(job)), warnings };
            for await event in jobs.watch(&owner, watch).await? {
                yield SolveResponse { update: Some(Update::Event(event?)), warnings: Vec::new() };
            }
        };
        Ok(Response::new(replies.boxed()))
    }

    async fn submit_job(
        &self,
        request: Request<Streaming<SubmitJobRequest>>,
    ) -> Reply<SubmitJobResponse> {
        let (owner, messages) = open(request)?;
        let parts = messages.map_err(from_upload).map_ok(|part| part.upload.unwrap_or_default());
        let Accepted { job, warnings } = self.jobs.submit(&owner, parts).await?;
        Ok(Response::new(SubmitJobResponse { job: Some(job), warnings }))
    }

    async fn resubmit_job(
        &self,
        request: Request<ResubmitJobRequest>,
    ) -> Reply<ResubmitJobResponse> {
        let (owner, ResubmitJobRequest { job_id, spec }) = open(request)?;
        let Accepted { job, warnings } =
            self.jobs.resubmit(&owner, &job_id, spec.unwrap_or_default()).await?;
        Ok(Response::new(ResubmitJobResponse { job: Some(job), warnings }))
    }

    async fn watch_job(&self, request: Request<WatchJobRequest>) -> Reply<Self::WatchJobStream> {
        let (owner, request) = open(request)?;
        let events = self.jobs.clone().watch(&owner, request).await?;
        let replies = events.map_ok(|event| WatchJobResponse { event: Some(event) });
        Ok(Response::new(replies.err_into().boxed()))
    }

    async fn get_job(&self, request: Request<GetJobRequest>) -> Reply<GetJobResponse> {
        let (owner, GetJobRequest { job_id, best_so_far }) = open(request)?;
        Ok(Response::new(match best_so_far {
            true => self.jobs.best_so_far(&owner, &job_id).await?,
            false => {
                GetJobResponse { job: Some(self.jobs.get(&owner, &job_id).await?), sequence: 0 }
            }
        }))
    }

    async fn list_jobs(&self, request: Request<ListJobsRequest>) -> Reply<ListJobsResponse> {
        let (owner, request) = open(request)?;
        Ok(Response::new(self.jobs.list(&owner, request).await?))
    }

    async fn cancel_job(&self, request: Request<CancelJobRequest>) -> Reply<CancelJobResponse> {
        let (owner, CancelJobRequest { job_id }) = open(request)?;
        Ok(Response::new(CancelJobResponse { job: Some(self.jobs.cancel(&owner, &job_id).await?) }))
    }

    async fn delete_job(&self, request: Request<DeleteJobRequest>) -> Reply<DeleteJobResponse> {
        let (owner, DeleteJobRequest { job_id }) = open(request)?;
        self.jobs.delete(&owner, &job_id).await?;
        Ok(Response::new(DeleteJobResponse {}))
    }

    async fn list_assignments(
        &self,
        request: Request<ListAssignmentsRequest>,
    ) -> Reply<Self::ListAssignmentsStream> {
        let (owner, request) = open(request)?;
        Ok(Response::new(self.jobs.clone().assignments(owner, request).await?.err_into().boxed()))
    }

    async fn list_areas(&self, request: Request<ListAreasRequest>) -> Reply<Self::ListAreasStream> {
        let (owner, request) = open(request)?;
        Ok(Response::new(self.jobs.clone().areas(owner, request).await?.err_into().boxed()))
    }

    async fn sample_points(
        &self,
        request: Request<SamplePointsRequest>,
    ) -> Reply<Self::SamplePointsStream> {
        let (owner, request) = open(request)?;
        Ok(Response::new(self.jobs.clone().sample(owner, request).await?.err_into().boxed()))
    }
}
