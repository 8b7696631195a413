//! Wires settings, store, workers and gRPC into a running daemon.

mod admin;
mod embedded;
mod logs;
mod ports;
mod serve;
mod settings;
mod tls;

pub use embedded::embedded;
pub use serve::serve;
pub use settings::{DEFAULT_LISTEN, ServeArgs, SettingsError};
