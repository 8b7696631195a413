//! The daemon inside `mostpoints solve`: the same service and queue, with the store in memory and
//! a pipe in memory for its socket.

use std::io;

use hyper_util::rt::TokioIo;
use tokio_util::sync::CancellationToken;
use tonic::transport::{Channel, Endpoint, Server};

use super::settings::limits_from_variables;
use crate::grpc::{self, Access, RpcMetrics};
use crate::jobs::{FOR_EVER, Jobs, Limits, Location, Store, Workers};

/// Large enough for few wake-ups, and small enough that each copy of a batch stays in the cache.
const PIPE_BYTES: u32 = 256 << 10;
const WINDOW_BYTES: u32 = 4 << 20;

/// Starts a daemon that only this process can reach, and that lives as long as the runtime does. It
/// writes no file and no log.
pub async fn embedded() -> anyhow::Result<Channel> {
    // Its one user is waiting for it, and may be piping in points at any pace.
    let limits = Limits { time: FOR_EVER, upload_idle: FOR_EVER, ..limits_from_variables()? };
    let jobs = Jobs::new(Store::open(&Location::Memory, 1, FOR_EVER).await?, limits);
    let never = CancellationToken::new();
    let mut workers = Workers::new(1, 0, FOR_EVER, 1);
    (workers.gives_way, workers.holds_uploads) = (false, true);
    tokio::spawn(workers.run(jobs.clone(), never.clone()));

    let (near, far) = tokio::io::duplex(PIPE_BYTES as usize);
    let routes =
        grpc::layered(grpc::solver_routes(jobs), Access::Open, RpcMetrics::default(), never);
    let server = Server::builder()
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(WINDOW_BYTES)
        .max_frame_size(PIPE_BYTES)
        .add_routes(routes);
    tokio::spawn(server.serve_with_incoming(tokio_stream::once(io::Result::Ok(far))));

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
