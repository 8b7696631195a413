//! What a solve reports and returns.

use std::collections::BTreeMap;
use std::time::Duration;

use super::statistics::Statistics;

/// Where a disk goes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Centre {
    /// x or longitude; 0 for a set.
    pub x: f64,
    /// y or latitude; 0 for a set.
    pub y: f64,
    /// The index of the site or the set, where centres come from a list.
    pub site: Option<u32>,
}

impl Centre {
    /// A centre, for an [`Assigner`](crate::Assigner) or a resumed solve.
    pub fn new(x: f64, y: f64, site: Option<u32>) -> Self {
        Self { x, y, site }
    }
}

/// One disk of the final answer.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Disk {
    /// Where it goes: on a site, or at the middle of the smallest disk round its points.
    pub centre: Centre,
    /// The weight inside it, whether or not others cover that too.
    pub covered_weight: f64,
    /// The weight that it adds to the existing disks and to those listed before it.
    pub added_weight: f64,
    /// How far the centre can move in any direction and lose none of its points. Sets have none.
    pub margin: Option<f64>,
    /// Where disks have capacities: the weight that this one serves.
    pub load: Option<f64>,
    /// The most that it could serve, if that is limited.
    pub capacity: Option<f64>,
    /// What its site costs, if sites have costs.
    pub cost: Option<f64>,
    /// Its site's own radius, if sites have those.
    pub radius: Option<f64>,
}

/// Where the best answer for i disks came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branch {
    /// The answer for i - 1, plus the best single disk over what that left.
    #[default]
    Greedy,
    /// A rearrangement, found by the search of the neighbourhood.
    Neighbourhood,
}

/// OPT_i: the best answer known for i disks.
///
/// With a budget, or costs and a target, each step is a sum of money instead. For the smallest
/// radius, each step is a better radius or a better bound on it, and the last is the best.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Its place in the list, from 1. In a solve's `resume`, 0 stands for `disks`.
    pub step: u32,
    /// i. At a step of money or of radius, the number of centres.
    pub disks: u32,
    /// At most i centres. Empty inside a [`Solution`].
    pub centres: Vec<Centre>,
    /// The weight covered, existing disks included.
    pub covered_weight: f64,
    /// No i disks cover more than this.
    pub upper_bound: f64,
    /// The weight equals the bound.
    pub optimal: bool,
    /// What the best single disk added to the answer for i - 1.
    pub greedy_gain: f64,
    /// Where the answer came from.
    pub branch: Branch,
    /// How many points the search for a rearrangement had to look at.
    pub neighbourhood_points: u64,
    /// The time since the solve began.
    pub elapsed: Duration,
    /// What the centres cost, if sites have costs.
    pub cost: Option<f64>,
    /// At a step of money: the sum that `upper_bound` holds for. Once the step meets a target this
    /// is its cost, and it falls as cheaper sites are found.
    pub budget: Option<f64>,
    /// With costs and a target. Proven: no sites that cost less reach the target.
    pub cost_lower_bound: Option<f64>,
    /// For the smallest radius: that at which these centres reach the target.
    pub radius: Option<f64>,
    /// Proven: no smaller radius reaches the target.
    pub radius_lower_bound: Option<f64>,
    /// How many centres come before `centres`: the first of the iteration that was reported before
    /// or, in a solve's `resume`, of that for the step before.
    /// It is 0 in all that the API gives. Not part of the API.
    #[doc(hidden)]
    pub shared_centres: usize,
}

/// A radius is the smallest once its bound is within this share of it.
pub const RADIUS_ACCURACY: f64 = 1e-7;

impl Iteration {
    /// The last report of each step, from the first on, with all its centres.
    pub(crate) fn latest(reports: &[Self]) -> Vec<Self> {
        let by_step: BTreeMap<_, _> = reports.iter().map(|it| (it.place(), it)).collect();
        let whole = (1..).map_while(|step| by_step.get(&step)).scan(Vec::new(), |centres, &it| {
            centres.truncate(it.shared_centres);
            centres.extend(&it.centres);
            Some(Self { centres: centres.clone(), shared_centres: 0, ..it.clone() })
        });
        whole.collect()
    }

    pub(crate) fn has_smallest_radius(&self) -> bool {
        let both = self.radius.zip(self.radius_lower_bound);
        both.is_some_and(|(radius, least)| radius - least <= RADIUS_ACCURACY * radius)
    }

    pub(crate) fn place(&self) -> usize {
        (if self.step == 0 { self.disks } else { self.step }) as usize
    }
}

/// What the solver is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Indexing the points.
    #[default]
    Preparing,
    /// Going through i = 1..m with a bounded effort for each.
    Placing,
    /// Closing the gaps that are left.
    Proving,
}

