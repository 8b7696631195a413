//! The limits that are one number for a whole plan. Those of each site are columns of its file.

use clap::Args;

use super::units::{self, Length};
use crate::cli::error::bad_input;
use crate::proto::Space;

#[derive(Args, Debug)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// The most weight that one disk serves, new or existing. Points may be shared among disks
    #[arg(long, value_name = "C", value_parser = units::capacity, allow_hyphen_values = true)]
    pub capacity: Option<f64>,

    /// The most that the sites may cost in all, by --sites-cost. --disks is then a cap
    #[arg(long, value_name = "B", value_parser = units::budget, allow_hyphen_values = true)]
    pub budget: Option<f64>,

    /// Keep the chosen sites this far from each other and from existing disks; units as in --radius
    #[arg(long, value_name = "D", value_parser = units::spacing, allow_hyphen_values = true)]
    #[arg(conflicts_with = "distances")]
    pub min_spacing: Option<Length>,
}

/// The length of a `flag` in the unit of `space`. The sky `needs_units`.
pub fn in_unit_of(
    space: Space,
    needs_units: bool,
    flag: &str,
    length: Length,
) -> anyhow::Result<f64> {
    Err(bad_input(match (length, space) {
        (Length::Bare(value), _) if needs_units && value > 0.0 => format!(
            "these points are in the sky, so {flag} needs a unit, as in {value}deg or {value}arcmin"
        ),
        (Length::Bare(value), _) | (Length::Metres(value), Space::Earth) => return Ok(value),
        (Length::Metres(_), Space::Sets) => format!(
            "{flag} has a unit, but the unit of the table's distances is not known: give a bare \
             number in that unit"
        ),
        (Length::Metres(_), _) => format!(
            "{flag} has a unit, but the points are x and y in a plane of unknown scale: give a \
             bare number in their unit, or name their coordinate system with --crs"
        ),
    }))
}
