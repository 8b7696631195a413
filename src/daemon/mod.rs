//! Wires settings, store, workers and gRPC into a running daemon.

mod admin;
mod embedded;
mod logs;
mod ports;
mod private;
mod serve;
mod settings;
mod tls;

pub use embedded::embedded;
pub use private::private;
pub use serve::serve;
pub use settings::{DEFAULT_LISTEN, ServeArgs, SettingsError};
