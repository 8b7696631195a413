//! `mostpoints.v1` over tonic: the handlers, and the layers that every call passes through.

mod auth;
mod content_type;
mod interrupt;
mod observe;
mod service;
mod status;

use std::sync::Arc;

use axum::middleware::{from_fn, from_fn_with_state};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;

pub use auth::Access;
pub use observe::RpcMetrics;

use crate::jobs::Jobs;
use crate::proto::solver_service_server::SolverServiceServer;

pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The solver service, alone.
pub fn solver_routes(jobs: Arc<Jobs>) -> Routes {
    Routes::new(SolverServiceServer::new(service::Service { jobs }))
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
