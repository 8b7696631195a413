//! Jobs and their events as JSON.

use serde_json::{Value, json};

use super::json::{self, compact, joined, number, shape, stop_reason};
use crate::cli::answer::{enum_word, job_state};
use crate::cli::text::elapsed;
use crate::proto::event::Kind;
use crate::proto::{self, Space, problem::Shape};

pub fn job(job: &proto::Job) -> Value {
    let spec = job.spec.clone().unwrap_or_default();
    let problem = spec.problem.unwrap_or_default();
    let time = |time: Option<prost_types::Timestamp>| time.map(|time| time.to_string());
    let solution = job.solution.as_ref();
    compact(json!({
        "id": job.id,
        "state": job_state(job),
        "points": job.points,
        "shape": shape(&problem, solution),
        "smallest_radius": matches!(problem.shape, Some(Shape::SmallestRadius(_))).then_some(true),
        "earth": problem.is_wgs84().then_some("wgs84"),
        "disks": Some(problem.disks).filter(|&disks| disks > 0),
        "target_share": problem.target_share.map(number),
        "budget": problem.budget.map(number),
        "capacity": problem.capacity.map(number),
        "min_spacing": problem.min_spacing.map(number),
        "labels": spec.labels,
        "priority": spec.priority,
        "request_id": Some(spec.request_id).filter(|id| !id.is_empty()),
        "attempts": job.attempts,
        "create_time": time(job.create_time),
        "start_time": time(job.start_time),
        "finish_time": time(job.finish_time),
        "queue_position": Some(job.queue_position).filter(|&place| place > 0),
        "seconds_left": job.time_left.map(|left| number(elapsed(Some(left)).as_secs_f64())),
        "progress": job.progress.as_ref().filter(|_| job.finish_time.is_none()).map(progress),
        "covered_weight": solution.map(|solution| number(solution.covered_weight)),
        "upper_bound": solution.map(|solution| number(solution.upper_bound)),
        "cost": solution.and_then(|solution| solution.cost).map(number),
        "cost_lower_bound": solution.and_then(|solution| solution.cost_lower_bound).map(number),
        "radius_lower_bound": solution.and_then(|solution| solution.radius_lower_bound).map(number),
        "optimal": solution.map(|solution| solution.optimal),
        "stop_reason": solution.map(stop_reason),
        "failure": job.failure.as_ref().map(|failure| &failure.message),
    }))
}

/// One event of `of_job`, flat.
pub fn event(event: &proto::Event, of_job: &proto::Job) -> Value {
    let space = of_job.problem().space();
    let (kind, details) = match &event.kind {
        Some(Kind::Started(started)) => ("started", json!({"attempt": started.attempt})),
        Some(Kind::Progress(now)) => ("progress", progress(now)),
        Some(Kind::Iteration(step)) => ("iteration", iteration(step, space)),
        Some(Kind::Paused(paused)) => ("paused", json!({"yielded": paused.yielded})),
        Some(Kind::Finished(finished)) => ("finished", job(finished)),
        None => ("unknown", Value::Null),
    };
    let mut line = json!({"sequence": event.sequence, "event": kind});
    for (key, value) in details.as_object().into_iter().flatten() {
        line[key] = value.clone();
    }
    line
}

fn iteration(step: &proto::Iteration, space: Space) -> Value {
    let centres = step.centres.iter().map(|centre| match space {
        Space::Earth => json!({"lon": number(centre.x), "lat": number(centre.y)}),
        Space::Plane => json!({"x": number(centre.x), "y": number(centre.y)}),
        Space::Sets | Space::Unspecified => json!({"site_index": centre.site_index}),
    });
    let details = json!({
        "greedy_gain": number(step.greedy_gain),
        "branch": enum_word(step.branch().as_str_name(), "BRANCH_"),
        "neighbourhood_points": step.neighbourhood_points,
        "seconds": number(elapsed(step.elapsed).as_secs_f64()),
        "centres": centres.collect::<Value>(),
    });
    joined([json::iteration(step), details]).into()
}

fn progress(now: &proto::Progress) -> Value {
    let activity = Some(now.activity()).filter(|&it| it != proto::Activity::Unspecified);
    compact(json!({
        "phase": enum_word(now.phase().as_str_name(), "PHASE_"),
        "activity": activity.map(|it| enum_word(it.as_str_name(), "ACTIVITY_")),
        "step": Some(now.place()).filter(|&step| step != now.disks),
        "disks": now.disks,
        "covered_weight": number(now.covered_weight),
        "upper_bound": number(now.upper_bound),
        "seconds": number(elapsed(now.elapsed).as_secs_f64()),
    }))
}
