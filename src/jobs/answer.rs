//! Puts the solver's reports into the API's messages, and back for a resumed solve.

use std::time::Duration;

use mostpoints as solver;

use super::reports::Difference;
use crate::proto::{
    Activity, Branch, Centre, Disk, Failure, Iteration, Phase, Problem, Progress, SKY, Solution,
    Statistics, StopReason, TargetOutcome, TechniqueStatistics,
};

/// Values of `google.rpc.Code`.
pub const INVALID_ARGUMENT: i32 = 3;
pub const ABORTED: i32 = 10;
pub const INTERNAL: i32 = 13;

pub fn failure(code: i32, message: String) -> Failure {
    Failure { code, message, point_indices: Vec::new() }
}

impl From<solver::InputError> for Failure {
    fn from(error: solver::InputError) -> Self {
        Self { code: INVALID_ARGUMENT, message: error.to_string(), point_indices: error.points }
    }
}

/// Leaves `has_areas` unset.
pub fn solution(
    mut solution: solver::Solution,
    asked: &Problem,
    site_id: impl Fn(u32) -> Option<String>,
) -> Solution {
    let wgs84_weight = solution.wgs84_weight.filter(|_| asked.source_crs != SKY);
    if let Some(recount) = wgs84_weight.filter(|&recount| recount < solution.covered_weight) {
        solution.warnings.push(format!(
            "on the WGS84 ellipsoid, where a GIS measures, these disks cover {recount} and not {}; \
             to place them for the ellipsoid, pass --earth wgs84",
            solution.covered_weight
        ));
    }
    let disk = |disk: &solver::Disk| Disk {
        centre: Some(centre(&disk.centre)),
        site_id: disk.centre.site.and_then(&site_id).unwrap_or_default(),
        covered_weight: disk.covered_weight,
        added_weight: disk.added_weight,
        margin: disk.margin,
        load: disk.load,
        capacity: disk.capacity,
        cost: disk.cost,
        radius: disk.radius,
    };
    let stop_reason = match solution.stop_reason {
        solver::StopReason::Proven => StopReason::Proven,
        solver::StopReason::Gap => StopReason::Gap,
        solver::StopReason::Greedy => StopReason::Greedy,
        solver::StopReason::TimeLimit => StopReason::TimeLimit,
        solver::StopReason::MemoryLimit => StopReason::MemoryLimit,
        solver::StopReason::Cancelled => StopReason::Cancelled,
        _ => StopReason::Unspecified,
    };
    let techniques = solution.statistics.techniques.iter().map(|line| TechniqueStatistics {
        name: line.name.into(),
        runs: line.runs,
        columns: line.columns,
        pivots: line.pivots,
        nodes: line.nodes,
        incumbents: line.incumbents,
        bound_gained: line.bound_gained,
        effort: line.effort,
    });
    let peak_memory = solution.statistics.peak_memory;
    Solution {
        statistics: Some(Statistics { techniques: techniques.collect(), peak_memory }),
        points: solution.points,
        total_weight: solution.total_weight,
        covered_weight: solution.covered_weight,
        existing_weight: solution.existing_weight,
        upper_bound: solution.upper_bound,
        optimal: solution.optimal,
        disks: solution.disks.iter().map(disk).collect(),
        iterations: solution.iterations.iter().map(iteration).collect(),
        stop_reason: stop_reason.into(),
        target: solution
            .target
            .map(|target| TargetOutcome { reached: target.reached, min_disks: target.min_disks }),
        warnings: solution.warnings,
        elapsed: solution.elapsed.try_into().ok(),
        widening: solution.widening,
        wgs84_weight,
        has_areas: false,
        cost: solution.cost,
        cost_lower_bound: solution.cost_lower_bound,
        radius: solution.radius,
        radius_lower_bound: solution.radius_lower_bound,
        existing_loads: solution.existing_loads,
    }
}

pub fn iteration(iteration: &solver::Iteration) -> Iteration {
    let branch = match iteration.branch {
        solver::Branch::Greedy => Branch::Greedy,
        solver::Branch::Neighbourhood => Branch::Neighbourhood,
        _ => Branch::Unspecified,
    };
    Iteration {
        disks: iteration.disks,
        centres: iteration.centres.iter().map(centre).collect(),
        covered_weight: iteration.covered_weight,
        upper_bound: iteration.upper_bound,
        optimal: iteration.optimal,
        greedy_gain: iteration.greedy_gain,
        branch: branch.into(),
        neighbourhood_points: iteration.neighbourhood_points,
        elapsed: iteration.elapsed.try_into().ok(),
        step: iteration.step,
        cost: iteration.cost,
        budget: iteration.budget,
        cost_lower_bound: iteration.cost_lower_bound,
        radius: iteration.radius,
        radius_lower_bound: iteration.radius_lower_bound,
    }
}

pub fn progress(progress: &solver::Progress) -> Progress {
    let phase = match progress.phase {
        solver::Phase::Preparing => Phase::Preparing,
        solver::Phase::Placing => Phase::Placing,
        solver::Phase::Proving => Phase::Proving,
        _ => Phase::Unspecified,
    };
    let activity = match progress.activity {
        Some(solver::Activity::SingleDisks) => Activity::SingleDisks,
        Some(solver::Activity::ColumnGeneration) => Activity::ColumnGeneration,
        Some(solver::Activity::Listing) => Activity::Listing,
        Some(solver::Activity::Cutting) => Activity::Cutting,
        Some(solver::Activity::Branching) => Activity::Branching,
        Some(solver::Activity::LocalSearch) => Activity::LocalSearch,
        _ => Activity::Unspecified,
    };
    Progress {
        phase: phase.into(),
        activity: activity.into(),
        step: progress.step,
        disks: progress.disks,
        covered_weight: progress.covered_weight,
        upper_bound: progress.upper_bound,
        elapsed: progress.elapsed.try_into().ok(),
    }
}

fn centre(centre: &solver::Centre) -> Centre {
    Centre { x: centre.x, y: centre.y, site_index: centre.site, radius: None }
}

pub fn solver_centre(centre: &Centre) -> solver::Centre {
    solver::Centre::new(centre.x, centre.y, centre.site_index)
}

pub fn solver_iteration(Difference { shared, iteration: stored }: Difference) -> solver::Iteration {
    let mut iteration = solver::Iteration::default();
    iteration.shared_centres = shared;
    iteration.step = stored.step;
    iteration.disks = stored.disks;
    iteration.centres = stored.centres.iter().map(solver_centre).collect();
    iteration.covered_weight = stored.covered_weight;
    iteration.upper_bound = stored.upper_bound;
    iteration.optimal = stored.optimal;
    iteration.greedy_gain = stored.greedy_gain;
    if stored.branch() == Branch::Neighbourhood {
        iteration.branch = solver::Branch::Neighbourhood;
    }
    iteration.neighbourhood_points = stored.neighbourhood_points;
    iteration.cost = stored.cost;
    iteration.budget = stored.budget;
    iteration.cost_lower_bound = stored.cost_lower_bound;
    iteration.radius = stored.radius;
    iteration.radius_lower_bound = stored.radius_lower_bound;
    iteration.elapsed =
        stored.elapsed.and_then(|time| Duration::try_from(time).ok()).unwrap_or_default();
    iteration
}
