//! Opens the API's port and the monitor's, which serve the same calls under the same rules.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use super::admin::Admin;
use super::settings::Api;
use crate::grpc::{self, Access, RpcMetrics, Socket};
use crate::jobs::Jobs;
use crate::monitor::{self, Guard};

/// Finds clients that have vanished, whose streams would otherwise stay open for ever.
const KEEPALIVE: Duration = Duration::from_secs(60);

/// The servers, each of which ends once it has drained.
pub type Servers = JoinSet<Result<(), tonic::transport::Error>>;

pub fn open(
    api: Api,
    jobs: &Arc<Jobs>,
    admin: &Admin,
    rpcs: RpcMetrics,
    draining: &CancellationToken,
) -> anyhow::Result<Servers> {
    let Api { listen, web_listen, web_hosts, tls, access } = api;
    if [listen].iter().chain(&web_listen).any(|address| !address.ip().is_loopback()) {
        match (&access, &tls) {
            (Access::Open, _) => tracing::warn!("anybody who can reach the port can use it"),
            (_, None) => tracing::warn!("without tls_cert, tokens cross the network in the clear"),
            _ => {}
        }
    }
    let layered = |routes| grpc::layered(routes, access.clone(), rpcs.clone(), draining.clone());
    let mut servers = Servers::new();
    let mut serve = |routes: Routes, incoming: TcpIncoming, protocols: &[&str]| {
        let server = server().accept_http1(protocols.contains(&"http/1.1"));
        let sockets = match tls.clone() {
            Some(tls) => tls.accept(incoming, protocols),
            None => Socket::plain(incoming),
        };
        servers.spawn(grpc::serve(server, routes, sockets, draining.clone()))
    };

    let routes = grpc::solver_routes(jobs.clone()).add_service(admin.health_service());
    let (incoming, address) = bind(listen)?;
    serve(layered(grpc::with_reflection(routes)?), incoming, &["h2"]);
    tracing::info!(%address, tls = tls.is_some(), "listening");

    if let Some(web_listen) = web_listen {
        let calls_need_token = matches!(access, Access::Tokens(_));
        let guard = Guard { hosts: web_hosts, calls_need_token };
        let calls = layered(grpc::solver_routes(jobs.clone()));
        let (incoming, address) = bind(web_listen)?;
        serve(monitor::routes(calls, grpc::DESCRIPTORS, guard)?, incoming, &["h2", "http/1.1"]);
        tracing::info!(%address, tls = tls.is_some(), "monitor open");
    }
    Ok(servers)
}

fn server() -> Server {
    // The windows bound what an upload can send ahead of the store.
    Server::builder()
        .initial_stream_window_size(2 << 20)
        .initial_connection_window_size(8 << 20)
        .max_frame_size(256 << 10)
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(KEEPALIVE))
}

pub fn bind(address: SocketAddr) -> anyhow::Result<(TcpIncoming, SocketAddr)> {
    let incoming =
        TcpIncoming::bind(address).with_context(|| format!("cannot listen on {address}"))?;
    let address = incoming.local_addr()?;
    // HTTP/1.1 has no pings.
    Ok((incoming.with_nodelay(Some(true)).with_keepalive(Some(KEEPALIVE)), address))
}
