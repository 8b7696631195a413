//! The monitor's port: who gets in, and how it stops. `tests/browser` has the page.

use http::Method;
use nix::sys::signal::Signal;
use tempfile::TempDir;
use tonic::Code;
use tower::ServiceExt;

use crate::Fixture;
use crate::support::client::channel;
use crate::support::daemon::{Daemon, sqlite_in};
use crate::support::proto::{DeleteJobRequest, ListJobsRequest, WatchJobRequest};
use crate::support::uploads::Upload;
use crate::support::web::{Reply, Web};

const ANN: &str = "secret-of-ann-0001";
const BOB: &str = "secret-of-bob-0001";

/// A daemon with a monitor and no worker.
fn monitored(flags: &[&str]) -> Fixture {
    Fixture::new(&[&["--web-listen=127.0.0.1:0", "--role=api"], flags].concat())
}

async fn status_of_a_call(web: &Web) -> u16 {
    web.call("ListJobs", ListJobsRequest::default()).await.status
}

/// As a page at this origin calls its own host.
fn at_origin(web: &Web, host: &str) -> Web {
    web.with("host", host).with("origin", &format!("http://{host}"))
}

#[tokio::test]
async fn no_response_can_be_framed_sniffed_or_read_by_another_origin() {
    let fixture = monitored(&[]);
    let web = fixture.daemon.web();
    let preflight = web.with("origin", "http://other.example");
    let preflight = preflight.with("access-control-request-method", "POST");
    let path = "/mostpoints.v1.SolverService/ListJobs";
    let replies = [
        web.page().await,
        web.call("ListJobs", ListJobsRequest::default()).await,
        Reply::read(web.send(Method::GET, path, Vec::new()).await).await,
        Reply::read(preflight.send(Method::OPTIONS, path, Vec::new()).await).await,
    ];
    assert_eq!(replies.each_ref().map(|reply| reply.status), [200, 200, 404, 403]);
    for Reply { headers, .. } in replies {
        assert!(headers.keys().all(|name| !name.as_str().starts_with("access-control-")));
        assert_eq!(headers["x-content-type-options"], "nosniff");
        assert_eq!(headers["referrer-policy"], "no-referrer");
        let policy = headers["content-security-policy"].to_str().unwrap();
        assert!(
            policy.starts_with("default-src 'none';") && !policy.contains("unsafe"),
            "{policy}"
        );
        assert!(policy.contains("frame-ancestors 'none'"), "{policy}");
    }
}

#[tokio::test]
async fn the_page_may_load_its_own_coasts_and_the_street_maps_images_and_nothing_else() {
    let fixture = monitored(&[]);
    let web = fixture.daemon.web();
    let page = web.page().await;
    let policy = page.headers["content-security-policy"].to_str().unwrap();
    let open: Vec<_> = policy.split("; ").filter(|rule| rule.contains(':')).collect();
    assert_eq!(open, ["img-src data: https://tile.openstreetmap.org"]);
    let coasts = Reply::read(web.send(Method::GET, "/coasts", Vec::new()).await).await;
    assert_eq!(coasts.status, 200);
    assert_eq!(coasts.headers["cross-origin-resource-policy"], "same-origin");
}

#[tokio::test]
async fn without_tokens_a_call_acts_only_from_the_own_origin_and_as_grpc_web() {
    let Fixture { daemon, client, .. } = &monitored(&[]);
    let job_id = client.submit(Upload::small()).await.unwrap().id;
    let delete = DeleteJobRequest { job_id: job_id.clone() };
    let own = at_origin(&daemon.web(), &daemon.web().address).with("sec-fetch-site", "same-origin");
    for (name, value, status) in [
        ("origin", "http://other.example", 403),
        ("origin", "http://127.0.0.1:1", 403),
        ("origin", "null", 403),
        ("sec-fetch-site", "cross-site", 403),
        ("sec-fetch-site", "same-site", 403),
        ("content-type", "text/plain", 415),
        ("content-type", "text/plain; application/grpc-web", 415),
        ("content-type", "application/grpc", 415),
    ] {
        let reply = own.with(name, value).call("DeleteJob", delete.clone()).await;
        assert_eq!(reply.status, status, "{name}: {value}");
    }
    assert_eq!(own.job_ids().await, Ok(vec![job_id]));
    assert_eq!(own.call("DeleteJob", delete).await.frames().1, Code::Ok);
    assert_eq!(client.all_jobs().await, []);
}