/// A kind of work within a [`Phase`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// Looking for the best single disks.
    SingleDisks,
    /// Solving linear programmes for a bound, by column generation.
    ColumnGeneration,
    /// Writing out and reducing the disks that could be in a better answer.
    Listing,
    /// Tightening a bound with cuts.
    Cutting,
    /// Branch and bound.
    Branching,
    /// Moving disks about for a better answer.
    LocalSearch,
}

/// A sign of life between iterations, about once a second.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the solver is doing.
    pub phase: Phase,
    /// The step that it is working on, as in an [`Iteration`].
    pub step: u32,
    /// The count of disks that it is working on.
    pub disks: u32,
    /// The best weight that has been reported for that count, or for one fewer.
    pub covered_weight: f64,
    /// A true bound for that count.
    pub upper_bound: f64,
    /// The time since the solve began.
    pub elapsed: Duration,
    /// What took most of the effort since the sign of life before, if anything ended meanwhile.
    pub activity: Option<Activity>,
}

/// What [`solve_with`](crate::solve_with) reports as it goes.
///
/// For one count of disks the weight never falls. The bound never rises, except to meet the weight
/// of disks that cover more because they are widened, as by a tolerance. Only a step of money
/// that meets a target may give up weight, to save cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// OPT_i. Each i first comes in order; one that comes again replaces its earlier report.
    Iteration(Iteration),
    /// A sign of life.
    Progress(Progress),
}

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// All that was asked for is proven.
    Proven,
    /// The answer is within the gap that was asked for.
    Gap,
    /// Only the greedy answer was asked for.
    Greedy,
    /// Time ran out.
    TimeLimit,
    /// Going on would have passed the memory limit.
    MemoryLimit,
    /// The solve was cancelled.
    Cancelled,
}

/// How an answer stands to its target share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TargetOutcome {
    /// The answer covers the share.
    pub reached: bool,
    /// Proven: fewer disks than this cannot reach the share.
    pub min_disks: u32,
}

/// The final answer.
///
/// Weights are exact if they are decimals whose total has at most 15 digits. Otherwise each is
/// rounded at the total's 15th digit, one above 0 stays above 0, and a warning says if it matters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How many points the problem has.
    pub points: u64,
    /// Their weight.
    pub total_weight: f64,
    /// The weight covered, existing disks included: a recount over the original points.
    pub covered_weight: f64,
    /// The part of it that the existing disks cover.
    pub existing_weight: f64,
    /// No allowed number of disks covers more. With a target that was reached: no more disks
    /// than the last iteration has.
    pub upper_bound: f64,
    /// The weight equals the bound. With costs and a target that was reached, the cost equals its
    /// bound too. For the smallest radius it means only that the radius is within 1e-7 of its bound.
    pub optimal: bool,
    /// The new disks, those that add most first. None adds nothing.
    pub disks: Vec<Disk>,
    /// The last report for each i, without its centres. The list ends early only when nothing
    /// is left to cover, the target is met, or no more sites fit the spacing.
    pub iterations: Vec<Iteration>,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// Set if the options have a target.
    pub target: Option<TargetOutcome>,
    /// Things that a person should check, such as sites that reach no point.
    pub warnings: Vec<String>,
    /// The share of its size by which each disk was widened for the recount: 1e-9 and a few
    /// ulps of the largest coordinate, or the tolerance. Rounding never takes more than 1e-4.
    pub widening: f64,
    /// On the sphere: what the same disks cover on the WGS84 ellipsoid, as a GIS would count it.
    pub wgs84_weight: Option<f64>,
    /// What the new disks cost, if sites have costs.
    pub cost: Option<f64>,
    /// With costs and a target. Proven: no sites that cost less reach the target.
    pub cost_lower_bound: Option<f64>,
    /// For the smallest radius: that at which the disks reach the target. It can be 0.
    pub radius: Option<f64>,
    /// Proven: no smaller radius reaches the target.
    pub radius_lower_bound: Option<f64>,
    /// Where disks have capacities: the weight that each existing one serves.
    pub existing_loads: Vec<f64>,
    /// How long the solve took.
    pub elapsed: Duration,
    /// What `--stats` prints. Not part of the API.
    #[doc(hidden)]
    pub statistics: Statistics,
}

/// The part of a point's weight that one disk serves.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Share {
    /// The disk is an existing one.
    pub existing: bool,
    /// Its index among the existing disks or among the new ones.
    pub disk: usize,
    /// Above 0 and at most 1.
    pub share: f64,
    /// The distance to its centre, or 0 for a set that has no distances.
    pub distance: f64,
}
