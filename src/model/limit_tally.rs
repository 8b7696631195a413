//! Which limits combine, and whether every site has its values.

use super::error::InputError;
use super::limits::Attribute;
use super::options::Options;
use super::problem::{Problem, Space};

impl Problem {
    pub(crate) fn check_limits(&self, options: &Options) -> Result<(), InputError> {
        let mut tally = LimitTally {
            sites: (self.sites.len() + self.sets.len()) as u64,
            existing: self.existing.len() as u64,
            values: self.limits.columns.each_ref().map(|column| column.len() as u64),
            lacks_distances: self.sets.iter().any(|set| set.distances.len() < set.points.len()),
            cheapest: None,
        };
        for (site, &cost) in self.limits.column(Attribute::SiteCost).iter().enumerate() {
            if !self.sets.get(site).is_some_and(|set| set.existing) {
                tally.see_cost(site as u64, cost);
            }
        }
        tally.check(self, options)
    }
}

/// What a whole input holds, as far as its limits go. Not part of the API.
#[derive(Clone, Debug, Default)]
pub struct LimitTally {
    /// The sites, or all the sets.
    pub sites: u64,
    /// The existing disks that are no sets.
    pub existing: u64,
    /// How many values there are of each attribute.
    pub values: [u64; Attribute::ALL.len()],
    /// Some set has points but no distances.
    pub lacks_distances: bool,
    cheapest: Option<(u64, f64)>,
}

impl LimitTally {
    /// Takes the cost of a site that is not open yet.
    pub fn see_cost(&mut self, site: u64, cost: f64) {
        self.cheapest = self.cheapest.filter(|&(_, least)| least <= cost).or(Some((site, cost)));
    }

    /// `problem` has the shape, the capacity and the spacing, and need hold no more.
    pub fn check(&self, problem: &Problem, options: &Options) -> Result<(), InputError> {
        Attribute::ALL.into_iter().try_for_each(|attribute| self.check_count(attribute))?;
        let has = |attribute: Attribute| self.values[attribute as usize] > 0;
        let (is_smallest, is_sets) = (options.smallest_radius, problem.space == Space::Sets);
        let refusals = [
            (
                options.budget.is_some() && !has(Attribute::SiteCost),
                "budget",
                "a budget needs sites with costs",
            ),
            (
                problem.limits.min_spacing.is_some() && self.sites == 0,
                "min_spacing",
                "a least spacing does not combine with free disks; give sites, such as the points themselves",
            ),
            (
                is_smallest && !is_sets && problem.space.radius().is_none(),
                "smallest_radius",
                "the smallest radius does not combine with rectangles or ellipses",
            ),
            (
                is_smallest && has(Attribute::SiteRadius),
                "smallest_radius",
                "the smallest radius does not combine with a radius for each site",
            ),
            (
                is_smallest && self.lacks_distances,
                "smallest_radius",
                "the smallest radius needs sets with their distances",
            ),
        ];
        if let Some((_, field, reason)) = refusals.into_iter().find(|refusal| refusal.0) {
            return Err(InputError::new(field, reason));
        }
        match options.budget.zip(self.cheapest) {
            Some((budget, (site, cost))) if budget < cost => {
                let reason = format!(
                    "the budget of {budget} buys nothing: this is the cheapest site, and it costs {cost}"
                );
                Err(InputError::at(Attribute::SiteCost.field(), site, reason))
            }
            _ => Ok(()),
        }
    }

    fn check_count(&self, attribute: Attribute) -> Result<(), InputError> {
        let (values, noun) = (self.values[attribute as usize], attribute.noun());
        let (wanted, owner) = match attribute.is_of_existing() {
            true => (self.existing, "existing disk"),
            false => (self.sites, "site"),
        };
        let reason = match values {
            _ if values == 0 || values == wanted => return Ok(()),
            _ if values < wanted => format!("this {owner} has no {noun}, and others have one"),
            _ => format!("there is no {owner} for this {noun}"),
        };
        Err(InputError::at(attribute.field(), values.min(wanted), reason))
    }
}