#[tokio::test]
async fn without_tokens_only_addresses_localhost_and_listed_names_are_served() {
    let fixture = monitored(&["--web-hosts=Maps.example, other.example"]);
    let web = fixture.daemon.web();
    for (host, status) in [
        ("localhost:9999", 200),
        ("[::1]:8080", 200),
        ("192.0.2.7", 200),
        ("maps.example:8443", 200),
        ("rebound.example:8080", 403),
        ("localhost.rebound.example", 403),
        ("127.0.0.1.rebound.example", 403),
    ] {
        let web = at_origin(&web, host);
        assert_eq!([web.page().await.status, status_of_a_call(&web).await], [status; 2], "{host}");
    }
    // A proxy that names its upstream as the host.
    assert_eq!(status_of_a_call(&web.with("origin", "https://maps.example")).await, 200);
    let other_port = web.with("host", "maps.example:8080").with("origin", "http://maps.example:81");
    assert_eq!(status_of_a_call(&other_port).await, 403);
}

#[tokio::test]
async fn tokens_name_the_same_owners_as_on_the_api_under_any_host_name() {
    let folder = TempDir::new().unwrap();
    let tokens = folder.path().join("tokens");
    std::fs::write(&tokens, format!("ann {ANN}\nbob {BOB}\n")).unwrap();
    let Fixture { daemon, client, .. } = &monitored(&["--tokens-file", tokens.to_str().unwrap()]);
    let job = client.clone().with_token(ANN).submit(Upload::small()).await.unwrap();

    let web = at_origin(&daemon.web(), "mostpoints.planning.svc:8080");
    let [ann, bob] = [ANN, BOB].map(|token| web.with("authorization", &format!("Bearer {token}")));
    assert_eq!(web.page().await.status, 200);
    assert_eq!(web.job_ids().await, Err(Code::Unauthenticated));
    assert_eq!(ann.job_ids().await, Ok(vec![job.id]));
    assert_eq!(bob.job_ids().await, Ok(vec![]));
    assert_eq!(status_of_a_call(&ann.with("origin", "http://other.example")).await, 403);
}

#[tokio::test]
async fn the_api_takes_no_request_that_a_page_could_send() {
    let Fixture { daemon, .. } = &monitored(&[]);
    let request = http::Request::post("/mostpoints.v1.SolverService/ListJobs");
    let empty_message = tonic::body::Body::new(axum::body::Body::from(vec![0; 5]));
    let request = request.header("content-type", "text/plain").body(empty_message).unwrap();
    assert_eq!(channel(daemon.url()).oneshot(request).await.unwrap().status(), 415);
}

#[tokio::test]
async fn a_drain_ends_a_stream_as_unavailable() {
    let Fixture { daemon, client, .. } = &mut monitored(&[]);
    let job_id = client.submit(Upload::small()).await.unwrap().id;
    let watch = WatchJobRequest { job_id, ..WatchJobRequest::default() };
    let stream = daemon.web().open("WatchJob", watch).await;
    daemon.signal(Signal::SIGTERM);
    assert_eq!(Reply::read(stream).await.frames().1, Code::Unavailable);
    daemon.await_line("stopped");
}

#[test]
fn an_open_monitor_beyond_loopback_and_a_bad_host_name_are_refused() {
    let folder = TempDir::new().unwrap();
    let mut command = Daemon::command(&sqlite_in(&folder));
    command.env("MOSTPOINTS_WEB_LISTEN", "0.0.0.0:0").arg("--web-hosts=https://maps.example");
    let exit = Daemon::spawn(&mut command).err().unwrap();
    assert_eq!(exit.code, Some(2));
    for fault in ["web_listen (from MOSTPOINTS_WEB_LISTEN): beyond loopback", "web_hosts (from"] {
        assert!(exit.log.contains(fault), "{}", exit.log);
    }
}
