//! `mostpoints serve`: starts, runs until a signal, and drains.

use std::time::Duration;

use anyhow::Context;
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tonic::transport::Server;

use super::admin::Admin;
use super::settings::{ServeArgs, Settings, stray_variables};
use super::{logs, ports};
use crate::grpc::{self, RpcMetrics, Socket};
use crate::jobs::{Jobs, Store};

/// How long clients get to read the end of their streams. One that has stalled never would.
const FAREWELL: Duration = Duration::from_secs(2);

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
        let (incoming, address) = ports::bind(address)?;
        let (server, never) = (Server::builder().accept_http1(true), CancellationToken::new());
        tokio::spawn(grpc::serve(server, admin.routes(), Socket::plain(incoming), never));
        tracing::info!(%address, "admin port open");
    }
    let servers = settings.api.map(|api| ports::open(api, &jobs, &admin, rpcs, &draining));
    let mut servers = servers.transpose()?.unwrap_or_default();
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
        let closed = async { while servers.join_next().await.is_some() {} };
        let _ = tokio::join!(ended(workers), timeout(FAREWELL, closed));
        let _ = timeout(FAREWELL, jobs.store.close()).await;
    };
    match timeout(settings.drain_timeout, drain).await {
        Ok(()) => tracing::info!("stopped"),
        Err(_) => tracing::warn!("stopped at drain_timeout; any job still held will be rescued"),
    }
    Ok(())
}

async fn ended<T>(task: Option<JoinHandle<T>>) {
    if let Some(task) = task {
        // A panic has been logged already.
        let _ = task.await;
    }
}

/// Takes over the signals at once, so that one that comes during start-up is not fatal.
#[cfg(unix)]
pub(super) fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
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
