//! The API as tests use it.

use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Status};

use super::daemon::{Daemon, PATIENCE};
use super::proto::solver_service_client::SolverServiceClient;
use super::proto::upload_part::Part;
use super::proto::*;
use super::uploads::Upload;

pub type Events = BoxStream<'static, Result<Event, Status>>;

/// A client with gRPC's default limit of 4 MiB on a message.
#[derive(Clone)]
pub struct Client {
    channel: Channel,
    token: Token,
}

#[derive(Clone, Default)]
pub struct Token(Option<String>);

impl Interceptor for Token {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(token) = &self.0 {
            request
                .metadata_mut()
                .insert("authorization", format!("Bearer {token}").parse().unwrap());
        }
        Ok(request)
    }
}

impl Daemon {
    /// A client on a connection of its own.
    pub fn client(&self) -> Client {
        Client::new(channel(self.url()))
    }
}

pub fn channel(url: String) -> Channel {
    Endpoint::new(url).unwrap().timeout(PATIENCE).connect_lazy()
}

impl Client {
    pub fn new(channel: Channel) -> Self {
        Self { channel, token: Token::default() }
    }

    pub fn with_token(self, token: &str) -> Self {
        Self { token: Token(Some(token.into())), ..self }
    }

    pub fn rpc(&self) -> SolverServiceClient<InterceptedService<Channel, Token>> {
        SolverServiceClient::with_interceptor(self.channel.clone(), self.token.clone())
    }

    /// Sends the parts, and then the mark of their end.
    pub async fn send(
        &self,
        parts: impl Stream<Item = Part> + Send + 'static,
    ) -> Result<Job, Status> {
        let messages = parts.map(UploadPart::from).chain(stream::iter([UploadPart::the_end()]));
        Ok(self.send_messages(messages).await?.job.unwrap())
    }

    /// Sends an upload and only closes the stream.
    pub async fn send_closed(&self, upload: Upload) -> Result<Job, Status> {
        let messages = stream::iter(upload.parts()).map(UploadPart::from);
        Ok(self.send_messages(messages).await?.job.unwrap())
    }

    pub async fn send_messages(
        &self,
        messages: impl Stream<Item = UploadPart> + Send + 'static,
    ) -> Result<SubmitJobResponse, Status> {
        let requests = messages.map(|upload| SubmitJobRequest { upload: Some(upload) });
        Ok(self.rpc().submit_job(requests).await?.into_inner())
    }

    pub async fn submit(&self, upload: Upload) -> Result<Job, Status> {
        self.send(stream::iter(upload.parts())).await
    }

    /// Sends an upload and never closes it.
    pub async fn submit_unfinished(&self, upload: Upload) -> Result<Job, Status> {
        self.send(stream::iter(upload.parts()).chain(stream::pending())).await
    }

    /// Submits a job and returns it finished.
    pub async fn run(&self, upload: Upload) -> Job {
        self.finished(&self.submit(upload).await.unwrap().id).await
    }

    /// Submits a job that will not end by itself, and waits for its first iteration.
    pub async fn start_endless(&self) -> (String, Events) {
        let id = self.submit(Upload::endless()).await.unwrap().id;
        let mut events = self.watch(&id, 0).await.unwrap();
        next_iteration(&mut events).await;
        (id, events)
    }

    pub async fn watch(&self, id: &str, after_sequence: u64) -> Result<Events, Status> {
        self.follow(WatchJobRequest { job_id: id.into(), after_sequence, omit_centres: false })
            .await
    }

    pub async fn follow(&self, request: WatchJobRequest) -> Result<Events, Status> {
        let replies = self.rpc().watch_job(request).await?.into_inner();
        let replies = tokio_stream::StreamExt::timeout(replies, PATIENCE);
        Ok(replies.map(|reply| Ok(reply.expect("no event came")?.event.unwrap())).boxed())
    }

    /// All of a job's events, once it has finished.
    pub async fn events(&self, id: &str) -> Vec<Event> {
        self.watch(id, 0).await.unwrap().try_collect().await.unwrap()
    }

    pub async fn finished(&self, id: &str) -> Job {
        self.events(id).await.last().and_then(finished).unwrap().clone()
    }

    pub async fn get(&self, id: &str) -> Result<Job, Status> {
        Ok(self
            .rpc()
            .get_job(GetJobRequest { job_id: id.into(), best_so_far: false })
            .await?
            .into_inner()
            .job
            .unwrap())
    }

    pub async fn best_so_far(&self, id: &str) -> Result<Job, Status> {
        let request = GetJobRequest { job_id: id.into(), best_so_far: true };
        Ok(self.rpc().get_job(request).await?.into_inner().job.unwrap())
    }

