//! How a problem is given its limits, and which of them combine.

use super::error::InputError;
use super::limits::Attribute;
use super::options::Options;
use super::problem::{Problem, Space};
use super::range::Range;
use super::shape::LARGEST_NUMBER;

/// A radius of 0 is worked with as this, in the plane and on the Earth.
const LEAST_RADII: [f64; 2] = [1.0 / LARGEST_NUMBER, 0.00064];

/// The methods for sites take a value for each site or set, in the order that those are added, and
/// each appends. An existing set has one too, though its cost is ignored.
impl Problem {
    /// Adds what each site costs, for a budget or for the cheapest way to a target.
    pub fn add_site_costs(&mut self, costs: &[f64]) -> Result<(), InputError> {
        self.add_values(Attribute::SiteCost, costs)
    }

    /// Adds each site's own radius, in place of the problem's.
    pub fn add_site_radii(&mut self, radii: &[f64]) -> Result<(), InputError> {
        self.add_values(Attribute::SiteRadius, radii)
    }

    /// Adds the most weight that each site serves, in place of [`Problem::set_capacity`].
    pub fn add_site_capacities(&mut self, capacities: &[f64]) -> Result<(), InputError> {
        self.add_values(Attribute::SiteCapacity, capacities)
    }

    /// Adds each existing disk's own radius, in place of the problem's.
    pub fn add_existing_radii(&mut self, radii: &[f64]) -> Result<(), InputError> {
        self.add_values(Attribute::ExistingRadius, radii)
    }

    /// Adds the most weight that each existing disk serves, in place of [`Problem::set_capacity`].
    pub fn add_existing_capacities(&mut self, capacities: &[f64]) -> Result<(), InputError> {
        self.add_values(Attribute::ExistingCapacity, capacities)
    }

    /// Sets the most weight that one disk serves, new or existing. A point's weight may then be
    /// shared among disks, and free disks may coincide. A site still opens only once.
    pub fn set_capacity(&mut self, capacity: f64) -> Result<(), InputError> {
        Range::not_negative("the capacity").check_one("capacity", capacity)?;
        if capacity == 0.0 {
            return Err(InputError::new("capacity", "the capacity must be above 0"));
        }
        self.limits.capacity = Some(capacity);
        Ok(())
    }

    /// Keeps the chosen sites at least this far from each other and from the existing disks.
    pub fn set_min_spacing(&mut self, spacing: f64) -> Result<(), InputError> {
        if self.space == Space::Sets {
            let reason = "a least spacing does not combine with sets or a table of distances, which do not say how far apart the sites are";
            return Err(InputError::new("min_spacing", reason));
        }
        let range =
            Range { high: self.space.largest_radius(), ..Range::not_negative("the spacing") };
        range.check_one("min_spacing", spacing)?;
        self.limits.min_spacing = Some(spacing).filter(|&it| it > 0.0);
        Ok(())
    }

    /// Not part of the API.
    #[doc(hidden)]
    pub fn add_values(&mut self, attribute: Attribute, values: &[f64]) -> Result<(), InputError> {
        self.check_values(attribute, values, self.limits.column(attribute).len() as u64)?;
        self.limits.columns[attribute as usize].extend_from_slice(values);
        Ok(())
    }

    /// Checks a batch of values without keeping it. Not part of the API.
    #[doc(hidden)]
    pub fn check_values(
        &self,
        attribute: Attribute,
        values: &[f64],
        first_index: u64,
    ) -> Result<(), InputError> {
        let (field, mut range) = (attribute.field(), Range::not_negative(attribute.noun()));
        if !values.is_empty()
            && matches!(attribute, Attribute::SiteRadius | Attribute::ExistingRadius)
        {
            if self.space.radius().is_none() {
                return Err(InputError::new(
                    field,
                    "radii do not combine with rectangles, ellipses or sets",
                ));
            }
            (range.low, range.high) = (self.least_radius(), self.space.largest_radius());
        }
        range.check(field, values, first_index)
    }

    pub(crate) fn least_radius(&self) -> f64 {
        LEAST_RADII[usize::from(matches!(self.space, Space::Sphere { .. } | Space::Wgs84 { .. }))]
    }

    /// Gives the disks another radius, which may be 0, or cuts sets that have distances down to it.
    /// An [`Assigner`](crate::Assigner) needs this with the smallest radius that a solve has found.
    pub fn set_radius(&mut self, radius: f64) -> Result<(), InputError> {
        let range =
            Range { high: self.space.largest_radius(), ..Range::not_negative("the radius") };
        range.check_one("radius", radius)?;
        self.space = self.space.with_radius(radius.max(self.least_radius()));
        for set in self.sets.iter_mut().filter(|set| !set.distances.is_empty()) {
            let pairs = set.points.iter().zip(&set.distances);
            (set.points, set.distances) =
                pairs.filter(|(_, distance)| **distance <= radius).unzip();
        }
        Ok(())
    }

    /// A copy with a radius that a solve has come to.
    pub(crate) fn resized(&self, radius: f64) -> Self {
        let mut resized = self.clone();
        let outcome = resized.set_radius(radius);
        debug_assert!(outcome.is_ok());
        resized
    }

    /// That of each existing disk or set, in order.
    pub(crate) fn existing_capacities(&self) -> Vec<Option<f64>> {
        let sets = (0..).zip(&self.sets).filter(|(_, set)| set.existing);
        let of_sets =
            sets.map(|(index, _)| self.limits.capacity_of(Attribute::SiteCapacity, Some(index)));
        let of_disks = (0..self.existing.len() as u32)
            .map(|index| self.limits.capacity_of(Attribute::ExistingCapacity, Some(index)));
        of_sets.chain(of_disks).collect()
    }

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
