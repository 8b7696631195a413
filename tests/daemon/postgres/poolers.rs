//! Replicas behind a real PgBouncer.

use futures_util::future::join_all;

use crate::support::daemon::Daemon;
use crate::support::pgbouncer::PgBouncer;
use crate::support::postgres::Postgres;
use crate::support::proto::upload_part::Part;
use crate::support::proto::{JobState, ListJobsRequest, PointBatch};
use crate::support::uploads::Upload;

/// Many jobs at once, each with values of its own that must come back as they went in. Returns
/// the pooler's log, and how many sessions have listened.
async fn check_jobs(mode: &str, settings: &str) -> Option<(String, usize)> {
    let postgres = Postgres::new()?;
    postgres.set("log_statement", "all");
    let pooler = PgBouncer::start(&postgres, mode, settings)?;
    let url = postgres.url(&[pooler.port], &postgres.create_database());
    let daemons = [Daemon::start(&url, &[]), Daemon::start(&url, &[])];
    let check = async |number: usize| {
        let (client, other) = (daemons[number % 2].client(), daemons[1 - number % 2].client());
        let (count, name) = (1 + 10 * number, number.to_string());
        let (x, weights) = (vec![number as f64; count], vec![2.0; count]);
        let points = PointBatch { y: x.clone(), x, weights, ids: Vec::new() };
        let labels = [("n".to_owned(), name.clone())].into();
        let upload = Upload::plane(1.0, 1).with(Part::Points(points.clone()));
        let upload = upload.spec(|spec| (spec.request_id, spec.labels) = (name, labels));
        let id = client.submit(upload.clone()).await.unwrap().id;
        let job = other.finished(&id).await;
        assert_eq!((job.state(), job.attempts), (JobState::Succeeded, 1));
        assert_eq!(job.spec.as_ref(), Some(&upload.spec));
        assert_eq!(job.solution.unwrap().covered_weight, 2.0 * count as f64);
        assert_eq!(client.assignments(&id).await.unwrap().1.x, points.x);
        let request = ListJobsRequest { labels: upload.spec.labels, ..ListJobsRequest::default() };
        let listed = other.list(request).await.unwrap();
        assert_eq!(listed.iter().map(|job| &job.id).collect::<Vec<_>>(), [&id]);
        other.delete(&id).await.unwrap();
    };
    for round in 0..4 {
        join_all((16 * round..16 * (round + 1)).map(check)).await;
    }
    let log = postgres.log();
    assert!(!log.contains("ERROR"), "{:?}", log.lines().find(|line| line.contains("ERROR")));
    Some((pooler.log(), log.matches("LISTEN mostpoints").count()))
}

#[tokio::test]
async fn session_mode_works_as_it_comes() {
    let Some((_, listeners)) = check_jobs("session", "").await else { return };
    assert_eq!(listeners, 2);
}

#[tokio::test]
async fn transaction_mode_works_as_it_comes() {
    check_jobs("transaction", "").await;
}

#[tokio::test]
async fn transaction_mode_works_with_few_sessions_that_are_handed_round() {
    let settings = "default_pool_size = 3\nserver_round_robin = 1";
    let Some((log, listeners)) = check_jobs("transaction", settings).await else { return };
    assert!(listeners == 0 && !log.contains("WARNING"), "{log}");
}

#[test]
fn statement_mode_is_refused_at_the_start_with_the_cause() {
    let Some(postgres) = Postgres::shared() else { return };
    let Some(pooler) = PgBouncer::start(postgres, "statement", "") else { return };
    let url = postgres.url(&[pooler.port], &postgres.create_database());
    let exit = Daemon::spawn(&mut Daemon::command(&url)).err().unwrap();
    assert_eq!(exit.code, Some(1));
    assert!(exit.log.contains("statement pooling"), "{}", exit.log);
}
