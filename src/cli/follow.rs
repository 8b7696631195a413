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

/// Calls `see` with each event of the job, and returns the job in its final state. Only
/// `with_centres` do iterations carry their centres, which come to m² in all.
pub async fn follow(
    client: &Client,
    job: &proto::Job,
    args: &FollowArgs,
    with_centres: bool,
    on_ctrl_c: OnCtrlC,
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
        let status = match watch.next().await {
            Ok(event) => {
                outage = None;
                bar.show(&event);
                see(&event, &bar)?;
                match event.kind {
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
