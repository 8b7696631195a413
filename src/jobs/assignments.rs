//! Tells which disk of an answer covers each point.

use std::collections::HashMap;
use std::ops::Range;
use std::pin::pin;
use std::sync::Arc;

use async_stream::try_stream;
use futures_util::{Stream, TryStreamExt};
use mostpoints::{Assigner, InputError, Problem};

use super::answer::solver_centre;
use super::error::{JobError, Result};
use super::question::Question;
use super::queue::Jobs;
use super::store::{Chunk, Lane, StoreError};
use crate::proto::upload_part::Part;
use crate::proto::{
    AssignmentBatch, Centre, JobState, ListAssignmentsRequest, ListAssignmentsResponse, PointBatch,
    PointSet, SiteBatch,
};

/// The most that a point takes in a message, less its id.
const BYTES_PER_POINT: usize = 40;
const MESSAGE_BYTES: usize = 2 << 20;

/// The disk that a point is given to.
#[derive(Clone, Copy)]
struct Cover {
    /// As `AssignmentBatch.disks` numbers it.
    disk: i32,
    distance: f64,
}

const UNCOVERED: Cover = Cover { disk: 0, distance: 0.0 };

impl Jobs {
    /// The existing disks, and then every point with its disk.
    pub async fn assignments(
        self: Arc<Self>,
        owner: String,
        request: ListAssignmentsRequest,
    ) -> Result<impl Stream<Item = Result<ListAssignmentsResponse>>> {
        let place = self.downloads.enter(&owner)?;
        let job = self.stored(&owner, &request.job_id).await?;
        let unanswered = match job.state() {
            JobState::Queued | JobState::Running => "the job has not finished",
            _ => "the job ended without an answer",
        };
        let solution = request.solution.or(job.solution).ok_or(JobError::NoAnswer(unanswered))?;
        let Question { mut problem, is_sets, .. } =
            Question::read(&job.spec.unwrap_or_default(), &self.limits)?;
        let centres: Vec<_> =
            solution.disks.iter().map(|it| it.centre.unwrap_or_default()).collect();
        if !is_sets {
            check_placement(&problem, &centres, solution.widening)?;
        }
        Ok(try_stream! {
            let _place = place;
            let mut sets = is_sets.then(|| SetCovers::new(job.points, &centres));
            let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Sites)));
            while let Some(chunk) = chunks.try_next().await? {
                for part in chunk.parts() {
                    let existing = match (part, &mut sets) {
                        (Part::Existing(batch), _) => {
                            problem.add_existing(&batch.x, &batch.y)?;
                            batch.clone()
                        }
                        (Part::Sets(batch), Some(sets)) => sets.add(&batch.sets),
                        _ => continue,
                    };
                    if existing != SiteBatch::default() {
                        let existing = Some(existing);
                        yield ListAssignmentsResponse { existing, assignments: None };
                    }
                }
            }
            let covers = Arc::new(sets.map(Covers::Sets).unwrap_or_else(|| {
                let centres: Vec<_> = centres.iter().map(solver_centre).collect();
                Covers::Shapes(Assigner::new(&problem, &centres, solution.widening))
            }));
            let mut next_index = 0;
            let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Points)));
            while let Some(chunk) = chunks.try_next().await? {
                let (covers, include_points) = (covers.clone(), request.include_points);
                let assign = move || covers.assign_chunk(&chunk, next_index, include_points);
                let batches = tokio::task::spawn_blocking(assign).await;
                for batch in batches.map_err(|error| StoreError::Broken(error.to_string()))? {
                    next_index += batch.disks.len();
                    yield ListAssignmentsResponse { assignments: Some(batch), existing: None };
                }
            }
            self.check_kept(&owner, &job.id).await?;
        })
    }
}

/// An answer may have come from the client.
fn check_placement(problem: &Problem, centres: &[Centre], widening: f64) -> Result<()> {
    if !(0.0..=1.0).contains(&widening) {
        let reason = format!("it must be between 0 and 1, not {widening}");
        return Err(JobError::invalid("solution.widening", reason));
    }
    let (x, y): (Vec<_>, Vec<_>) = centres.iter().map(|centre| (centre.x, centre.y)).unzip();
    let refuse =
        |it: InputError| JobError::invalid_at("solution.disks", it.index.unwrap_or(0), it.reason);
    problem.check_sites(&x, &y, 0).map_err(refuse)
}

