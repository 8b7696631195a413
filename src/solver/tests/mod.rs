//! Tests that reach inside the solver.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::control::{Rule, lock};

/// Lets a test stop a solve at its Nth check, and see which rules it used.
#[derive(Default)]
pub struct Probe {
    stop_at: Option<u64>,
    checks: AtomicU64,
    rules: Mutex<BTreeSet<Rule>>,
}

impl Probe {
    pub fn check(&self) -> bool {
        Some(self.checks.fetch_add(1, Relaxed)) == self.stop_at
    }

    pub fn note(&self, rule: Rule) {
        lock(&self.rules).insert(rule);
    }
}
