//! Health, reflection, metrics and the log.

use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;

use crate::support::client::channel;
use crate::support::uploads::Upload;
use crate::{Fixture, eventually};

pub async fn health(address: String, service: &str) -> ServingStatus {
    let mut client = HealthClient::new(channel(format!("http://{address}")));
    client.check(HealthCheckRequest { service: service.into() }).await.unwrap().get_ref().status()
}

#[tokio::test]
async fn health_is_served_on_both_ports() {
    let Fixture { daemon, .. } = &Fixture::new(&[]);
    for address in [daemon.address(), daemon.admin_address()] {
        for service in ["", "liveness", "mostpoints.v1.SolverService"] {
            assert_eq!(health(address.clone(), service).await, ServingStatus::Serving);
        }
    }
    assert_eq!((daemon.admin_page("/livez").0, daemon.admin_page("/readyz").0), (200, 200));
}

#[tokio::test]
async fn reflection_lists_the_service() {
    let Fixture { daemon, .. } = &Fixture::new(&[]);
    let message_request = Some(MessageRequest::ListServices(String::new()));
    let requests =
        tokio_stream::once(ServerReflectionRequest { message_request, host: String::new() });
    let mut client = ServerReflectionClient::new(channel(daemon.url()));
    let mut replies = client.server_reflection_info(requests).await.unwrap().into_inner();
    let reply = replies.message().await.unwrap().unwrap().message_response;
    let Some(MessageResponse::ListServicesResponse(list)) = reply else { panic!("{reply:?}") };
    assert!(list.service.iter().any(|service| service.name == "mostpoints.v1.SolverService"));
}

#[tokio::test]
async fn metrics_follow_the_queue_the_jobs_and_the_calls() {
    let Fixture { daemon, client, .. } = &Fixture::new(&["--workers=1"]);
    client.run(Upload::small()).await;
    client.submit(Upload::plane(0.0, 1)).await.unwrap_err();
    let _watcher = client.start_endless().await;
    client.submit(Upload::small()).await.unwrap();
    client.cancel(&client.submit(Upload::small()).await.unwrap().id).await.unwrap();

    for (series, value) in [
        ("database_up", 1.0),
        ("jobs_queued", 1.0),
        ("jobs_running", 1.0),
        ("workers", 1.0),
        ("workers_busy", 1.0),
        ("jobs_submitted_total", 4.0),
        ("jobs_finished_total{outcome=\"succeeded\"}", 1.0),
        ("jobs_finished_total{outcome=\"cancelled\"}", 1.0),
        ("jobs_finished_total{outcome=\"failed\"}", 0.0),
        ("solve_duration_seconds_count", 1.0),
        ("rpc_duration_seconds_count{method=\"SubmitJob\",code=\"Ok\"}", 4.0),
        ("rpc_duration_seconds_count{method=\"SubmitJob\",code=\"InvalidArgument\"}", 1.0),
    ] {
        eventually(series, async || daemon.metric(series) == value).await;
    }
    assert!(daemon.metric("queue_oldest_age_seconds") > 0.0);
}

#[tokio::test]
async fn the_log_names_the_job_in_each_line_about_it() {
    let Fixture { daemon, client, .. } = &Fixture::new(&[]);
    let id = client.run(Upload::small()).await.id;
    for message in ["job accepted", "job started", "job finished"] {
        let line = daemon.await_line(message).to_string();
        assert!(line.contains(&format!("\"job\":\"{id}\"")), "{line}");
    }
}
