//! Checks the costs, radii and capacities of an upload, each of which all rows have or none.

use mostpoints::admission::{Attribute, LimitTally};
use mostpoints::{InputError, Problem};

use super::error::{JobError, Result};
use super::question::{Question, Sizing};
use crate::proto::{PointSet, SiteBatch};

#[derive(Default)]
pub struct Columns {
    tally: LimitTally,
    /// By attribute: the first row that has no value.
    first_without: [Option<u64>; Attribute::ALL.len()],
    of_sets: bool,
    sets_have_radii: bool,
}

impl Columns {
    pub fn add_sites(&mut self, problem: &Problem, batch: &SiteBatch) -> Result<()> {
        let (first, rows) = (self.tally.sites, batch.x.len());
        for (attribute, values) in batch.site_columns() {
            self.add(problem, attribute, values, first, rows)?;
        }
        (first..).zip(&batch.costs).for_each(|(site, &cost)| self.tally.see_cost(site, cost));
        self.tally.sites += rows as u64;
        Ok(())
    }

    pub fn add_existing(&mut self, problem: &Problem, batch: &SiteBatch) -> Result<()> {
        let (first, rows) = (self.tally.existing, batch.x.len());
        if !batch.costs.is_empty() {
            let reason = "an existing disk has no cost";
            return Err(JobError::invalid_at("existing.costs", first, reason));
        }
        for (attribute, values) in batch.existing_columns() {
            self.add(problem, attribute, values, first, rows)?;
        }
        self.tally.existing += rows as u64;
        Ok(())
    }

    /// Takes the first message of a set.
    pub fn add_set(&mut self, question: &Question, set: &PointSet) -> Result<()> {
        let (problem, index) = (&question.problem, self.tally.sites);
        self.of_sets = true;
        if !set.existing {
            self.add(problem, Attribute::SiteCost, set.cost.as_slice(), index, 1)?;
            set.cost.into_iter().for_each(|cost| self.tally.see_cost(index, cost));
        }
        let kind = if set.existing { Attribute::ExistingCapacity } else { Attribute::SiteCapacity };
        self.add(problem, kind, set.capacity.as_slice(), index, 1)?;
        if let Some(radius) = set.radius {
            let refuse = |reason| Err(JobError::invalid_at("sets.radius", index, reason));
            if !(0.0..f64::INFINITY).contains(&radius) {
                return refuse(format!("a radius must be finite and not negative, not {radius}"));
            }
            if question.sizing == Sizing::Smallest {
                let reason = "the smallest radius does not combine with a radius for each site";
                return refuse(reason.into());
            }
            self.sets_have_radii = true;
        }
        self.tally.sites += 1;
        Ok(())
    }

    /// Makes the checks that need the whole upload.
    pub fn finish(&self, question: &Question, lacks_distances: bool) -> Result<()> {
        let mut tally = self.tally.clone();
        tally.lacks_distances = lacks_distances;
        if self.of_sets {
            // Loading fills in the values that existing or new sets may lack.
            tally.values.fill(0);
            tally.values[Attribute::SiteCost as usize] =
                if self.has(Attribute::SiteCost) { tally.sites } else { 0 };
        }
        if question.sizing == Sizing::Own {
            self.check_own_radii()?;
        }
        tally.check(&question.problem, &question.options).map_err(|error| self.refusal(error))
    }

    fn check_own_radii(&self) -> Result<()> {
        let reason = if !self.has(Attribute::SiteRadius) {
            "give a radius, a rectangle or an ellipse, or sites with radii of their own"
        } else if self.tally.existing > 0 && !self.has(Attribute::ExistingRadius) {
            "give a radius for the existing disks, which have none of their own"
        } else {
            return Ok(());
        };
        Err(JobError::invalid("radius", reason))
    }

    pub fn has_any(&self) -> bool {
        self.sets_have_radii || Attribute::ALL.into_iter().any(|attribute| self.has(attribute))
    }

    pub fn has_capacities(&self) -> bool {
        self.has(Attribute::SiteCapacity) || self.has(Attribute::ExistingCapacity)
    }

    fn has(&self, attribute: Attribute) -> bool {
        self.tally.values[attribute as usize] > 0
    }

    fn add(
        &mut self,
        problem: &Problem,
        attribute: Attribute,
        values: &[f64],
        first: u64,
        rows: usize,
    ) -> Result<()> {
        let (field, count) = (self.named(attribute.field()), values.len());
        if count > 0 && count != rows {
            let reason = format!("the batch has {count} values for {rows} rows");
            return Err(JobError::invalid_at(field, first + count.min(rows) as u64, reason));
        }
        problem.check_values(attribute, values, first).map_err(|error| self.refusal(error))?;
        self.tally.values[attribute as usize] += count as u64;
        if count < rows {
            self.first_without[attribute as usize].get_or_insert(first);
        }
        match self.first_without[attribute as usize].filter(|_| self.has(attribute)) {
            Some(index) => {
                Err(JobError::invalid_at(field, index, "it is missing, and others have one"))
            }
            None => Ok(()),
        }
    }

    fn refusal(&self, mut error: InputError) -> JobError {
        error.field = self.named(error.field);
        error.into()
    }

    /// To the library a set is a site.
    fn named(&self, field: &'static str) -> &'static str {
        match field {
            _ if !self.of_sets => field,
            _ if field == Attribute::SiteCost.field() => "sets.cost",
            _ if field == Attribute::SiteCapacity.field() => "sets.capacity",
            _ if field == Attribute::ExistingCapacity.field() => "sets.capacity",
            _ => field,
        }
    }
}

impl SiteBatch {
    pub(super) fn site_columns(&self) -> [(Attribute, &[f64]); 3] {
        [
            (Attribute::SiteCost, &self.costs),
            (Attribute::SiteRadius, &self.radii),
            (Attribute::SiteCapacity, &self.capacities),
        ]
    }

    pub(super) fn existing_columns(&self) -> [(Attribute, &[f64]); 2] {
        [(Attribute::ExistingRadius, &self.radii), (Attribute::ExistingCapacity, &self.capacities)]
    }
}
