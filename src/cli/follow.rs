//! Follows a job's events through broken connections, and sees each event once.

use std::time::{Duration, Instant};

use anyhow::bail;
use tonic::{Status, Streaming};

use super::args::FollowArgs;
use super::connect::Client;
use super::error::{from_status, is_transient};
use super::progress::{OnCtrlC, SearchBar};
use super::{terminal, text};
use crate::proto::{self, event::Kind};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// A stream that stayed open this long was sound, even if the job had nothing to say.
const SOUND_STREAM: Duration = Duration::from_secs(5);

/// How often a progress bar asks for a waiting job's place.
const PLACE_REFRESH: Duration = Duration::from_secs(1);

pub struct Following {
    /// Whether iterations carry their centres, which come to m² in all.
    pub with_centres: bool,
    /// The event to stop at, with the job as it was given.
    pub until: Option<u64>,
    pub on_ctrl_c: OnCtrlC,
}

/// Calls `see` with each event of the job, and returns the job in its final state.
pub async fn follow(
    client: &Client,
    job: &proto::Job,
    args: &FollowArgs,
    Following { with_centres, until, on_ctrl_c }: Following,
    mut see: impl FnMut(&proto::Event, &SearchBar) -> anyhow::Result<()>,
) -> anyhow::Result<proto::Job> {
    let request = proto::WatchJobRequest {
        job_id: job.id.clone(),
        after_sequence: 0,
        omit_centres: !with_centres,
    };
    let mut watch = Watch { client: client.clone(), request, stream: None };
    let bar = SearchBar::new(job, on_ctrl_c);
    let mut outage: Option<Instant> = None;
    loop {
        let next = tokio::select! {
            next = watch.next() => next,
            never = show_place(client, &job.id, &bar), if bar.shows_waiting() => never,
        };
        let status = match next {
            Ok(event) => {
                outage = None;
                bar.show(&event);
                see(&event, &bar)?;
                match event.kind {
                    _ if Some(event.sequence) == until => return Ok(job.clone()),
                    Some(Kind::Finished(job)) => return Ok(job),
                    _ => continue,
                }
            }
            Err(status) if is_transient(&status) => status,
            Err(status) => return Err(from_status(status)),
        };
        if watch.stream.take().is_some_and(|(_, opened)| opened.elapsed() > SOUND_STREAM) {
            outage = None;
        }
        let error = from_status(status);
        let began = outage.get_or_insert_with(|| {
            bar.suspend(|| terminal::warn(&format!("{error}; reconnecting")));
            Instant::now()
        });
        let lasted = began.elapsed();
        if lasted >= args.reconnect_for {
            let (id, time) = (&job.id, text::duration(lasted));
            bail!("gave up after {time}: {error}\nTo ask again: mostpoints result {id}");
        }
        // The pause doubles, and is uneven so that a restart's clients do not return together.
        let pause = lasted.clamp(FIRST_PAUSE, LONGEST_PAUSE).mul_f64(0.5 + fastrand::f64());
        tokio::time::sleep(pause).await;
    }
}

/// Keeps a waiting job's place in the queue up to date. It never returns.
async fn show_place<T>(client: &Client, id: &str, bar: &SearchBar) -> T {
    loop {
        tokio::time::sleep(PLACE_REFRESH).await;
        let request = proto::GetJobRequest { job_id: id.into(), best_so_far: false };
        // The watch tells of any failure.
        if let Ok(Some(job)) = client.clone().get_job(request).await.map(|it| it.into_inner().job) {
            bar.show_waiting(job.queue_position);
        }
    }
}

struct Watch {
    client: Client,
    /// Asks for what follows the last event seen.
    request: proto::WatchJobRequest,
    /// The open stream, and since when.
    stream: Option<(Streaming<proto::WatchJobResponse>, Instant)>,
}

impl Watch {
    async fn next(&mut self) -> Result<proto::Event, Status> {
        let (stream, _) = match &mut self.stream {
            Some(open) => open,
            closed => {
                let response = self.client.watch_job(self.request.clone()).await?;
                closed.insert((response.into_inner(), Instant::now()))
            }
        };
        let event = stream.message().await?.and_then(|response| response.event);
        let event = event.ok_or_else(|| Status::unavailable("the events ended before the job"))?;
        self.request.after_sequence = event.sequence;
        Ok(event)
    }
}
