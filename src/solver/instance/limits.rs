//! The limits in the solver's units.

use super::scale::Scale;
use crate::model::answer::{Centre, Disk};
use crate::model::limits::{Attribute, Limits};
use crate::solver::base::amounts::{Cost, Weight};

/// A disk with what the problem says of its site, and no weights yet.
pub fn describe(centre: Centre, limits: &Limits) -> Disk {
    Disk {
        centre,
        capacity: limits.capacity_of(Attribute::SiteCapacity, centre.site),
        cost: limits.value(Attribute::SiteCost, centre.site),
        radius: limits.value(Attribute::SiteRadius, centre.site),
        ..Disk::default()
    }
}

/// The units in which costs are whole numbers.
#[derive(Clone, Copy)]
pub struct Money(Scale);

impl Money {
    pub fn of(limits: &Limits) -> Option<Self> {
        limits
            .has(Attribute::SiteCost)
            .then(|| Self(Scale::fitting(limits.column(Attribute::SiteCost))))
    }

    pub fn to_units(self, cost: f64) -> Cost {
        Cost(self.0.to_units(cost).0)
    }

    pub fn to_user(self, cost: Cost) -> f64 {
        self.0.to_user(Weight(cost.0))
    }

    /// The most that a budget allows, up to a total.
    pub fn within(self, budget: f64, total: Cost) -> Cost {
        if budget >= self.to_user(total) {
            return total;
        }
        let nearest = self.to_units(budget);
        nearest - Cost(i64::from(self.to_user(nearest) > budget))
    }

    pub fn total(self, disks: &[Disk]) -> f64 {
        self.to_user(
            disks.iter().filter_map(|disk| disk.cost).map(|cost| self.to_units(cost)).sum(),
        )
    }
}
