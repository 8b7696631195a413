//! `mostpoints serve`: starts, runs until a signal, and drains.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use super::admin::Admin;
use super::logs;
use super::settings::{Api, ServeArgs, Settings, stray_variables};
use crate::grpc::{self, Access, RpcMetrics};
use crate::jobs::{Jobs, Store};

/// How long clients get to read the end of their streams. One that has stalled never would.
const FAREWELL: Duration = Duration::from_secs(2);

/// Finds clients that have vanished, whose streams would otherwise stay open for ever.
const KEEPALIVE: Duration = Duration::from_secs(60);

/// Runs a daemon until SIGTERM or SIGINT. Bad settings give a [`super::SettingsError`].
pub async fn serve(args: ServeArgs) -> anyhow::Result<()> {
    let settings = Settings::load(&args)?;
    logs::start(settings.log_format, settings.log_level);
    for variable in stray_variables() {
        tracing::warn!(variable, "ignored, since there is no such setting");
    }
    for parameter in settings.database.ignored_parameters() {
        tracing::warn!(parameter, "a parameter of the database's URL is ignored");
    }
    let stop = stop_signal().context("cannot listen for signals")?;
    let Settings { database, database_connections, upkeep, .. } = settings;
    let store = Store::open(&database, database_connections, upkeep.lease).await;
    let jobs =
        Jobs::new(store.with_context(|| format!("cannot open {database}"))?, settings.limits);

    let (draining, rpcs) = (CancellationToken::new(), RpcMetrics::default());
    let admin = Admin::new(jobs.clone(), &rpcs, draining.clone()).await;
    if let Some(address) = settings.admin_listen {
        let (incoming, address) = bind(address)?;
        let router = Server::builder().accept_http1(true).add_routes(admin.routes());
        tokio::spawn(router.serve_with_incoming(incoming));
        tracing::info!(%address, "admin port open");
    }
    let api = settings.api.map(|api| start_api(api, &jobs, &admin, rpcs, &draining)).transpose()?;
    let workers = settings.workers.map(|workers| workers.run(jobs.clone(), draining.clone()));
    let workers = workers.map(tokio::spawn);
    tokio::spawn(admin.follow_database());
    tracing::info!(%database, version = env!("CARGO_PKG_VERSION"), "ready");

    tokio::select! {
        () = stop => tracing::info!("draining"),
        () = upkeep.run(&jobs) => {}
    }
    draining.cancel();
    let drain = async {
        let _ = tokio::join!(ended(workers), timeout(FAREWELL, ended(api)));
        let _ = timeout(FAREWELL, jobs.store.close()).await;
    };
    match timeout(settings.drain_timeout, drain).await {
        Ok(()) => tracing::info!("stopped"),
        Err(_) => tracing::warn!("stopped at drain_timeout; any job still held will be rescued"),
    }
    Ok(())
}

fn start_api(
    api: Api,
    jobs: &Arc<Jobs>,
    admin: &Admin,
    rpcs: RpcMetrics,
    draining: &CancellationToken,
) -> anyhow::Result<JoinHandle<impl Send + use<>>> {
    let Api { listen, tls, access } = api;
    if !listen.ip().is_loopback() {
        match (&access, &tls) {
            (Access::Open, _) => tracing::warn!("anybody who can reach the port can use it"),
            (_, None) => tracing::warn!("without tls_cert, tokens cross the network in the clear"),
            _ => {}
        }
    }
    // The windows bound what an upload can send ahead of the store.
    let mut server = Server::builder()
        .initial_stream_window_size(2 << 20)
        .initial_connection_window_size(8 << 20)
        .max_frame_size(256 << 10)
        .http2_keepalive_interval(Some(KEEPALIVE))
        .http2_keepalive_timeout(Some(KEEPALIVE));
    let has_tls = tls.is_some();
    if let Some(tls) = tls {
        server = server.tls_config(tls)?;
    }
    let routes = grpc::solver_routes(jobs.clone()).add_service(admin.health_service());
    let routes = grpc::layered(grpc::with_reflection(routes)?, access, rpcs, draining.clone());
    let (incoming, address) = bind(listen)?;
    tracing::info!(%address, tls = has_tls, "listening");
    let stop = draining.clone().cancelled_owned();
    Ok(tokio::spawn(server.add_routes(routes).serve_with_incoming_shutdown(incoming, stop)))
}

fn bind(address: SocketAddr) -> anyhow::Result<(TcpIncoming, SocketAddr)> {
    let incoming =
        TcpIncoming::bind(address).with_context(|| format!("cannot listen on {address}"))?;
    let address = incoming.local_addr()?;
    Ok((incoming.with_nodelay(Some(true)), address))
}

async fn ended<T>(task: Option<JoinHandle<T>>) {
    if let Some(task) = task {
        // A panic has been logged already.
        let _ = task.await;
    }
}

/// Takes over the signals at once, so that one that comes during start-up is not fatal.
#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
