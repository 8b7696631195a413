//! Builds the solver's problem from a stored upload.

use std::pin::pin;

use futures_util::TryStreamExt;
use mostpoints::Problem;

use super::error::Result;
use super::footprint::Footprint;
use super::limits::Limits;
use super::polygons::Polygons;
use super::store::Store;
use crate::proto::PointSet;
use crate::proto::upload_part::Part;

/// A job's whole input.
pub struct LoadedInput {
    pub problem: Problem,
    /// The ids of the sites or the sets. It ends early where the rest have none.
    pub site_ids: Vec<String>,
    pub footprint: Footprint,
    pub has_areas: bool,
    is_sets: bool,
    sites: usize,
    polygons: Polygons,
    /// The last set so far, which the next may continue.
    open_set: Option<(Vec<u32>, bool)>,
}

impl LoadedInput {
    /// Adds a job's stored batches to its empty problem. The memory limit is checked again, since
    /// the replica that took the upload may have had another.
    pub async fn load(
        store: &Store,
        job_id: &str,
        problem: Problem,
        is_sets: bool,
        limits: &Limits,
    ) -> Result<Self> {
        let (site_ids, footprint, has_areas, polygons) = Default::default();
        let mut input = Self {
            problem,
            site_ids,
            footprint,
            has_areas,
            is_sets,
            sites: 0,
            polygons,
            open_set: None,
        };
        let mut chunks = pin!(store.chunks(job_id, None));
        while let Some(chunk) = chunks.try_next().await? {
            for part in chunk.parts() {
                input.footprint.add(part, limits)?;
                input.add(part)?;
            }
            // A store in memory never waits, and other tasks need their turn.
            tokio::task::yield_now().await;
        }
        input.close_set()?;
        input.has_areas = std::mem::take(&mut input.polygons).move_to(&mut input.problem)?;
        Ok(input)
    }

    fn add(&mut self, part: &Part) -> Result<()> {
        match part {
            Part::Spec(_) => {}
            // The positions of a set's points are only for maps.
            Part::Points(batch) if self.is_sets => {
                self.problem.add_points(&[], &[], &batch.weights)?
            }
            Part::Points(batch) => self.problem.add_points(&batch.x, &batch.y, &batch.weights)?,
            Part::Within(batch) => self.polygons.within.add(batch),
            Part::Avoid(batch) => self.polygons.avoid.add(batch),
            Part::Existing(batch) => self.problem.add_existing(&batch.x, &batch.y)?,
            Part::Sites(batch) => {
                self.problem.add_sites(&batch.x, &batch.y)?;
                if !batch.ids.is_empty() {
                    self.site_ids.resize(self.sites, String::new());
                    self.site_ids.extend_from_slice(&batch.ids);
                }
                self.sites += batch.x.len();
            }
            Part::Sets(batch) => batch.sets.iter().try_for_each(|set| self.add_set(set))?,
        }
        Ok(())
    }

    fn add_set(&mut self, set: &PointSet) -> Result<()> {
        match &mut self.open_set {
            Some((points, _)) if set.continues => points.extend_from_slice(&set.points),
            _ => {
                self.close_set()?;
                self.open_set = Some((set.points.clone(), set.existing));
                self.site_ids.push(set.id.clone());
            }
        }
        Ok(())
    }

    fn close_set(&mut self) -> Result<()> {
        if let Some((points, existing)) = self.open_set.take() {
            self.problem.add_set(&points, existing)?;
        }
        Ok(())
    }
}
