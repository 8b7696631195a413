//! How many disks to place, and how hard to search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::answer::Iteration;
use super::error::InputError;
use super::range::Range;

/// Which counts of disks the search must prove.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prove {
    /// Every count from 1 to the last.
    #[default]
    All,
    /// The last count alone. The others still get true bounds.
    Final,
}

/// The goal of a solve and its limits. Start from [`Options::disks`] or [`Options::target`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The most disks to place. Only a solve with a target or a budget may leave it out.
    pub disks: Option<u32>,
    /// Stop at the fewest disks that cover this share of the weight, in (0, 1]. Where sites have
    /// costs, the cheapest are found in place of the fewest.
    pub target_share: Option<f64>,
    /// The most that the chosen sites may cost in all.
    pub budget: Option<f64>,
    /// Find the least radius at which the disks reach the target. The problem's own is ignored.
    pub smallest_radius: bool,
    /// When to stop with the best answer so far. Ten minutes by default.
    pub time_limit: Duration,
    /// Accept an answer that covers at least `1 - gap` of the bound. In [0, 1); 0 by default.
    pub gap: f64,
    /// Let the disks grow by this share of their size, which ends the search sooner. The bound
    /// still holds for the size asked for. In [0, 1]; 0 by default.
    pub tolerance: f64,
    /// Which counts of disks to prove. All by default.
    pub prove: Prove,
    /// Place each disk where it adds most and never move it.
    pub greedy: bool,
    /// How many threads to use; 0, the default, is one for each core.
    pub threads: usize,
    /// The bytes that the solve may hold, the problem included. 2 GiB by default. The search
    /// gets coarser or stops before it passes this.
    pub memory_limit: u64,
    /// Iterations that an earlier solve of the same problem and options reported, in the order
    /// reported. The solve trusts their bounds, goes on from them and does not report them again.
    pub resume: Vec<Iteration>,
}

impl Options {
    /// Cover the most weight with at most this many disks.
    pub fn disks(count: u32) -> Self {
        Self {
            disks: Some(count),
            target_share: None,
            budget: None,
            smallest_radius: false,
            time_limit: Duration::from_secs(600),
            gap: 0.0,
            tolerance: 0.0,
            prove: Prove::All,
            greedy: false,
            threads: 0,
            memory_limit: 2 << 30,
            resume: Vec::new(),
        }
    }

    /// Cover this share of the weight with the fewest disks.
    pub fn target(share: f64) -> Self {
        Self { disks: None, target_share: Some(share), ..Self::disks(0) }
    }

    /// Cover the most weight with sites that cost at most this much.
    pub fn budget(budget: f64) -> Self {
        Self { disks: None, budget: Some(budget), ..Self::disks(0) }
    }

    /// Find the least radius at which this many disks cover this share of the weight.
    pub fn smallest_radius(count: u32, share: f64) -> Self {
        Self { target_share: Some(share), smallest_radius: true, ..Self::disks(count) }
    }

    /// Checks the options as a solve does.
    pub fn check(&self) -> Result<(), InputError> {
        let refuse = |field, reason: String| Err(InputError::new(field, reason));
        let is_limited = self.disks.is_some() || self.budget.is_some();
        if self.smallest_radius && !(is_limited && self.target_share.is_some()) {
            let reason = "the smallest radius needs a target, and a number of disks or a budget";
            return refuse("smallest_radius", reason.into());
        }
        if let Some(budget) = self.budget {
            Range::not_negative("the budget").check_one("budget", budget)?;
        }
        if self.disks == Some(0) || !(is_limited || self.target_share.is_some()) {
            return refuse("disks", "the number of disks must be at least 1".into());
        }
        if let Some(share) = self.target_share.filter(|&share| !(share > 0.0 && share <= 1.0)) {
            let reason = format!("the target must be above 0 and at most 1 (100%), not {share}");
            return refuse("target_share", reason);
        }
        if !(0.0..1.0).contains(&self.gap) {
            let reason = format!("the gap must be at least 0 and below 1 (100%), not {}", self.gap);
            return refuse("options.gap", reason);
        }
        if !(0.0..=1.0).contains(&self.tolerance) {
            let reason = format!("the tolerance must be between 0 and 1, not {}", self.tolerance);
            return refuse("options.tolerance", reason);
        }
        Ok(())
    }
}

/// Stops a solve from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the solve return its best answer so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
