//! Wires settings, store, workers and gRPC into a running daemon.

mod admin;
mod embedded;
mod logs;
mod serve;
mod settings;

pub use embedded::embedded;
pub use serve::serve;
pub use settings::{DEFAULT_LISTEN, ServeArgs, SettingsError};
