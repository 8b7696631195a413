//! The command line, driven as a user would: the real binary, real files and real sockets.
#![cfg(all(unix, feature = "cli"))]

mod access;
#[path = "../support/daemon.rs"]
mod daemon;
mod ground;
mod interrupts;
mod known_answers;
mod limits;
mod long_jobs;
mod manual;
mod outputs;
mod refusals;
mod sandbox;
mod server;
mod words;
