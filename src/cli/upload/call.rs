//! A `SubmitJob` in flight, which only an explicit end submits.

use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tonic::{Response, Status};

use crate::cli::connect::Client;
use crate::cli::sources;
use crate::proto::{self, UploadPart, upload_part::Part};

/// Batches that may wait to be sent.
const QUEUED_PARTS: usize = 2;

type Reply = Result<Response<proto::SubmitJobResponse>, Status>;

fn joined(outcome: Result<Reply, tokio::task::JoinError>) -> Reply {
    outcome.unwrap_or_else(|error| Err(Status::internal(error.to_string())))
}

pub struct Call {
    parts: mpsc::Sender<UploadPart>,
    task: JoinHandle<Reply>,
    /// A refusal that came before the end.
    early_reply: Option<Reply>,
}

impl Call {
    pub fn start(mut client: Client) -> Self {
        let (parts, mut queue) = mpsc::channel::<UploadPart>(QUEUED_PARTS);
        let requests = async_stream::stream! {
            while let Some(part) = queue.recv().await {
                let is_last = part.end();
                yield proto::SubmitJobRequest { upload: Some(part) };
                if is_last {
                    return;
                }
            }
            // A file was unreadable. A daemon that does not know `require_end` would take the end
            // of the stream for that of the file.
            std::future::pending::<()>().await;
        };
        let task = tokio::spawn(async move { client.submit_job(requests).await });
        Self { parts, task, early_reply: None }
    }

    /// One that reaches no daemon: `take` gets the batches, and the job has only its spec.
    pub fn handing_over(take: fn(&Part) -> std::io::Result<()>) -> Self {
        let (parts, mut queue) = mpsc::channel::<UploadPart>(QUEUED_PARTS);
        let task = tokio::spawn(async move {
            let mut job = proto::Job::default();
            while let Some(UploadPart { part: Some(part), end: None }) = queue.recv().await {
                match part {
                    Part::Spec(spec) => job.spec = Some(spec),
                    batch => take(&batch)?,
                }
            }
            Ok(Response::new(proto::SubmitJobResponse { job: Some(job), warnings: Vec::new() }))
        });
        Self { parts, task, early_reply: None }
    }

    /// Does nothing once the daemon has replied.
    pub async fn send(&mut self, part: Part) {
        if self.early_reply.is_none() {
            tokio::select! {
                biased;
                outcome = &mut self.task => self.early_reply = Some(joined(outcome)),
                Ok(()) = self.parts.send(part.into()) => {}
            }
        }
    }

    /// Whether reading on serves a purpose. A refused point's row is known only at the file's end.
    pub fn wants_more(&self) -> bool {
        match &self.early_reply {
            None => true,
            Some(reply) => reply.as_ref().is_err_and(sources::names_an_item),
        }
    }

    /// Ends the stream, which submits the job.
    pub async fn finish(self) -> Reply {
        if let Some(reply) = self.early_reply {
            return reply;
        }
        // A daemon that does not know `end` refuses a message without a part.
        let part = Some(Part::Points(proto::PointBatch::default()));
        // If the queue has closed, the reply tells why.
        let _ = self.parts.send(UploadPart { part, end: Some(true) }).await;
        joined(self.task.await)
    }
}
