//! The job queue: takes uploads, runs the solver on them and tells what became of them.
//!
//! It speaks the API's messages, which double as the stored format, but knows no transport.

mod answer;
mod areas;
mod assignments;
mod attempt;
mod best_so_far;
mod cadence;
mod centres;
mod checkpoints;
mod columns;
mod covers;
mod dispatch;
mod error;
mod footprint;
mod ids;
mod input;
mod journal;
mod limits;
mod line;
mod listing;
mod metrics;
mod parts;
mod passes;
mod placement;
mod polygons;
mod question;
mod queue;
mod repeat;
mod reports;
mod resubmit;
mod rota;
#[cfg(test)]
mod rota_tests;
mod sample;
mod site_values;
mod store;
mod tally;
mod task;
mod upkeep;
mod upload;
mod watch;
mod worker;
#[cfg(test)]
mod worker_tests;

pub use error::JobError;
pub use limits::{FOR_EVER, Limits, MOST_DISKS};
pub use queue::Jobs;
pub use store::{Location, Store, StoreError, detached};
pub use upkeep::Upkeep;
pub use upload::Accepted;
pub use worker::Workers;
