//! The limits in the solver's units.

use super::scale::Scale;
use crate::model::answer::{Centre, Disk};
use crate::model::limits::{Attribute, Limits};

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

pub fn total_cost(disks: &[Disk], scale: Scale) -> f64 {
    scale.to_user(disks.iter().filter_map(|disk| disk.cost).map(|cost| scale.to_units(cost)).sum())
}
