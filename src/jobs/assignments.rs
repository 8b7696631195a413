//! Tells which disk of an answer covers each point, and with capacities who is served by what.

use std::pin::pin;
use std::sync::Arc;

use async_stream::try_stream;
use futures_util::{Stream, TryStreamExt};
use mostpoints::hosting::{Dealer, Sharing};
use mostpoints::{Assigner, Centre, InputError};

use super::answer::solver_centre;
use super::covers::{Covers, SetCovers, Source};
use super::error::{JobError, Result};
use super::passes::off_runtime;
use super::placement::Placement;
use super::question::{Question, Sizing};
use super::queue::Jobs;
use super::store::Lane;
use crate::proto::upload_part::Part;
use crate::proto::{
    JobState, ListAssignmentsRequest, ListAssignmentsResponse, PointBatch, SiteBatch, Solution,
};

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
        // The total sets the units of weight, so a client's is not trusted.
        let total = job.solution.as_ref().map(|own| own.total_weight);
        let solution = request.solution.or(job.solution).ok_or(JobError::NoAnswer(unanswered))?;
        let question = Question::read(&job.spec.unwrap_or_default(), &self.limits)?;
        let centres = solution.disks.iter().map(|it| solver_centre(&it.centre.unwrap_or_default()));
        let centres = Vec::from_iter(centres);
        check_placement(&question, &centres, &solution)?;
        let mut placement = Placement::new(&question, &centres, solution.radius)?;
        Ok(try_stream! {
            let _place = place;
            // Shares need the members of the sets, and the first capacity may come late.
            let has_loads = solution.disks.iter().any(|disk| disk.load.is_some())
                || !solution.existing_loads.is_empty();
            let mut sets = question.is_sets().then(|| SetCovers::new(job.points, &centres));
            let mut existing_disks = 0;
            let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Sites)));
            while let Some(chunk) = chunks.try_next().await? {
                for part in chunk.parts() {
                    placement.add(part)?;
                    let existing = match (part, &mut sets) {
                        (Part::Existing(batch), _) => batch.clone(),
                        (Part::Sets(batch), Some(sets)) => {
                            let existing = sets.add(&batch.sets);
                            if !has_loads {
                                placement.members.drain(..).for_each(|it| sets.offer(it));
                            }
                            existing
                        }
                        _ => continue,
                    };
                    existing_disks += existing.x.len().max(existing.ids.len());
                    if existing != SiteBatch::default() {
                        let existing = Some(existing);
                        yield ListAssignmentsResponse { existing, assignments: None };
                    }
                }
            }
            let has_distances = sets.as_ref().is_none_or(|sets| sets.has_distances);
            let source = match sets {
                _ if question.capacity.is_some() || placement.values.has_capacities => {
                    check_loads(&solution, existing_disks)?;
                    let dealer = self.share(&job.id, placement, &centres, &solution, total);
                    Source::Shares(dealer.await?.into())
                }
                Some(mut sets) => {
                    placement.members.into_iter().for_each(|it| sets.offer(it));
                    Source::Sets(sets.covers)
                }
                None => {
                    Source::Shapes(Assigner::new(&placement.problem, &centres, solution.widening))
                }
            };
            let include_points = request.include_points;
            let mut covers = Covers { source, has_distances, include_points, next: 0 };
            let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Points)));
            while let Some(chunk) = chunks.try_next().await? {
                let batches;
                (batches, covers) = off_runtime(move || (covers.assign(&chunk), covers)).await?;
                for batch in batches {
                    yield ListAssignmentsResponse { assignments: Some(batch), existing: None };
                }
            }
            self.check_kept(&owner, &job.id).await?;
        })
    }

    /// Makes the pass that finds what each disk serves, after one for the `total` if it is unknown.
    async fn share(
        &self,
        job_id: &str,
        Placement { problem, members, .. }: Placement,
        centres: &[Centre],
        solution: &Solution,
        total: Option<f64>,
    ) -> Result<Dealer> {
        let weigh = |sum: &mut f64, it: &PointBatch| {
            *sum += if it.weights.is_empty() { it.len() as f64 } else { it.weights.iter().sum() };
        };
        let total = match total {
            Some(total) => total,
            None => self.fold_points(job_id, 0.0, weigh).await?,
        };
        // No more can be served than there is, and a far larger load would overflow those units.
        let bounded = |load: f64| load.min(2.0 * total);
        let existing = Vec::from_iter(solution.existing_loads.iter().copied().map(bounded));
        let loads = solution.disks.iter().map(|disk| bounded(disk.load()));
        let disks = Vec::from_iter(centres.iter().copied().zip(loads));
        let mut sharing = Sharing::new(&problem, &disks, &existing, total, solution.widening);
        for (set, points, distances) in members {
            sharing.add_members(set, &points, &distances);
        }
        let add = |it: &mut Sharing, new: &PointBatch| it.add_points(&new.x, &new.y, &new.weights);
        let sharing = self.fold_points(job_id, sharing, add).await?;
        Ok(off_runtime(|| sharing.settle()).await?)
    }
}

/// An answer may have come from the client.
fn check_placement(question: &Question, centres: &[Centre], solution: &Solution) -> Result<()> {
    if question.sizing == Sizing::Smallest && !centres.is_empty() {
        let refuse = |reason| JobError::invalid("solution.radius", reason);
        let radius = solution.radius.ok_or_else(|| refuse("the disks need their radius".into()))?;
        question.problem.clone().set_radius(radius).map_err(|error| refuse(error.reason))?;
    }
    if question.is_sets() {
        return Ok(());
    }
    if !(0.0..=1.0).contains(&solution.widening) {
        let reason = format!("it must be between 0 and 1, not {}", solution.widening);
        return Err(JobError::invalid("solution.widening", reason));
    }
    let (x, y): (Vec<_>, Vec<_>) = centres.iter().map(|centre| (centre.x, centre.y)).unzip();
    let refuse =
        |it: InputError| JobError::invalid_at("solution.disks", it.index.unwrap_or(0), it.reason);
    question.problem.check_sites(&x, &y, 0).map_err(refuse)
}

fn check_loads(solution: &Solution, existing: usize) -> Result<()> {
    let is_bad = |load: Option<f64>| !load.is_some_and(|it| (0.0..f64::INFINITY).contains(&it));
    let of_new = solution.disks.iter().position(|disk| is_bad(disk.load));
    let of_existing = (0..existing).find(|&at| is_bad(solution.existing_loads.get(at).copied()));
    let faults = [("solution.disks", of_new), ("solution.existing_loads", of_existing)];
    let reason = "with capacities each disk needs a load that is finite and not negative";
    faults.into_iter().try_for_each(|(field, at)| {
        at.map_or(Ok(()), |at| Err(JobError::invalid_at(field, at as u64, reason)))
    })
}
