//! Makes an interrupted call end as an error, in both directions.
//!
//! tonic's graceful shutdown waits for ever on open streams, so a drain ends them here with
//! UNAVAILABLE. And tonic shows a handler a cancelled upload as a complete one, which would turn
//! half of the points into a job, so here it becomes ABORTED.

use std::pin::Pin;
use std::task::{Context, Poll};

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use bytes::Bytes;
use http_body::Frame;
use tokio_util::sync::{CancellationToken, WaitForCancellationFutureOwned};
use tonic::Status;

pub async fn layer(
    State(draining): State<CancellationToken>,
    request: Request,
    next: Next,
) -> Response {
    let guard = |inner, is_request| {
        let draining = Box::pin(draining.clone().cancelled_owned());
        Body::new(Interruptible { inner, draining, is_request })
    };
    let response = next.run(request.map(|body| guard(body, true))).await;
    response.map(|body| guard(body, false))
}

struct Interruptible {
    inner: Body,
    draining: Pin<Box<WaitForCancellationFutureOwned>>,
    is_request: bool,
}

impl http_body::Body for Interruptible {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let is_draining = self.draining.as_mut().poll(cx).is_ready();
        let shutting_down = || Status::unavailable("the daemon is shutting down");
        if is_draining && self.is_request {
            return Poll::Ready(Some(Err(shutting_down())));
        }
        match Pin::new(&mut self.inner).poll_frame(cx) {
            // A reply that is ready still goes out, above all that of an accepted job.
            Poll::Pending if is_draining => {
                self.inner = Body::empty();
                let mut trailers = http::HeaderMap::new();
                let added = shutting_down().add_header(&mut trailers);
                Poll::Ready(Some(added.map(|()| Frame::trailers(trailers))))
            }
            frame => frame.map_err(|error| Status::aborted(format!("the call broke off: {error}"))),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.inner.is_end_stream()
    }
}
