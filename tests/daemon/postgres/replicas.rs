//! Several daemons on one PostgreSQL.

use nix::sys::signal::Signal;
use tonic::Code;
use tonic_health::pb::health_check_response::ServingStatus;

use crate::eventually;
use crate::monitoring::health;
use crate::recovery::check_resumed;
use crate::support::client::error_of;
use crate::support::daemon::Daemon;
use crate::support::postgres::Postgres;
use crate::support::proto::JobState;
use crate::support::uploads::Upload;

#[tokio::test]
async fn replicas_that_start_together_share_one_queue() {
    let Some(database) = Postgres::shared().map(Postgres::database) else { return };
    let [api, other_api, worker] = std::thread::scope(|scope| {
        let database = &database;
        let start = |role| scope.spawn(move || Daemon::start(database, &[role]));
        ["--role=api", "--role=api", "--role=worker"].map(start).map(|one| one.join().unwrap())
    });
    let job = api.client().run(Upload::small()).await;
    assert_eq!(other_api.client().events(&job.id).await, api.client().events(&job.id).await);
    assert_eq!(other_api.client().assignments(&job.id).await.unwrap().1.ids.len(), 4);
    assert_eq!(job.solution.unwrap().covered_weight, 18.0);

    let (id, _) = api.client().start_endless().await;
    other_api.client().cancel(&id).await.unwrap();
    assert_eq!(api.client().finished(&id).await.state(), JobState::Cancelled);
    worker.await_nth_line("job finished", 1);
    assert!(worker.lines("listening").is_empty() && api.lines("job started").is_empty());
}

#[tokio::test]
async fn a_worker_that_is_paused_past_its_lease_loses_the_job_and_writes_no_more() {
    let Some(database) = Postgres::shared().map(Postgres::database) else { return };
    let paused = Daemon::start(&database, &["--role=worker", "--lease=2s"]);
    let api = Daemon::start(&database, &["--role=api"]);
    let (id, _) = api.client().start_endless().await;
    paused.signal(Signal::SIGSTOP);
    let successor = Daemon::start(&database, &["--role=worker"]);
    successor.await_line("job started");
    paused.signal(Signal::SIGCONT);

    paused.await_line("job removed or taken over");
    assert_eq!(check_resumed(&api.client(), &id).await, [1, 2]);
}

#[tokio::test]
async fn while_the_database_is_down_the_daemon_is_unready_and_afterwards_nothing_is_lost() {
    let Some(postgres) = Postgres::new() else { return };
    let daemon = Daemon::start(&postgres.database(), &["--lease=4s"]);
    let client = daemon.client();
    let (id, events) = client.start_endless().await;

    postgres.crash();
    daemon.await_line("database lost");
    let (watching, getting) = tokio::join!(error_of(events), client.get(&id));
    for status in [watching, getting.unwrap_err()] {
        assert_eq!(status.code(), Code::Unavailable);
        assert!(status.message().contains("the database is unavailable"), "{status}");
    }
    assert_eq!((daemon.admin_page("/readyz").0, daemon.metric("database_up")), (503, 0.0));
    assert_eq!(health(daemon.admin_address(), "").await, ServingStatus::NotServing);
    assert_eq!(health(daemon.admin_address(), "liveness").await, ServingStatus::Serving);

    postgres.start();
    eventually("it is ready", async || daemon.admin_page("/readyz").0 == 200).await;
    eventually("the job is cancelled", async || client.cancel(&id).await.is_ok()).await;
    let job = client.finished(&id).await;
    assert_eq!((job.state(), job.attempts), (JobState::Cancelled, 1));
}
