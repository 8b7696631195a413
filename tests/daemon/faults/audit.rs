//! The jobs of a fault run, and the check of what became of them.

use std::collections::HashMap;

use mostpoints::{Options, Problem, Shape};

use super::Watched;
use super::fleet::Fleet;
use crate::support::client::{finished, iteration, started};
use crate::support::proto::upload_part::Part;
use crate::support::proto::{Event, Solution, event, problem};
use crate::support::uploads::{Upload, scatter};

/// Enough work that a job outlives the first write of its events, however the solver was built.
const POINTS: usize = if cfg!(debug_assertions) { 10_000 } else { 20_000 };

/// One job in five is a long one.
pub fn upload(number: u64) -> Upload {
    let sparse = || scatter(POINTS, 6.0 * (POINTS as f64).sqrt(), number);
    match number % 5 {
        0 => Upload::crowded(number),
        _ => Upload::plane(10.0, 12).with(Part::Points(sparse())),
    }
}

/// Counts of jobs, each of which must be 0.
#[derive(Debug, Default, PartialEq)]
pub struct Faults {
    lost: usize,
    accepted_twice: usize,
    finished_twice: usize,
    events_missing_or_repeated: usize,
    started_over: usize,
    went_backwards: usize,
    wrong_answer: usize,
    checkpoints_set_aside: usize,
}

/// How much the strikes got in the way.
#[derive(Debug, Default)]
pub struct Interrupted {
    pub rescued: usize,
    resumed_from_an_iteration: usize,
    pub yields: usize,
    pub checkpoints_restored: usize,
    workers_fenced_out: usize,
    watches_resumed: u64,
    events: usize,
}

pub async fn audit(fleet: &Fleet, watched: &[Watched]) -> (Faults, Interrupted) {
    let client = fleet.replicas().any();
    let (listed, endings) = (client.all_jobs().await, fleet.lines("job finished"));
    let mut faults = Faults::default();
    let mut interrupted = Interrupted::default();
    interrupted.workers_fenced_out += fleet.lines("job removed or taken over").len();
    interrupted.yields += fleet.lines("job yielded").len();
    interrupted.checkpoints_restored += fleet.lines("checkpoint restored").len();
    faults.checkpoints_set_aside += fleet.lines("checkpoint set aside").len();
    for Watched { number, id, events, reconnects } in watched {
        let request_id = number.to_string();
        let copies =
            listed.iter().filter(|job| job.spec.as_ref().unwrap().request_id == request_id);
        let copies = copies.count();
        faults.lost += usize::from(copies == 0);
        faults.accepted_twice += usize::from(copies > 1);

        let stored = client.events(id).await;
        let job = client.get(id).await.unwrap();
        let logged = endings.iter().filter(|line| line["span"]["job"] == *id).count();
        faults.finished_twice +=
            usize::from(logged > 1 || events.last().and_then(finished) != Some(&job));
        let is_numbered = events.iter().map(|event| event.sequence).eq(1..=events.len() as u64);
        faults.events_missing_or_repeated += usize::from(!is_numbered || stored != *events);
        let proofs = events.iter().filter_map(iteration).filter(|i| i.disks == 1 && i.optimal);
        faults.started_over += usize::from(proofs.count() != 1);
        faults.went_backwards += usize::from(goes_backwards(events));
        let is_right = job.solution.is_some_and(|solution| is_undisturbed(*number, &solution));
        faults.wrong_answer += usize::from(!is_right);

        let mut after_an_iteration = events.iter().skip_while(|event| iteration(event).is_none());
        interrupted.resumed_from_an_iteration +=
            usize::from(after_an_iteration.any(|event| started(event).is_some()));
        interrupted.rescued += usize::from(job.attempts > 1);
        interrupted.watches_resumed += reconnects;
        interrupted.events += events.len();
    }
    (faults, interrupted)
}

/// Whether any event has a lower weight or a higher bound than an earlier one for its count.
fn goes_backwards(events: &[Event]) -> bool {
    let mut latest = HashMap::new();
    events.iter().any(|event| {
        let (disks, weight, bound) = match &event.kind {
            Some(event::Kind::Iteration(i)) => (i.disks, i.covered_weight, i.upper_bound),
            Some(event::Kind::Progress(p)) => (p.disks, p.covered_weight, p.upper_bound),
            _ => return false,
        };
        latest.insert(disks, (weight, bound)).is_some_and(|was| weight < was.0 || bound > was.1)
    })
}

/// Whether an answer has the weights and bounds that the library finds with no daemon, and disks
/// that do cover that weight. Among equally good disks a resumed solve may pick others.
fn is_undisturbed(number: u64, answer: &Solution) -> bool {
    let Upload { spec, batches } = upload(number);
    let asked = spec.problem.unwrap();
    let ([Part::Points(points)], Some(problem::Shape::Radius(radius))) =
        (&batches[..], asked.shape)
    else {
        unreachable!("every job has disks and one batch");
    };
    let mut problem = Problem::plane(Shape::disk(radius)).unwrap();
    problem.add_points(&points.x, &points.y, &[]).unwrap();
    let expected = mostpoints::solve(&problem, &Options::disks(asked.disks)).unwrap();
    let is_covered = |(x, y): &(&f64, &f64)| {
        let mut centres = answer.disks.iter().map(|disk| disk.centre.unwrap());
        centres.any(|at| (*x - at.x).hypot(*y - at.y) <= radius * (1.0 + answer.widening))
    };
    let recount = points.x.iter().zip(&points.y).filter(is_covered).count() as f64;
    let curve = answer.iterations.iter().map(|i| (i.covered_weight, i.upper_bound));
    answer.optimal
        && answer.disks.len() == expected.disks.len()
        && [answer.covered_weight, recount] == [expected.covered_weight; 2]
        && curve.eq(expected.iterations.iter().map(|i| (i.covered_weight, i.upper_bound)))
}