enum Covers {
    Shapes(Assigner),
    Sets(SetCovers),
}

impl Covers {
    fn assign_chunk(&self, chunk: &Chunk, mut first: usize, include: bool) -> Vec<AssignmentBatch> {
        let mut batches = Vec::new();
        for points in chunk.points() {
            let longest_id = points.ids.iter().map(String::len).max().unwrap_or(0);
            let rows = MESSAGE_BYTES / (BYTES_PER_POINT + longest_id);
            for start in (0..points.len()).step_by(rows) {
                let run = start..points.len().min(start + rows);
                batches.push(self.assign_run(points, first, run, include));
            }
            first += points.len();
        }
        batches
    }

    /// Assigns some rows of a batch whose row 0 is the job's point number `first`.
    fn assign_run(
        &self,
        points: &PointBatch,
        first: usize,
        run: Range<usize>,
        include_points: bool,
    ) -> AssignmentBatch {
        let cover = |row: usize| match self {
            Self::Sets(sets) => sets.covers[first + row],
            Self::Shapes(assigner) => {
                assigner.assign(points.x[row], points.y[row]).map_or(UNCOVERED, |found| {
                    let number = found.disk as i32 + 1;
                    let disk = if found.existing { -number } else { number };
                    Cover { disk, distance: found.distance }
                })
            }
        };
        let (disks, distances) =
            run.clone().map(cover).map(|cover| (cover.disk, cover.distance)).unzip();
        let has_distances = !matches!(self, Self::Sets(sets) if !sets.has_distances);
        let column = |values: &[f64]| {
            values.get(run.clone()).filter(|_| include_points).unwrap_or_default().to_vec()
        };
        AssignmentBatch {
            first_index: (first + run.start) as u64,
            disks,
            distances: if has_distances { distances } else { Vec::new() },
            ids: points.ids.get(run.clone()).unwrap_or_default().to_vec(),
            x: column(&points.x),
            y: column(&points.y),
            weights: column(&points.weights),
            shares: None,
        }
    }
}

/// The cover of every point of a problem of sets, found in one pass over the sets.
struct SetCovers {
    covers: Vec<Cover>,
    has_distances: bool,
    /// The disk's number for each set that the answer chose.
    chosen: HashMap<u32, i32>,
    sets: u32,
    existing: i32,
    /// The number of the set being read, or 0 if it is no disk.
    current: i32,
}

impl SetCovers {
    fn new(points: u64, centres: &[Centre]) -> Self {
        let chosen = centres.iter().filter_map(|centre| centre.site_index).zip(1..).collect();
        let covers = vec![UNCOVERED; points as usize];
        Self { covers, has_distances: false, chosen, sets: 0, existing: 0, current: 0 }
    }

    /// Reads the next sets, and returns the ids of the existing ones among them.
    fn add(&mut self, sets: &[PointSet]) -> SiteBatch {
        let mut existing = SiteBatch::default();
        for set in sets {
            if !set.continues {
                self.current = self.chosen.get(&self.sets).copied().unwrap_or(0);
                self.sets += 1;
                if set.existing {
                    self.existing += 1;
                    self.current = -self.existing;
                    existing.ids.push(set.id.clone());
                }
            }
            self.has_distances |= !set.distances.is_empty();
            if self.current != 0 {
                self.offer(set);
            }
        }
        existing
    }

    fn offer(&mut self, set: &PointSet) {
        // Existing disks go first, then the nearest, then the one listed first.
        let rank = |Cover { disk, distance }| (disk == 0, disk > 0, distance, disk.abs());
        for (at, &point) in set.points.iter().enumerate() {
            let distance = set.distances.get(at).copied().unwrap_or(0.0);
            let offered = Cover { disk: self.current, distance };
            let held = &mut self.covers[point as usize];
            if rank(offered) < rank(*held) {
                *held = offered;
            }
        }
    }
}
