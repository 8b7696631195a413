//! Each measure, as a line of figures.

use std::time::{Duration, Instant, SystemTime};

use futures_util::future::join_all;
use futures_util::{StreamExt, stream};
use tokio::task::JoinSet;

use crate::support::client::{Client, Events, finished};
use crate::support::daemon::Daemon;
use crate::support::proto::WatchJobRequest;
use crate::support::proto::upload_part::Part;
use crate::support::uploads::{Upload, scatter};

const SUBMITTERS: usize = 16;
const SMALL_JOBS: usize = 2000;
const UPLOAD_BATCHES: usize = 200;
const BATCH_POINTS: usize = 50_000;
const WATCHERS: usize = 1000;
const WATCHERS_PER_CONNECTION: usize = 10;
const WATCH_TIME: Duration = Duration::from_secs(10);
const GETS: usize = 1000;

/// Submits 100 points and 3 disks, and watches the job to its proof.
async fn small_job(client: &Client, seed: usize) {
    let upload = Upload::plane(5.0, 3).with(Part::Points(scatter(100, 100.0, seed as u64)));
    assert!(client.run(upload).await.solution.unwrap().optimal);
}

pub async fn small_jobs(daemon: &Daemon) -> String {
    let began = Instant::now();
    let submitter = async |first| {
        let client = daemon.client();
        for seed in (first..SMALL_JOBS).step_by(SUBMITTERS) {
            small_job(&client, seed).await;
        }
    };
    join_all((0..SUBMITTERS).map(submitter)).await;
    format!("{:.0} small jobs a second", SMALL_JOBS as f64 / began.elapsed().as_secs_f64())
}

pub async fn one_small_job(daemon: &Daemon) -> String {
    let (client, mut times) = (daemon.client(), Vec::new());
    for seed in 0..200 {
        let began = Instant::now();
        small_job(&client, seed).await;
        times.push(began.elapsed());
    }
    format!("one small job, from upload to answer: {}", percentiles(times))
}

pub async fn upload(daemon: &Daemon, is_weighted: bool) -> String {
    let mut batch = scatter(BATCH_POINTS, 1e4, 1);
    if is_weighted {
        batch.weights = batch.x.iter().map(|x| x.ceil()).collect();
    }
    let batches = stream::repeat(Part::Points(batch)).take(UPLOAD_BATCHES);
    let began = Instant::now();
    let job =
        daemon.client().send(stream::iter(Upload::plane(1.0, 1).parts()).chain(batches)).await;
    let rate = job.unwrap().points as f64 / began.elapsed().as_secs_f64();
    format!("{:.1} million points a second", rate / 1e6)
}

/// A job that keeps every core busy until it is cancelled.
async fn submit_endless(client: &Client) -> String {
    client.submit(Upload::endless().options(|options| options.threads = 0)).await.unwrap().id
}

pub async fn watchers(daemon: &Daemon, omit_centres: bool) -> String {
    // The job waits behind two others until all its watchers are there, so no event is a replay.
    let client = daemon.client();
    let blockers = [client.start_endless().await.0, client.start_endless().await.0];
    let id = submit_endless(&client).await;
    let request = WatchJobRequest { job_id: id.clone(), after_sequence: 0, omit_centres };
    let mut watchers = JoinSet::new();
    for _ in 0..WATCHERS / WATCHERS_PER_CONNECTION {
        let connection = daemon.client();
        for _ in 0..WATCHERS_PER_CONNECTION {
            watchers.spawn(delays(connection.follow(request.clone()).await.unwrap()));
        }
    }
    for blocker in blockers {
        client.cancel(&blocker).await.unwrap();
    }
    tokio::time::sleep(WATCH_TIME).await;
    client.cancel(&id).await.unwrap();
    let delays = watchers.join_all().await.concat();
    let events = delays.len() / WATCHERS;
    format!("{events} events to each of {WATCHERS} watchers: {}", percentiles(delays))
}

/// The time from the solver's report of each event to its arrival.
async fn delays(mut events: Events) -> Vec<Duration> {
    let mut delays = Vec::new();
    loop {
        let event = events.next().await.unwrap().unwrap();
        let happened = SystemTime::try_from(event.time.unwrap()).unwrap();
        delays.push(happened.elapsed().unwrap_or_default());
        if finished(&event).is_some() {
            return delays;
        }
    }
}

pub async fn get_job_while_busy(daemon: &Daemon) -> String {
    let client = daemon.client();
    let ids = [submit_endless(&client).await, submit_endless(&client).await];
    daemon.await_nth_line("job started", 1);
    let mut times = Vec::new();
    for id in ids.iter().cycle().take(GETS) {
        let began = Instant::now();
        client.get(id).await.unwrap();
        times.push(began.elapsed());
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    assert_eq!(daemon.metric("workers_busy"), daemon.metric("workers"));
    format!("GetJob while every worker is busy: {}", percentiles(times))
}

fn percentiles(mut times: Vec<Duration>) -> String {
    times.sort_unstable();
    let at = |percent: usize| times[(times.len() - 1) * percent / 100].as_secs_f64() * 1e3;
    format!("median {:.1} ms, 99th percentile {:.1} ms", at(50), at(99))
}
