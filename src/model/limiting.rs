//! How a problem is given its limits.

use super::error::InputError;
use super::limits::Attribute;
use super::problem::{Problem, Space};
use super::range::Range;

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

    /// That of each existing disk or set, in order.
    pub(crate) fn existing_capacities(&self) -> Vec<Option<f64>> {
        let sets = (0..).zip(&self.sets).filter(|(_, set)| set.existing);
        let of_sets =
            sets.map(|(index, _)| self.limits.capacity_of(Attribute::SiteCapacity, Some(index)));
        let of_disks = (0..self.existing.len() as u32)
            .map(|index| self.limits.capacity_of(Attribute::ExistingCapacity, Some(index)));
        of_sets.chain(of_disks).collect()
    }
}
