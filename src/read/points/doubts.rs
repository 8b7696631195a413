//! Warnings that the columns and the first rows call for.

use super::rivals::argument;
use super::role::Role;
use super::sky;
use super::source::{Source, is_swapped, named_pairs};
use crate::read::args::CentresFile;
use crate::read::limit::Limit;
use crate::read::limit_columns;
use crate::read::request::Request;
use crate::read::table::Layout;

/// `used` are the columns of the position, the weight and the limits.
pub fn warn(layout: &Layout, used: &[usize], role: &Role, request: &Request) {
    warn_of_swap(layout, used, request);
    warn_of_sky(layout, used, request);
    match role {
        Role::Points => warn_of_radii(layout, used, request),
        Role::Centres(..) => limit_columns::warn_of_unused_radii(layout, used, request),
    }
}

/// A catalogue's x and y are often pixels.
fn warn_of_sky(layout: &Layout, used: &[usize], request: &Request) {
    let is_flat =
        named_pairs(layout).iter().any(|pair| !pair.is_geographic && used.contains(&pair.x));
    if is_flat
        && request.flags.coordinates.is_none()
        && let Some(&pair) = sky::pairs(&layout.columns).first()
    {
        let (flag, columns) = (request.flag("coordinates"), argument(layout, Source::Pair(pair)));
        request.warn(format!("read x and y; for the positions in the sky, pass {flag} {columns}"));
    }
}

/// A format's own geometry is taken unasked, so its attributes have had no say.
fn warn_of_swap(layout: &Layout, used: &[usize], request: &Request) {
    let Some(geometry) = layout.geometry.as_ref().filter(|own| used.contains(&own.index)) else {
        return;
    };
    let mut pairs =
        named_pairs(layout).into_iter().filter(|pair| pair.is_geographic).map(Source::Pair);
    let is_mirror = |pair: &Source| {
        is_swapped(&Source::Shapes(geometry.index).sample(layout), &pair.sample(layout))
    };
    if let Some(pair) = pairs.find(is_mirror).filter(|_| !request.flags.swap_axes) {
        request.warn(format!(
            "the geometry has longitude and latitude swapped against the file's own columns; if \
             those are right, pass {} {}",
            request.flag("coordinates"),
            argument(layout, pair)
        ));
    }
}

/// The file of points may also be that of the sites, and have their radii.
fn warn_of_radii(layout: &Layout, used: &[usize], request: &Request) {
    if request.args.column_of(CentresFile::Sites, Limit::Radius).is_none()
        && let Some(column) = limit_columns::unused_radii(layout, used, false)
    {
        request.warn(format!(
            "{} went unused: only sites (--sites-radius) and existing disks (--existing-radius) \
             can have radii of their own",
            layout.label(column)
        ));
    }
}
