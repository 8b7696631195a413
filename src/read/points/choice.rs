//! Decides which columns hold the position, and refuses if more than one choice is as good.

use super::axes::{self, AxisName, Pair};
use super::rivals::{self, argument};
use super::sky;
pub use super::source::{Source, as_shape};
use super::source::{as_number, named_pairs};
use crate::read::crs::Crs;
use crate::read::error::{Result, refuse};
use crate::read::names;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout};
use crate::read::values::degrees::{self, Axis};
use crate::read::values::number;
use crate::read::values::pair::{self, Form};

/// Whether columns with these names are likely to hold a position.
pub fn fits(request: &Request, columns: &[String]) -> bool {
    let is_present = |name: &str| !names::matching(columns, name).is_empty();
    let is_asked = |asked: &String| is_present(asked) || asked.split(',').all(is_present);
    request.flags.coordinates.as_ref().is_some_and(is_asked)
        || !axes::pairs(columns).is_empty()
        || !sky::pairs(columns).is_empty()
        || columns.iter().any(|name| names::words(name).len() <= 3 && axes::holds_both(name))
}

/// `grid` is the system that plain x and y would be taken to be in.
pub fn choose(layout: &Layout, grid: Option<&Crs>, request: &Request) -> Result<Source> {
    let flag = request.flag("coordinates");
    if let Some(asked) = &request.flags.coordinates {
        return asked_for(asked, layout, &flag);
    }
    if let Some(geometry) = &layout.geometry {
        return Ok(Source::Shapes(geometry.index));
    }
    match &candidates(layout)[..] {
        [] => unnamed(layout, request),
        &[only] => Ok(only),
        several => rivals::choose(several, layout, grid, request),
    }
}

/// For a layer without points: whether its attributes hold some.
pub fn other_columns_hint(layout: &Layout, request: &Request) -> String {
    let is_open = layout.geometry.is_some() && request.flags.coordinates.is_none();
    let pair = axes::pairs(&layout.columns).into_iter().next().filter(|_| is_open);
    pair.map_or_else(String::new, |pair| {
        let (flag, columns) = (request.flag("coordinates"), argument(layout, Source::Pair(pair)));
        format!("; to use its attributes as points, pass {flag} {columns}")
    })
}

fn asked_for(asked: &str, layout: &Layout, flag: &str) -> Result<Source> {
    let is_one_name = layout.columns.iter().any(|name| name == asked);
    let Some((x, y)) = asked.split_once(',').filter(|_| !is_one_name) else {
        let column = layout.column(asked, flag)?;
        let is_joined = layout.values(column).any(is_joined);
        return Ok(if is_joined { Source::Joined(column) } else { Source::Shapes(column) });
    };
    let (x, y) = (layout.column(x, flag)?, layout.column(y, flag)?);
    if x == y {
        refuse!("{flag} names {} twice", layout.label(x));
    }
    if let Some(pair) = sky::pair_of(&layout.columns, x, y) {
        return Ok(Source::Pair(pair));
    }
    let geographic_axis = |column: usize| {
        layout.names(column).filter_map(AxisName::parse).find(|n| n.is_geographic).map(|n| n.axis)
    };
    // People say "lat,lon", and mean no swap by it.
    Ok(Source::Pair(match (geographic_axis(x), geographic_axis(y)) {
        (Some(Axis::Y), Some(Axis::X)) => Pair { x: y, y: x, is_geographic: true },
        (first, second) => Pair { x, y, is_geographic: first.is_some() && second.is_some() },
    }))
}

/// Every choice that the names and the sample support, longitude and latitude first.
fn candidates(layout: &Layout) -> Vec<Source> {
    let pairs = named_pairs(layout);
    let holds_values = |column| layout.values(column).any(|cell| as_number(cell).is_some());
    let is_filled = |pair: &Pair| holds_values(pair.x) && holds_values(pair.y);
    let mut found: Vec<_> = pairs.iter().copied().filter(is_filled).map(Source::Pair).collect();

    let columns = || 0..layout.columns.len();
    let shapes = |column| layout.values(column).take(20).filter_map(as_shape);
    let has_points = |&column: &usize| shapes(column).any(|shape| !shape.points.is_empty());
    found.extend(columns().filter(has_points).map(Source::Shapes));
    if found.is_empty() {
        found.extend(sky::pairs(&layout.columns).into_iter().filter(is_filled).map(Source::Pair));
    }
    if found.is_empty() {
        let is_named = |&column: &usize| layout.names(column).any(axes::holds_both);
        let joined = columns().filter(is_named).filter(|&c| layout.values(c).any(is_joined));
        found.extend(joined.map(Source::Joined));
    }
    if found.is_empty() {
        let is_evident = |&column: &usize| {
            let evident =
                number::texts(layout.values(column)).filter(|text| pair::is_evident(text));
            !layout.headerless && 2 * evident.count() >= layout.values(column).count().max(1)
        };
        found.extend(columns().filter(is_evident).map(Source::Joined));
    }
    // These have no points in the sample, but reading on finds some or says what is wrong.
    if found.is_empty() {
        found.extend(pairs.into_iter().map(Source::Pair));
    }
    if found.is_empty() {
        found.extend(columns().find(|&column| shapes(column).next().is_some()).map(Source::Shapes));
    }
    found
}

/// With no header, two columns of numbers are x and y, and a row count before them is no third.
fn unnamed(layout: &Layout, request: &Request) -> Result<Source> {
    let flag = request.flag("coordinates");
    if layout.sample.is_empty() && layout.columns.is_empty() {
        refuse!("there are no points");
    }
    if !layout.headerless {
        refuse!(
            "no coordinate columns, such as x and y or lon and lat, were found; {}; name the two \
             with {flag} X,Y",
            layout.list()
        );
    }
    let is_numeric = |&column: &usize| {
        2 * layout.values(column).filter_map(as_number).count() > layout.sample.len()
    };
    let weight = request.flags.weight.as_ref().and_then(|name| layout.column(name, "").ok());
    let mut numeric: Vec<_> = (0..layout.columns.len()).filter(is_numeric).collect();
    numeric.retain(|&column| Some(column) != weight);
    if numeric.len() == 3 && counts_rows(layout, numeric[0]) {
        numeric.remove(0);
    }
    let [first, second] = numeric[..] else {
        refuse!(
            "there is no header to say which columns are the coordinates; add one, or give their \
             numbers, as in {flag} 1,2 (and --weight 3)"
        );
    };
    let compass = number::texts(layout.values(first)).find_map(|text| degrees::parse(text)?.axis);
    let (x, y) = if compass == Some(Axis::Y) { (second, first) } else { (first, second) };
    request.warn(format!(
        "there is no header, so column {} was read as x and column {} as y; {flag} names others",
        x + 1,
        y + 1
    ));
    Ok(Source::Pair(Pair { x, y, is_geographic: compass.is_some() }))
}

/// Whether the column runs 1, 2, 3 or 0, 1, 2, for long enough to be no chance.
fn counts_rows(layout: &Layout, column: usize) -> bool {
    let values: Vec<_> = layout.values(column).filter_map(as_number).collect();
    values.len() >= 5
        && [0.0, 1.0].contains(&values[0])
        && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

/// Three or four numbers could also be degrees and minutes, unless the first has decimals.
fn is_joined(cell: &Cell) -> bool {
    let Cell::Text(text) = cell else { return false };
    let has_decimals = || text.split_whitespace().next().is_some_and(|first| first.contains('.'));
    pair::form(text).is_some_and(|form| form != Form::Geopoint || has_decimals())
}
