//! What each technique did and cost. `--stats` prints it, and a test demands that each is reached.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::model::statistics::TechniqueStatistics;
use crate::solver::base::amounts::Weight;

macro_rules! techniques {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Technique {
            $($variant,)*
        }

        impl Technique {
            /// In the order of the variants.
            pub const NAMES: &[&str] = &[$($name,)*];
        }
    };
}

techniques! {
    GreedyStep = "greedy step",
    Pattern = "repeated pattern",
    Floor = "floor",
    Knapsack = "knapsack",
    OtherAllocation = "other allocation",
    MasterSimplex = "master simplex",
    FirstOrder = "first-order method",
    Pricing = "pricing",
    Listing = "listing",
    PartialListing = "partial listing",
    Sampling = "sampling",
    Dominance = "dominance",
    RowMerging = "row merging",
    BranchAndBound = "branch and bound",
    NodeLp = "node LP",
    LpWithCuts = "LP with cuts",
    OddSetCuts = "odd-set cuts",
    ReducedCostFixing = "reduced-cost fixing",
    StrongBranching = "strong branching",
    BallBranching = "branching on a ball",
    PointBranching = "branching on a point",
    ColumnBranching = "branching on a column",
    Split = "split",
    Rounding = "rounding and swaps",
    Weighting = "weighting",
    PatchWeighting = "patch weighting",
    Recombination = "recombination",
    Covering = "covering",
    ForcedDisks = "forced disks",
    RowDominance = "dominance of points",
    MakingRoom = "making room",
}

/// The fields of [`TechniqueStatistics`].
#[derive(Clone, Copy)]
pub enum Counter {
    Runs,
    Columns,
    Pivots,
    Nodes,
    Incumbents,
    BoundGained,
    Effort,
}

pub struct Counters([[AtomicU64; Counter::Effort as usize + 1]; Technique::NAMES.len()]);

impl Default for Counters {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Default::default()))
    }
}

impl Counters {
    pub fn add(&self, technique: Technique, counter: Counter, amount: u64) {
        if amount > 0 {
            self.0[technique as usize][counter as usize].fetch_add(amount, Relaxed);
        }
    }

    /// The techniques that ran.
    pub fn table(&self, to_user: impl Fn(Weight) -> f64) -> Vec<TechniqueStatistics> {
        let line = |(&name, counters): (_, &[AtomicU64; _])| {
            let read = |counter: Counter| counters[counter as usize].load(Relaxed);
            TechniqueStatistics {
                name,
                runs: read(Counter::Runs),
                columns: read(Counter::Columns),
                pivots: read(Counter::Pivots),
                nodes: read(Counter::Nodes),
                incumbents: read(Counter::Incumbents),
                bound_gained: to_user(Weight::UNIT) * read(Counter::BoundGained) as f64,
                effort: read(Counter::Effort),
            }
        };
        Technique::NAMES.iter().zip(&self.0).map(line).filter(|line| line.runs > 0).collect()
    }
}
