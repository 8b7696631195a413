//! What each technique did and cost. `--stats` prints it, and a test demands that each is reached.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::model::answer::Activity;
use crate::model::statistics::TechniqueStatistics;
use crate::solver::base::amounts::Weight;

macro_rules! techniques {
    ($($variant:ident = $name:literal in $activity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Technique {
            $($variant,)*
        }

        impl Technique {
            /// In the order of the variants.
            pub const NAMES: &[&str] = &[$($name,)*];
            const ACTIVITIES: &[Activity] = &[$(Activity::$activity,)*];
        }
    };
}

techniques! {
    GreedyStep = "greedy step" in SingleDisks,
    Pattern = "repeated pattern" in SingleDisks,
    Floor = "floor" in SingleDisks,
    Knapsack = "knapsack" in Branching,
    OtherAllocation = "other allocation" in Branching,
    MasterSimplex = "master simplex" in ColumnGeneration,
    FirstOrder = "first-order method" in ColumnGeneration,
    Pricing = "pricing" in ColumnGeneration,
    Listing = "listing" in Listing,
    PartialListing = "partial listing" in Listing,
    Sampling = "sampling" in Listing,
    Dominance = "dominance" in Listing,
    RowMerging = "row merging" in Listing,
    BranchAndBound = "branch and bound" in Branching,
    NodeLp = "node LP" in Branching,
    LpWithCuts = "LP with cuts" in Cutting,
    OddSetCuts = "odd-set cuts" in Cutting,
    GroupedLp = "LP with capacities" in ColumnGeneration,
    Cliques = "cliques" in Cutting,
    ReducedCostFixing = "reduced-cost fixing" in Branching,
    StrongBranching = "strong branching" in Branching,
    BallBranching = "branching on a ball" in Branching,
    PointBranching = "branching on a point" in Branching,
    ColumnBranching = "branching on a column" in Branching,
    Split = "split" in Branching,
    Rounding = "rounding and swaps" in LocalSearch,
    Weighting = "weighting" in LocalSearch,
    PatchWeighting = "patch weighting" in LocalSearch,
    RuinAndRecreate = "ruin and recreate" in LocalSearch,
    Recombination = "recombination" in LocalSearch,
    Covering = "covering" in Listing,
    ForcedDisks = "forced disks" in Listing,
    RowDominance = "dominance of points" in Listing,
    MakingRoom = "making room" in Listing,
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

pub struct Counters {
    counts: [[AtomicU64; Counter::Effort as usize + 1]; Technique::NAMES.len()],
    /// Each technique's effort when the main activity was last told.
    effort_told: [AtomicU64; Technique::NAMES.len()],
}

impl Default for Counters {
    fn default() -> Self {
        let counts = std::array::from_fn(|_| Default::default());
        Self { counts, effort_told: std::array::from_fn(|_| AtomicU64::default()) }
    }
}

impl Counters {
    pub fn add(&self, technique: Technique, counter: Counter, amount: u64) {
        if amount > 0 {
            self.counts[technique as usize][counter as usize].fetch_add(amount, Relaxed);
        }
    }

    /// That of the technique with the most effort since this was last asked.
    pub fn main_activity(&self) -> Option<Activity> {
        let since = self.counts.iter().zip(&self.effort_told).map(|(counts, told)| {
            let effort = counts[Counter::Effort as usize].load(Relaxed);
            effort - told.swap(effort, Relaxed)
        });
        let most = since.zip(Technique::ACTIVITIES).max_by_key(|&(effort, _)| effort);
        most.filter(|&(effort, _)| effort > 0).map(|(_, &activity)| activity)
    }

    pub fn add_all(&self, other: &Self) {
        self.counts
            .iter()
            .flatten()
            .zip(other.save())
            .for_each(|(own, count)| _ = own.fetch_add(count, Relaxed));
    }

    pub fn save(&self) -> Vec<u64> {
        self.counts.iter().flatten().map(|count| count.load(Relaxed)).collect()
    }

    /// Goes on from what [`Self::save`] gave.
    pub fn restore(&self, saved: &[u64]) {
        self.counts.iter().flatten().zip(saved).for_each(|(own, &saved)| own.store(saved, Relaxed));
        self.main_activity();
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
        Technique::NAMES.iter().zip(&self.counts).map(line).filter(|line| line.runs > 0).collect()
    }
}