    /// Asks again, with the spec of an upload whose batches are not sent.
    pub async fn resubmit(&self, id: &str, upload: Upload) -> Result<Job, Status> {
        let request = ResubmitJobRequest { job_id: id.into(), spec: Some(upload.spec) };
        Ok(self.rpc().resubmit_job(request).await?.into_inner().job.unwrap())
    }

    pub async fn cancel(&self, id: &str) -> Result<Job, Status> {
        let reply = self.rpc().cancel_job(CancelJobRequest { job_id: id.into() }).await?;
        Ok(reply.into_inner().job.unwrap())
    }

    pub async fn delete(&self, id: &str) -> Result<(), Status> {
        self.rpc().delete_job(DeleteJobRequest { job_id: id.into() }).await.map(drop)
    }

    /// The jobs on every page.
    pub async fn list(&self, mut request: ListJobsRequest) -> Result<Vec<Job>, Status> {
        let mut jobs = Vec::new();
        loop {
            let page = self.rpc().list_jobs(request.clone()).await?.into_inner();
            jobs.extend(page.jobs);
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                return Ok(jobs);
            }
        }
    }

    pub async fn all_jobs(&self) -> Vec<Job> {
        self.list(ListJobsRequest::default()).await.unwrap()
    }

    /// The existing disks' ids, and the batches of assignments with their points joined into one.
    pub async fn assignments(&self, id: &str) -> Result<(Vec<String>, AssignmentBatch), Status> {
        self.assignments_to(id, None).await
    }

    pub async fn assignments_to(
        &self,
        id: &str,
        solution: Option<Solution>,
    ) -> Result<(Vec<String>, AssignmentBatch), Status> {
        let request = ListAssignmentsRequest { job_id: id.into(), include_points: true, solution };
        let mut replies = self.rpc().list_assignments(request).await?.into_inner();
        let (mut existing, mut all) = (Vec::new(), AssignmentBatch::default());
        while let Some(reply) = replies.message().await? {
            existing.extend(reply.existing.unwrap_or_default().ids);
            let Some(batch) = reply.assignments else { continue };
            assert_eq!(batch.first_index, all.disks.len() as u64);
            if let Some(shares) = batch.shares {
                let own = batch.first_index..batch.first_index + batch.disks.len() as u64;
                assert!(shares.points.iter().all(|point| own.contains(point)));
                let all = all.shares.get_or_insert_default();
                all.points.extend(shares.points);
                all.disks.extend(shares.disks);
                all.shares.extend(shares.shares);
                all.distances.extend(shares.distances);
            }
            all.disks.extend(batch.disks);
            all.distances.extend(batch.distances);
            all.ids.extend(batch.ids);
            all.x.extend(batch.x);
            all.y.extend(batch.y);
            all.weights.extend(batch.weights);
        }
        Ok((existing, all))
    }
}

pub fn finished(event: &Event) -> Option<&Job> {
    match &event.kind {
        Some(event::Kind::Finished(job)) => Some(job),
        _ => None,
    }
}

pub fn iteration(event: &Event) -> Option<&Iteration> {
    match &event.kind {
        Some(event::Kind::Iteration(iteration)) => Some(iteration),
        _ => None,
    }
}

pub fn started(event: &Event) -> Option<u32> {
    match &event.kind {
        Some(event::Kind::Started(started)) => Some(started.attempt),
        _ => None,
    }
}

/// Whether the job yielded, if the event is a pause.
pub fn paused(event: &Event) -> Option<bool> {
    match &event.kind {
        Some(event::Kind::Paused(paused)) => Some(paused.yielded),
        _ => None,
    }
}

/// Reads on to the first event in which `pick` finds something.
pub async fn next<T>(events: &mut Events, mut pick: impl FnMut(&Event) -> Option<T>) -> T {
    loop {
        if let Some(found) = pick(&events.next().await.unwrap().unwrap()) {
            return found;
        }
    }
}

pub async fn next_iteration(events: &mut Events) -> Iteration {
    next(events, |event| iteration(event).cloned()).await
}

/// Reads events until the stream fails, and returns why.
pub async fn error_of(events: Events) -> Status {
    events.try_collect::<Vec<_>>().await.expect_err("the stream ended well")
}

/// A connection, and a handle on its socket with which to cut it.
pub async fn severable(address: String) -> (std::net::TcpStream, Channel) {
    let socket = std::net::TcpStream::connect(&address).unwrap();
    socket.set_nonblocking(true).unwrap();
    let handle = socket.try_clone().unwrap();
    let connect = tower::service_fn(move |_| {
        let socket = socket.try_clone().and_then(tokio::net::TcpStream::from_std);
        std::future::ready(socket.map(hyper_util::rt::TokioIo::new))
    });
    let endpoint = Endpoint::new(format!("http://{address}")).unwrap();
    (handle, endpoint.connect_with_connector(connect).await.unwrap())
}
