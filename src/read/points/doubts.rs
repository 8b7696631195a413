//! Warnings that the columns and the first rows call for.

use super::rivals::argument;
use super::role::Role;
use super::sky;
use super::source::{Source, is_swapped, named_pairs};
use crate::read::names::{self, has_word, is_among};
use crate::read::request::Request;
use crate::read::table::Layout;
use crate::read::values::number;

/// Words that suggest that each row has a reach of its own.
const RADIUS_WORDS: &str = "radius radii rayon raio raggio straal reichweite umkreis reach buffer \
    catchment 半径 радиус";

/// The same, but too common in other names to count unless they stand alone or with a unit.
const RADIUS_NAMES: &str = "range coverage coveragerange coveragedistance servicerange \
    servicedistance maxrange maxdistance maxdist";

/// `used` are the columns of the position and the weight.
pub fn warn(layout: &Layout, used: &[usize], role: &Role, request: &Request) {
    warn_of_swap(layout, used, request);
    warn_of_sky(layout, used, request);
    warn_of_radius(layout, used, role, request);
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

fn warn_of_radius(layout: &Layout, used: &[usize], role: &Role, request: &Request) {
    let is_radius = |name: &str| {
        let mut words = names::words(name);
        words.retain(|word| !is_among(word, "in m km mi ft metres meters miles"));
        // Among points, r is more often a colour or a magnitude.
        let is_letter = words == ["r"] && !matches!(role, Role::Points);
        is_letter || has_word(name, RADIUS_WORDS) || is_among(&words.concat(), RADIUS_NAMES)
    };
    let is_length =
        |text: &str| number::guess(text.trim_end_matches(char::is_alphabetic)).is_some();
    let unused = (0..layout.columns.len()).find(|&column| {
        !used.contains(&column)
            && is_radius(&layout.columns[column])
            && layout.values(column).any(|cell| is_length(&cell.to_text()))
    });
    if let Some(column) = unused {
        let whose = if matches!(role, Role::Points) { "every disk" } else { "each of these" };
        request.warn(format!(
            "{} went unused: {whose} has the one radius or shape that the command gives",
            layout.label(column)
        ));
    }
}
