//! Puts the page together. It holds nothing of any job or owner, and so needs no token.

use axum::response::Html;
use bytes::Bytes;
use http::header::CONTENT_SECURITY_POLICY;
use http::{HeaderMap, HeaderValue};

use crate::map::{self, Inline};

const SCRIPTS: &[&str] = &[
    include_str!("page/api/messages.js"),
    include_str!("page/api/wire.js"),
    include_str!("page/api/token.js"),
    include_str!("page/api/calls.js"),
    include_str!("page/api/retry.js"),
    include_str!("page/dom.js"),
    include_str!("page/numbers.js"),
    include_str!("page/words.js"),
    include_str!("page/list.js"),
    include_str!("page/job/history.js"),
    include_str!("page/job/sample.js"),
    include_str!("page/job/ground.js"),
    include_str!("page/job/timeline.js"),
    include_str!("page/job/placement.js"),
    include_str!("page/job/counts.js"),
    include_str!("page/job/details.js"),
    include_str!("page/job/ask.js"),
    include_str!("page/job/download.js"),
    include_str!("page/job/page.js"),
    include_str!("page/main.js"),
];

/// The page, with a policy that admits only its own script and style, calls to its own origin,
/// and the street map's images. Trusted types make it an error to parse any string as markup.
pub fn page(schema: &serde_json::Value) -> anyhow::Result<(HeaderMap, Html<Bytes>)> {
    let (script, style) = (Inline::script(SCRIPTS), Inline::style(include_str!("page/style.css")));
    let policy = format!(
        "default-src 'none'; script-src {}; style-src {}; connect-src 'self'; img-src data: {}; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'; trusted-types 'none'",
        script.hash(),
        style.hash(),
        map::TILE_SOURCE,
    );
    let html = format!(
        include_str!("page/index.html"),
        style = style.text,
        map = map::frame("disk"),
        schema = schema,
        script = script.text,
    );
    let headers = [(CONTENT_SECURITY_POLICY, HeaderValue::try_from(policy)?)];
    Ok((headers.into_iter().collect(), Html(html.into())))
}
