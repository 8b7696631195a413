//! The best answer in a job's iterations, recounted over its stored input without a solve.

use std::collections::HashMap;
use std::pin::pin;

use futures_util::TryStreamExt;
use mostpoints::hosting::{Recount, Totals};

use super::answer::{self, solver_centre, solver_iteration};
use super::error::{JobError, Result};
use super::polygons::Polygons;
use super::question::Question;
use super::queue::Jobs;
use super::reports::Reports;
use super::store::{Lane, StoreError, spent};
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
        let iterations = Vec::from_iter(reports.by_count().map(solver_iteration));
        if iterations.is_empty() {
            return Ok(None);
        }
        let Question { mut problem, options, .. } =
            Question::read(&job.spec.clone().unwrap_or_default(), &self.limits)?;
        let add =
            |totals: &mut Totals, it: &PointBatch| totals.add_points(&it.x, &it.y, &it.weights);
        let totals = self.fold_points(&job.id, Totals::default(), add).await?;
        let Some(best) = totals.best_of(&iterations, &options) else { return Ok(None) };
        let centres = Vec::from_iter(reports.centres(best).iter().map(solver_centre));

        let (mut sites, mut polygons) = (ChosenSites::of(&centres), Polygons::default());
        let mut chunks = pin!(self.store.chunks(&job.id, Some(Lane::Sites)));
        while let Some(chunk) = chunks.try_next().await? {
            for part in chunk.parts() {
                match part {
                    Part::Existing(batch) => problem.add_existing(&batch.x, &batch.y)?,
                    Part::Within(batch) => polygons.within.add(batch),
                    Part::Avoid(batch) => polygons.avoid.add(batch),
                    other => sites.add(other),
                }
            }
        }
        let has_areas = polygons.move_to(&mut problem)?;
        let mut recount = Recount::new(&problem, &options, &totals, centres);
        sites.members.drain(..).for_each(|(set, points)| recount.add_members(set, &points, &[]));
        let add =
            |recount: &mut Recount, it: &PointBatch| recount.add_points(&it.x, &it.y, &it.weights);
        let mut solution =
            self.fold_points(&job.id, recount, add).await?.finish(&iterations, &options);
        solution.elapsed = solution.elapsed.max(spent(job.progress));
        let solution =
            answer::solution(solution, &job.problem(), |site| sites.ids.get(&site).cloned());
        Ok(Some(Solution {
            stop_reason: StopReason::Unfinished.into(),
            statistics: None,
            has_areas,
            ..solution
        }))
    }

    /// Shows each batch of a job's points to `add`, off the runtime's threads.
    async fn fold_points<T: Send + 'static>(
        &self,
        job_id: &str,
        mut sum: T,
        add: fn(&mut T, &PointBatch),
    ) -> Result<T, StoreError> {
        let mut chunks = pin!(self.store.chunks(job_id, Some(Lane::Points)));
        while let Some(chunk) = chunks.try_next().await? {
            let added = tokio::task::spawn_blocking(move || {
                chunk.points().for_each(|batch| add(&mut sum, batch));
                sum
            });
            sum = added.await.map_err(|error| StoreError::Broken(error.to_string()))?;
        }
        Ok(sum)
    }
}

/// What an answer needs of the sites or the sets, found in one pass over them.
#[derive(Default)]
struct ChosenSites {
    /// The place among the centres of each site that is one.
    disks: HashMap<u32, usize>,
    ids: HashMap<u32, String>,
    /// The points of the sets that are chosen, and of the existing ones, which are no disk.
    members: Vec<(u32, Vec<u32>)>,
    seen: u32,
    is_existing: bool,
}

impl ChosenSites {
    fn of(centres: &[mostpoints::Centre]) -> Self {
        let disks = centres.iter().enumerate().filter_map(|(disk, it)| Some((it.site?, disk)));
        Self { disks: disks.collect(), ..Self::default() }
    }

    fn add(&mut self, part: &Part) {
        match part {
            Part::Sites(batch) => (0..batch.x.len()).for_each(|at| self.pass(batch.ids.get(at))),
            Part::Sets(batch) => {
                for set in &batch.sets {
                    if !set.continues {
                        self.pass(Some(&set.id));
                        self.is_existing = set.existing;
                    }
                    let disk = self.disks.get(&(self.seen - 1)).copied();
                    if disk.is_some() || self.is_existing {
                        self.members.push((self.seen - 1, set.points.clone()));
                    }
                }
            }
            _ => {}
        }
    }

    fn pass(&mut self, id: Option<&String>) {
        if let Some(id) = id.filter(|_| self.disks.contains_key(&self.seen)) {
            self.ids.insert(self.seen, id.clone());
        }
        self.seen += 1;
    }
}
