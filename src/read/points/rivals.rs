//! Chooses among several sets of columns that each hold a position.

use super::axes::Pair;
use super::sky;
use super::source::{Sampled, Source, distance, is_swapped};
use crate::read::crs::Crs;
use crate::read::error::{Result, quote, refuse};
use crate::read::names;
use crate::read::request::Request;
use crate::read::table::Layout;

/// Two sets of columns that agree this closely are one position written twice.
const SAME_WITHIN: f64 = 1e-4;

/// A catalogue repeats a position for another epoch, or to the nearest second of time.
const SAME_STAR_WITHIN: f64 = 1e-2;

/// The first of the `candidates`, unless another is as good and says something else. `grid` is
/// the system that plain x and y would be taken to be in.
pub fn choose(
    candidates: &[Source],
    layout: &Layout,
    grid: Option<&Crs>,
    request: &Request,
) -> Result<Source> {
    let flag = request.flag("coordinates");
    let first = candidates[0];
    let own = first.sample(layout);
    let others = candidates[1..].iter().map(|&other| (other, other.sample(layout)));
    let mut rivals = others.filter(|(_, other)| !agree(first, &own, other, layout, grid));
    let is_lon_lat = |source| matches!(source, Source::Pair(Pair { is_geographic: true, .. }));
    let doubt = match (rivals.next(), rivals.next()) {
        (None, _) => return Ok(first),
        (Some((rival, other)), None) if is_lon_lat(first) && !is_lon_lat(rival) => {
            if is_swapped(&own, &other) {
                Some((rival, "has the same values swapped"))
            } else if !is_projected(&other) {
                None
            } else if request.flags.crs.as_ref().is_some_and(|system| !system.is_in_degrees()) {
                return Ok(rival);
            } else if is_to_scale(&own, &other) {
                return Ok(first);
            } else {
                Some((rival, "seems to hold other places"))
            }
        }
        _ => None,
    };
    if let Some((rival, doubt)) = doubt {
        let (taken, rival) = (argument(layout, first), argument(layout, rival));
        request.warn(format!("read {taken}, but {rival} {doubt}; {flag} chooses"));
        return Ok(first);
    }
    let choices: Vec<_> = candidates.iter().take(8).map(|&one| argument(layout, one)).collect();
    refuse!(
        "more than one set of columns could be the coordinates; pass {flag} with one of {}",
        choices.join(", ")
    )
}

fn agree(
    source: Source,
    own: &Sampled,
    other: &Sampled,
    layout: &Layout,
    grid: Option<&Crs>,
) -> bool {
    let is_sky = matches!(source, Source::Pair(pair) if sky::pair_of(&layout.columns, pair.x, pair.y).is_some());
    let is_close = |a, b| distance(a, b) <= if is_sky { SAME_STAR_WITHIN } else { SAME_WITHIN };
    let converted = |[x, y]: [f64; 2]| grid?.to_lon_lat(x, y).ok().map(Into::into);
    let mut both = own.iter().zip(other).filter_map(|(a, b)| Some((*a, (*b)?))).peekable();
    both.peek().is_some()
        && both.all(|(a, b)| {
            a.is_some_and(|a| is_close(a, b) || converted(b).is_some_and(|b| is_close(a, b)))
        })
}

/// Whether most positions are too large for degrees.
fn is_projected(positions: &Sampled) -> bool {
    let large = positions.iter().flatten().filter(|[x, y]| x.abs().max(y.abs()) > 360.0).count();
    2 * large > positions.iter().flatten().count()
}

/// Whether `grid` is a map of `places`, on which most steps from row to row have about one scale.
fn is_to_scale(places: &Sampled, grid: &Sampled) -> bool {
    let both: Vec<_> = places.iter().zip(grid).filter_map(|(a, b)| a.zip(*b)).collect();
    let steps = both.array_windows().filter(|[(_, from), (_, to)]| from != to);
    let scale = |&[(a, from), (b, to)]: &[([f64; 2], [f64; 2]); 2]| {
        ((a[0] - b[0]) * a[1].to_radians().cos()).hypot(a[1] - b[1]) / distance(from, to)
    };
    let mut scales: Vec<_> = steps.map(scale).collect();
    scales.sort_by(f64::total_cmp);
    let quarter = scales.len() / 4;
    scales.is_empty() || scales[scales.len() - 1 - quarter] < 2.0 * scales[quarter]
}

/// The value of `--coordinates` that makes this choice.
pub fn argument(layout: &Layout, source: Source) -> String {
    let name = |column: usize| match names::matching(&layout.columns, &layout.columns[column])[..] {
        [_] => layout.columns[column].clone(),
        _ => (column + 1).to_string(),
    };
    quote(&match source {
        Source::Pair(Pair { x, y, .. }) => format!("{},{}", name(x), name(y)),
        Source::Shapes(column) | Source::Joined(column) => name(column),
    })
}
