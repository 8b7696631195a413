//! Decides what a file's coordinates mean.

use super::choice::{Source, as_shape};
use super::role::Role;
use super::{axes, sky};
use crate::read::crs::{LON_LAT, Space, System};
use crate::read::error::{ReadError, Result, refuse};
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::Layout;
use crate::read::values::pair::{self, split_pair};
use crate::read::values::{degrees, number};

/// `--crs` comes first, then what the file shows. Failing both, points lie in the plane, and
/// centres lie where the points do.
pub fn settle(source: &Source, layout: &Layout, request: &Request, role: &Role) -> Result<System> {
    let flag = request.flag("crs");
    let own = match (&request.flags.crs, shown(source, layout)) {
        (Some(asked), _) => Some(asked.clone()),
        (None, _) if is_flat_sky(source, layout, request) => {
            request.warn(
                "right ascension and declination were read as a plane, since the size of the disks \
                 has no unit; for true angles, give a radius such as 0.5deg",
            );
            None
        }
        (None, Some(shown)) => Some(shown.parse().map_err(|error| {
            ReadError::new(format!(
                "{error}; pass {flag} with an EPSG code, a PROJ string or plane"
            ))
        })?),
        (None, None) => None,
    };
    if let Some(System::Other(crs)) = &own {
        crs.warnings().iter().for_each(|warning| request.warn(warning));
    }
    let Role::Centres(_, points) = role else {
        return Ok(own.unwrap_or(System::Plane));
    };
    let system = own.unwrap_or_else(|| System::of(points));
    match (points.space, system.frame().space) {
        (Space::Plane, Space::Earth) => refuse!(
            "these are places on the Earth, but the points are x and y in a plane; name the \
             points' coordinate system with --crs, or pass --crs plane if both use the same unit"
        ),
        (Space::Earth, Space::Plane) => refuse!(
            "these are x and y in a plane, but the points are places on the Earth; name this \
             file's coordinate system with {flag}"
        ),
        _ => Ok(system),
    }
}

/// Whether columns of the sky were named, and are to be taken as they stand, as any others would be.
fn is_flat_sky(source: &Source, layout: &Layout, request: &Request) -> bool {
    let Source::Pair(pair) = *source else { return false };
    request.args.has_bare_lengths
        && request.flags.coordinates.is_some()
        && sky::pair_of(&layout.columns, pair.x, pair.y).is_some()
        && layout.values(pair.x).all(number::is_number)
}

/// The system that the file declares, or that its names or values leave no doubt of.
fn shown(source: &Source, layout: &Layout) -> Option<String> {
    let texts = |column| number::texts(layout.values(column));
    let is_lon_lat = match *source {
        Source::Pair(pair) => pair.is_geographic || texts(pair.x).any(degrees::is_marked),
        Source::Joined(column) => {
            let name = &layout.columns[column];
            let could_be_degrees = |[a, b]: [degrees::Angle; 2]| {
                let (a, b) = (a.degrees.abs(), b.degrees.abs());
                a.min(b) <= 90.0 && a.max(b) <= 360.0
            };
            let is_abstract = is_among(&names::key(name), "point pos position xy")
                && !texts(column)
                    .any(|text| text.split(' ').count() == 4 && pair::is_evident(text));
            axes::first_axis(name).is_some()
                || (!is_abstract && texts(column).filter_map(split_pair).all(could_be_degrees))
        }
        Source::Shapes(column) => {
            if let Some(geometry) = layout.geometry.as_ref().filter(|own| own.index == column) {
                return geometry.system.clone();
            }
            if let Some(srid) = layout.values(column).find_map(as_shape)?.srid {
                return Some(format!("EPSG:{srid}"));
            }
            let is_geojson = texts(column).next().is_some_and(|text| text.starts_with('{'));
            is_geojson || axes::first_axis(&layout.columns[column]).is_some()
        }
    };
    is_lon_lat.then(|| LON_LAT.into())
}
