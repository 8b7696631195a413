//! Times every call, from its first byte to its status.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Instant;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use bytes::Bytes;
use http::HeaderMap;
use http_body::Frame;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use tonic::Code;

use crate::proto::solver_service_server::SERVICE_NAME;

/// Only these become labels, so that no caller can invent a series.
const METHODS: [&str; 11] = [
    "Solve",
    "SubmitJob",
    "ResubmitJob",
    "WatchJob",
    "GetJob",
    "ListJobs",
    "CancelJob",
    "DeleteJob",
    "ListAssignments",
    "SamplePoints",
    "ListAreas",
];
const BUCKETS: [f64; 11] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0, 300.0];

/// The API's Prometheus metrics.
#[derive(Clone)]
pub struct RpcMetrics(Family<[(&'static str, String); 2], Histogram>);

impl Default for RpcMetrics {
    fn default() -> Self {
        Self(Family::new_with_constructor(|| Histogram::new(BUCKETS)))
    }
}

impl RpcMetrics {
    pub fn register(&self, registry: &mut Registry) {
        registry.register("rpc_duration_seconds", "Time from a call to its status", self.0.clone());
    }
}

pub async fn layer(State(metrics): State<RpcMetrics>, request: Request, next: Next) -> Response {
    let called = request.uri().path().trim_start_matches('/').split_once('/');
    let Some(method) = METHODS.into_iter().find(|&method| called == Some((SERVICE_NAME, method)))
    else {
        return next.run(request).await;
    };
    let mut call = CallRecord { metrics, method, began: Instant::now(), code: Code::Cancelled };
    let response = next.run(request).await;
    call.read_status(response.headers());
    response.map(|inner| Body::new(Observed { inner, call }))
}

/// A call, which is recorded when dropped. One that never got a status was cancelled.
struct CallRecord {
    metrics: RpcMetrics,
    method: &'static str,
    began: Instant,
    code: Code,
}

impl CallRecord {
    fn read_status(&mut self, headers: &HeaderMap) {
        if let Some(status) = headers.get(tonic::Status::GRPC_STATUS) {
            self.code = Code::from_bytes(status.as_bytes());
        }
    }
}

impl Drop for CallRecord {
    fn drop(&mut self) {
        let (method, code) = (self.method, format!("{:?}", self.code));
        let seconds = self.began.elapsed().as_secs_f64();
        tracing::debug!(method, code, seconds, "call ended");
        self.metrics.0.get_or_create(&[("method", method.into()), ("code", code)]).observe(seconds);
    }
}

struct Observed {
    inner: Body,
    call: CallRecord,
}

impl http_body::Body for Observed {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let frame = ready!(Pin::new(&mut self.inner).poll_frame(cx));
        if let Some(trailers) = frame.as_ref().and_then(|frame| frame.as_ref().ok()?.trailers_ref())
        {
            self.call.read_status(trailers);
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.inner.is_end_stream()
    }
}
