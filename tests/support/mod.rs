//! Starts the real daemon and a real PostgreSQL, and talks to them.
//!
//! `daemon.rs` and `postgres.rs` stand alone, so that a test can include either by its path.
#![allow(dead_code, reason = "each test binary uses a part of it")]

pub mod client;
pub mod daemon;
pub mod pgbouncer;
pub mod postgres;
#[path = "../../src/proto.rs"]
pub mod proto;
pub mod relay;
pub mod uploads;
pub mod web;
