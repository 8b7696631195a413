//! Runs the real binary as `deploy/` would, and the example clients against it.
//!
//! No cluster and no image take part. A test whose tool is missing says that it is skipped.
#![cfg(all(unix, feature = "cli"))]

mod clients;
mod container;
mod docker;
mod kubernetes;
mod manifests;
mod metrics;
mod secrets;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::Value;

use support::daemon::PATIENCE;

/// A path in the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(in_repository(path)).unwrap()
}

fn read_yaml(path: &str) -> Value {
    let mut document: yaml_serde::Value = yaml_serde::from_str(&read(path)).unwrap();
    document.apply_merge().unwrap();
    serde_json::to_value(document).unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text"))
}

/// The items of a list, which may be absent.
fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// Waits for a state that sends no signal.
async fn eventually(what: &str, holds: impl AsyncFn() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds().await {
        assert!(Instant::now() < deadline, "never true: {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// Says that the test is skipped, or fails it where nothing may be.
fn skip(reason: &str) {
    support::postgres::skip("MOSTPOINTS_TEST_REQUIRE_DEPLOY", reason);
}
