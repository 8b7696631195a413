//! Gives a problem the existing disks, and the costs, radii and capacities, of a stored upload.

use mostpoints::admission::Attribute;
use mostpoints::{Options, Problem};

use super::error::Result;
use super::question::Question;
use crate::proto::upload_part::Part;
use crate::proto::{self, PointSet, Solution};

/// The capacity of a set that has none, beside sets that do: the largest number that the library takes.
const UNLIMITED: f64 = 1e100;

/// It keeps what an answer needs and the solver does not tell.
#[derive(Default)]
pub struct SiteValues {
    pub has_capacities: bool,
    common_capacity: Option<f64>,
    sets: usize,
    /// Of the sites that can be chosen.
    costs: Vec<f64>,
    /// Of each site or set. It ends early where the rest have none.
    radii: Vec<Option<f64>>,
}

impl SiteValues {
    pub fn of(question: &Question) -> Self {
        Self { common_capacity: question.capacity, ..Self::default() }
    }

    /// Leaves out the places of sites and the points of sets.
    pub fn add(&mut self, part: &Part, problem: &mut Problem) -> Result<()> {
        let (batch, columns) = match part {
            Part::Sites(batch) => {
                self.radii.extend(batch.radii.iter().copied().map(Some));
                (batch, batch.site_columns().to_vec())
            }
            Part::Existing(batch) => {
                problem.add_existing(&batch.x, &batch.y)?;
                (batch, batch.existing_columns().to_vec())
            }
            Part::Sets(batch) => {
                let mut sets = batch.sets.iter().filter(|set| !set.continues);
                return sets.try_for_each(|set| self.add_set(set, problem));
            }
            _ => return Ok(()),
        };
        self.has_capacities |= !batch.capacities.is_empty();
        self.costs.extend_from_slice(&batch.costs);
        Ok(columns.into_iter().try_for_each(|(it, values)| problem.add_values(it, values))?)
    }

    fn add_set(&mut self, set: &PointSet, problem: &mut Problem) -> Result<()> {
        let cost = set.cost.filter(|_| !set.existing);
        let capacity = self.common_capacity.unwrap_or(UNLIMITED);
        // The library wants a value for every set, from the first, once any has one.
        for (attribute, own, otherwise, has_begun) in [
            (Attribute::SiteCost, cost, 0.0, !self.costs.is_empty()),
            (Attribute::SiteCapacity, set.capacity, capacity, self.has_capacities),
        ] {
            if own.is_some() && !has_begun {
                problem.add_values(attribute, &vec![otherwise; self.sets])?;
            }
            if own.is_some() || has_begun {
                problem.add_values(attribute, &[own.unwrap_or(otherwise)])?;
            }
        }
        self.costs.extend(cost);
        self.has_capacities |= set.capacity.is_some();
        if set.radius.is_some() {
            self.radii.resize(self.sets, None);
            self.radii.push(set.radius);
        }
        self.sets += 1;
        Ok(())
    }

    pub fn radius_of(&self, centre: &proto::Centre) -> Option<f64> {
        *self.radii.get(centre.site_index? as usize)?
    }

    /// Gives disks the limits of their sets, and warns where the daemon's cap on disks may matter.
    pub fn complete(&mut self, solution: &mut Solution, asked: &proto::Problem, options: &Options) {
        for disk in &mut solution.disks {
            disk.capacity = disk.capacity.filter(|&capacity| capacity < UNLIMITED);
            disk.radius = disk.radius.or_else(|| self.radius_of(&disk.centre?));
        }
        // With no count of its own, only the daemon's limit caps a job's disks.
        let Some(cap) = options.disks.filter(|_| asked.disks == 0) else { return };
        let is_short = solution.target.is_some_and(|target| !target.reached);
        let warning = if is_short && solution.disks.len() == cap as usize {
            format!("stopped short of the target at {cap} disks")
        } else if self.more_could_be_better(cap as usize, solution, asked.budget) {
            format!(
                "the answer and its bounds hold for at most {cap} disks, and the money buys more"
            )
        } else {
            return;
        };
        solution.warnings.push(format!("{warning} (limit: max_disks)"));
    }

    /// Whether more than `cap` sites can be had for money that would make a better answer.
    fn more_could_be_better(&mut self, cap: usize, found: &Solution, budget: Option<f64>) -> bool {
        if self.costs.len() <= cap {
            return false;
        }
        self.costs.select_nth_unstable_by(cap, f64::total_cmp);
        let least: f64 = self.costs[..=cap].iter().sum();
        // The solver's sums are exact, and this one is rounded.
        let is_affordable = budget.is_none_or(|budget| least <= budget * (1.0 + 1e-9));
        match found.target {
            Some(target) if target.reached && found.radius.is_none() => Some(least) < found.cost,
            Some(_) => is_affordable,
            None => is_affordable && found.covered_weight < found.total_weight,
        }
    }
}
