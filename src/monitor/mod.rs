//! The monitor: one page, and gRPC-Web for it to call the service with.

mod guard;
mod html;
mod schema;

use std::sync::Arc;

use axum::middleware::from_fn_with_state;
use axum::routing::get;
use tonic::service::Routes;
use tonic_web::GrpcWebLayer;

use crate::map;

pub use guard::{Guard, host_names};

/// The page at `/` and its coasts, beside `calls` over gRPC-Web. `descriptors` describe their messages.
pub fn routes(calls: Routes, descriptors: &[u8], guard: Guard) -> anyhow::Result<Routes> {
    let page = html::page(&schema::of(descriptors)?)?;
    let router = calls
        .into_axum_router()
        .layer(GrpcWebLayer::new())
        .route("/", get(async || page))
        .route("/coasts", get(async || map::COASTS))
        .layer(from_fn_with_state(Arc::new(guard), guard::layer));
    Ok(router.into())
}
