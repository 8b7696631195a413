//! Keeps other sites' pages out, even where the daemon asks for no token.
//!
//! A browser lets any page send requests to any address, with the user's client certificate. So:
//!
//! - A call must come from the page's own origin. It must also have gRPC-Web's content type, which
//!   another origin can send only after a preflight, and none is ever granted.
//! - A site can point its own name at this address, and so become the page's origin. Its name then
//!   stands in `Host`, which is checked unless calls need a token, which that site does not have.
//! - No page may frame this one, or keep a handle on its window.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, HOST, ORIGIN};
use http::uri::Authority;
use http::{HeaderValue, Method, StatusCode};

const HEADERS: [(&str, &str); 6] = [
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "no-referrer"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

/// For every response but the page, which has its own.
const NOTHING_ALLOWED: &str = "default-src 'none'; frame-ancestors 'none'";

const CALL_TYPES: [&str; 2] = ["application/grpc-web", "application/grpc-web+proto"];

pub struct Guard {
    /// The names by which the page is reached, as [`host_names`] gives them.
    pub hosts: Vec<String>,
    pub calls_need_token: bool,
}

type Refusal = (StatusCode, &'static str);

/// Reads the setting `web_hosts`.
pub fn host_names(text: &str) -> Result<Vec<String>, String> {
    let is_name = |name: &str| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
    };
    let names = text.split(',').map(str::trim).map(|name| match is_name(name) {
        true => Ok(name.to_lowercase()),
        false => {
            Err(format!("expected names such as maps.example.org, with no port, not {name:?}"))
        }
    });
    names.collect()
}

pub async fn layer(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.check(&request) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    let headers = response.headers_mut();
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    headers.entry(CONTENT_SECURITY_POLICY).or_insert(HeaderValue::from_static(NOTHING_ALLOWED));
    response
}

impl Guard {
    fn check(&self, request: &Request) -> Result<(), Refusal> {
        // A header that is not ASCII is there, and matches nothing.
        let header = |name: &str| Some(request.headers().get(name)?.to_str().unwrap_or_default());
        let host = request.uri().authority().cloned();
        let host = host.or_else(|| header(HOST.as_str())?.parse().ok());
        let host = host.ok_or((StatusCode::BAD_REQUEST, "the request names no host"))?;
        if !(self.calls_need_token || cannot_be_rebound(&host) || self.lists(&host)) {
            return Err((
                StatusCode::FORBIDDEN,
                "this host's name is not in the setting web_hosts",
            ));
        }
        if matches!(*request.method(), Method::GET | Method::HEAD) {
            // Any site may link to the page, since opening it changes nothing.
            let is_page = matches!(request.uri().path(), "/" | "/coasts");
            return if is_page { Ok(()) } else { Err((StatusCode::NOT_FOUND, "no such page")) };
        }
        // Programs other than browsers send neither header.
        if header("sec-fetch-site").is_some_and(|site| site != "same-origin") {
            return Err((StatusCode::FORBIDDEN, "calls from another site's page are refused"));
        }
        if header(ORIGIN.as_str()).is_some_and(|origin| !self.is_own(origin, &host)) {
            let reason = "the page's origin is neither this host nor in the setting web_hosts";
            return Err((StatusCode::FORBIDDEN, reason));
        }
        match header(CONTENT_TYPE.as_str()) {
            Some(given) if CALL_TYPES.contains(&given) => Ok(()),
            _ => Err((StatusCode::UNSUPPORTED_MEDIA_TYPE, "a call is application/grpc-web+proto")),
        }
    }

    /// The scheme is not compared, since a proxy may add TLS. One that puts its upstream in `Host`,
    /// or drops the port, leaves only the listed names to go by.
    fn is_own(&self, origin: &str, host: &Authority) -> bool {
        let origin = origin.strip_prefix("https://").or_else(|| origin.strip_prefix("http://"));
        let origin = origin.and_then(|origin| origin.parse::<Authority>().ok());
        origin.is_some_and(|origin| {
            let is_proxied =
                !origin.host().eq_ignore_ascii_case(host.host()) || host.port().is_none();
            origin == *host || (is_proxied && self.lists(&origin))
        })
    }

    fn lists(&self, authority: &Authority) -> bool {
        self.hosts.iter().any(|name| name.eq_ignore_ascii_case(authority.host()))
    }
}

/// No site's DNS decides where these lead. The port is free, since a tunnel or a container may
/// publish another.
fn cannot_be_rebound(authority: &Authority) -> bool {
    let host = authority.host();
    host.eq_ignore_ascii_case("localhost")
        || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
}
