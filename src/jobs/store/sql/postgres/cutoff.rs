//! Closes a host's connections together.
//!
//! After a failover the open connections may go silent, or lead to a server that is now read-only,
//! while new ones work. What one call shows most likely holds for all that were open when it began,
//! so those are closed, and the calls that wait on them fail at once. It says nothing of those that
//! opened while it waited, and which may be serving again by then.

use std::time::Instant;

use tokio::sync::watch;

/// The time up to which a host's connections are closed. Its clones share it.
#[derive(Clone, Default)]
pub struct Cutoff(watch::Sender<Option<Instant>>);

impl Cutoff {
    pub fn close_those_open_at(&self, time: Instant) {
        self.0.send_modify(|cutoff| *cutoff = Some(time).max(*cutoff));
    }

    pub fn closes(&self, opened: Instant) -> bool {
        *self.0.borrow() >= Some(opened)
    }

    pub async fn wait_until_it_closes(&self, opened: Instant) {
        // It fails only without a sender, and this is one.
        let _ = self.0.subscribe().wait_for(|cutoff| *cutoff >= Some(opened)).await;
    }
}
