//! Builds the solver's problem from a stored upload.

use std::pin::pin;

use futures_util::TryStreamExt;
use mostpoints::Problem;

use super::error::Result;
use super::footprint::Footprint;
use super::limits::Limits;
use super::polygons::Polygons;
use super::question::Question;
use super::site_values::SiteValues;
use super::store::Store;
use crate::proto::PointSet;
use crate::proto::upload_part::Part;

/// A job's whole input.
pub struct LoadedInput {
    pub problem: Problem,
    /// The ids of the sites or the sets. It ends early where the rest have none.
    pub site_ids: Vec<String>,
    pub values: SiteValues,
    pub footprint: Footprint,
    pub has_areas: bool,
    is_sets: bool,
    sites: usize,
    polygons: Polygons,
    /// The last set so far, which the next may continue.
    open_set: Option<PointSet>,
}

impl LoadedInput {
    /// Adds a job's stored batches to its empty problem. The memory limit is checked again, since
    /// the replica that took the upload may have had another.
    pub async fn load(
        store: &Store,
        job_id: &str,
        question: &Question,
        limits: &Limits,
    ) -> Result<Self> {
        let (site_ids, has_areas, polygons) = Default::default();
        let mut input = Self {
            problem: question.problem.clone(),
            site_ids,
            values: SiteValues::of(question),
            footprint: Footprint::of(question),
            has_areas,
            is_sets: question.is_sets(),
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
        self.values.add(part, &mut self.problem)?;
        match part {
            Part::Spec(_) | Part::Existing(_) => {}
            // The positions of a set's points are only for maps.
            Part::Points(batch) if self.is_sets => {
                self.problem.add_points(&[], &[], &batch.weights)?
            }
            Part::Points(batch) => self.problem.add_points(&batch.x, &batch.y, &batch.weights)?,
            Part::Within(batch) => self.polygons.within.add(batch),
            Part::Avoid(batch) => self.polygons.avoid.add(batch),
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
        if !set.continues {
            self.close_set()?;
            self.site_ids.push(set.id.clone());
        }
        let open = self
            .open_set
            .get_or_insert_with(|| PointSet { existing: set.existing, ..PointSet::default() });
        open.points.extend_from_slice(&set.points);
        if self.footprint.holds_distances {
            open.distances.extend_from_slice(&set.distances);
        }
        Ok(())
    }

    fn close_set(&mut self) -> Result<()> {
        let Some(PointSet { points, distances, existing, .. }) = self.open_set.take() else {
            return Ok(());
        };
        Ok(match distances.len() < points.len() {
            true => self.problem.add_set(&points, existing),
            false => self.problem.add_set_with_distances(&points, &distances, existing),
        }?)
    }
}
