//! `mostpoints.v1` over tonic: the handlers, and the layers that every call passes through.

mod auth;
mod content_type;
mod interrupt;
mod observe;
mod service;
mod socket;
mod status;

use std::sync::Arc;

use axum::middleware::{from_fn, from_fn_with_state};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic::transport::Server;

pub use auth::Access;
pub use observe::RpcMetrics;
pub use socket::{Peer, Socket, Sockets};

use crate::jobs::Jobs;
use crate::proto::solver_service_server::SolverServiceServer;

pub const DESCRIPTORS: &[u8] = include_bytes!("../proto/descriptors.bin");

/// The solver service, alone.
pub fn solver_routes(jobs: Arc<Jobs>) -> Routes {
    Routes::new(SolverServiceServer::new(service::Service { jobs }))
}

/// Serves until `stop` or the last socket, and then lets the open calls end.
pub fn serve(
    mut server: Server,
    routes: Routes,
    sockets: Sockets,
    stop: CancellationToken,
) -> impl Future<Output = Result<(), tonic::transport::Error>> {
    server.add_routes(routes).serve_with_incoming_shutdown(sockets, stop.cancelled_owned())
}

/// Adds both versions of server reflection, since tools differ in which they ask for.
pub fn with_reflection(routes: Routes) -> Result<Routes, tonic_reflection::server::Error> {
    let builder = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    Ok(routes.add_service(builder().build_v1()?).add_service(builder().build_v1alpha()?))
}

/// Puts the layers round the routes. A request that is a call is timed, then checked, then made
/// interruptible.
pub fn layered(
    routes: Routes,
    access: Access,
    metrics: RpcMetrics,
    draining: CancellationToken,
) -> Routes {
    let router = routes
        .into_axum_router()
        .layer(from_fn_with_state(draining, interrupt::layer))
        .layer(from_fn_with_state(Arc::new(access), auth::layer))
        .layer(from_fn_with_state(metrics, observe::layer))
        .layer(from_fn(content_type::layer));
    router.into()
}
