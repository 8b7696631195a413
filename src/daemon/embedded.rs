//! The daemon inside `mostpoints solve`: the same service and queue, with the store in memory and
//! a pipe in memory for its socket.

use std::io;

use futures_util::{StreamExt, stream};
use hyper_util::rt::TokioIo;
use tokio_util::sync::CancellationToken;
use tonic::transport::{Channel, Endpoint, Server};

use super::settings::limits_from_variables;
use crate::grpc::{self, Access, RpcMetrics, Socket, Sockets};
use crate::jobs::{FOR_EVER, Jobs, Limits, Location, Store, Workers};

/// Large enough for few wake-ups, and small enough that each copy of a batch stays in the cache.
const PIPE_BYTES: u32 = 256 << 10;
const WINDOW_BYTES: u32 = 4 << 20;

/// Starts a daemon that writes no file and no log, and lives as long as the runtime does.
pub(super) async fn start(workers: usize, sockets: Sockets) -> anyhow::Result<()> {
    // Its one user is waiting for it, and may be piping in points at any pace.
    let limits = Limits { time: FOR_EVER, upload_idle: FOR_EVER, ..limits_from_variables()? };
    let jobs = Jobs::new(Store::open(&Location::Memory, 1, FOR_EVER).await?, limits);
    let never = CancellationToken::new();
    let mut workers = Workers::new(workers, 0, FOR_EVER, 1);
    (workers.gives_way, workers.holds_uploads) = (false, true);
    tokio::spawn(workers.run(jobs.clone(), never.clone()));

    let routes = grpc::solver_routes(jobs);
    let routes = grpc::layered(routes, Access::Open, RpcMetrics::default(), never.clone());
    let server = Server::builder()
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(WINDOW_BYTES)
        .max_frame_size(PIPE_BYTES);
    tokio::spawn(grpc::serve(server, routes, sockets, never));
    Ok(())
}

/// Starts a daemon that only this process can reach.
pub async fn embedded() -> anyhow::Result<Channel> {
    let (near, far) = tokio::io::duplex(PIPE_BYTES as usize);
    // A server that runs out of sockets drains.
    start(1, Socket::plain(stream::iter([Ok(far)]).chain(stream::pending()))).await?;

    let mut near = Some(TokioIo::new(near));
    let connect_once = tower::service_fn(move |_| {
        std::future::ready(near.take().ok_or(io::Error::from(io::ErrorKind::BrokenPipe)))
    });
    let channel = Endpoint::from_static("http://embedded")
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(WINDOW_BYTES)
        .max_frame_size(PIPE_BYTES)
        .connect_with_connector(connect_once)
        .await?;
    Ok(channel)
}
