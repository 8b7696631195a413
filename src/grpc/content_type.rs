//! Turns away requests that do not say that they are gRPC, which tonic would take.
//!
//! Over TLS any site's page can have a browser post a message as plain text, with the user's client
//! certificate. It cannot give it gRPC's content type.

use axum::extract::Request;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http::StatusCode;
use http::header::CONTENT_TYPE;

pub async fn layer(request: Request, next: Next) -> Response {
    let given = request.headers().get(CONTENT_TYPE);
    match given.is_some_and(|given| given.as_bytes().starts_with(b"application/grpc")) {
        true => next.run(request).await,
        false => (StatusCode::UNSUPPORTED_MEDIA_TYPE, "this port serves only gRPC").into_response(),
    }
}
