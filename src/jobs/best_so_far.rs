//! The best answer in a job's iterations, recounted over its stored input without a solve.

use std::pin::pin;

use futures_util::TryStreamExt;
use mostpoints::hosting::{Recount, Totals};

use super::answer::{self, solver_centre, solver_iteration};
use super::error::{JobError, Result};
use super::passes::off_runtime;
use super::placement::Placement;
use super::polygons::Polygons;
use super::question::Question;
use super::queue::Jobs;
use super::reports::Reports;
use super::store::{Lane, spent};
use crate::proto::upload_part::Part;
use crate::proto::{GetJobResponse, Job, PointBatch, Solution, StopReason};

impl Jobs {
    /// As [`Self::get`], but a job without a solution gets the best that it has reported.
    pub async fn best_so_far(&self, owner: &str, id: &str) -> Result<GetJobResponse> {
        let _place = self.downloads.enter(owner)?;
        let (mut job, mut sequence) = (self.get(owner, id).await?, 0);
        if job.solution.is_none() {
            let extent = self.store.find(owner, &job.id).await?;
            sequence = extent.ok_or_else(|| JobError::not_found(id))?.last_sequence;
            job.solution = self.recount(&job, sequence).await?;
            self.check_kept(owner, &job.id).await?;
        }
        Ok(GetJobResponse { job: Some(job), sequence })
    }

    /// None if the events up to this sequence number hold no iteration.
    pub(super) async fn recount(&self, job: &Job, until: u64) -> Result<Option<Solution>> {
        let reports = Reports::read(&self.store, &job.id, until).await?;
        let iterations = Vec::from_iter(reports.by_step().map(solver_iteration));
        if iterations.is_empty() {
            return Ok(None);
        }
        let question = Question::read(&job.spec.clone().unwrap_or_default(), &self.limits)?;
        let mut options = question.options.clone();
        options.disks = reports.most_disks.or(options.disks);
        let add =
            |totals: &mut Totals, it: &PointBatch| totals.add_points(&it.x, &it.y, &it.weights);
        let totals = self.fold_points(&job.id, Totals::default(), add).await?;
        let Some(best) = totals.best_of(&iterations, &options) else { return Ok(None) };
        let centres = Vec::from_iter(reports.centres(best).iter().map(solver_centre));

        let mut placement = Placement::new(&question, &centres, iterations[best].radius)?;
        let mut polygons = Polygons::default();
        let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Sites)));
        while let Some(chunk) = chunks.try_next().await? {
            for part in chunk.parts() {
                match part {
                    Part::Within(batch) => polygons.within.add(batch),
                    Part::Avoid(batch) => polygons.avoid.add(batch),
                    other => placement.add(other)?,
                }
            }
        }
        let Placement { mut problem, mut values, ids, members, .. } = placement;
        let has_areas = polygons.move_to(&mut problem)?;
        let mut recount = Recount::new(&problem, &options, &totals, centres);
        for (set, points, distances) in members {
            recount.add_members(set, &points, &distances);
        }
        let add =
            |recount: &mut Recount, it: &PointBatch| recount.add_points(&it.x, &it.y, &it.weights);
        let recount = self.fold_points(&job.id, recount, add).await?;
        let finish = move || (recount.finish(&iterations, &options), options);
        let (mut solution, options) = off_runtime(finish).await?;
        solution.elapsed = solution.elapsed.max(spent(job.progress));
        let asked = job.problem();
        let mut solution = answer::solution(solution, &asked, |site| ids.get(&site).cloned());
        values.complete(&mut solution, &asked, &options);
        Ok(Some(Solution {
            stop_reason: StopReason::Unfinished.into(),
            statistics: None,
            has_areas,
            ..solution
        }))
    }
}
