//! Finds the columns of the site, the point and the distance.

use super::headings::{
    self, BARE, CUSTOMER, DEMAND, DESTINATION, FACILITY, HOME, ORIGIN, POINT, SERVICE, SITE,
};
use super::ids;
use crate::read::error::{Result, quote, quote_all, refuse};
use crate::read::names;
use crate::read::request::Request;
use crate::read::table::{Layout, Row};
use crate::read::values::number;

pub const FLAG: &str = "--distance-columns";

const IF_MATRIX: &str = "if this is a matrix, pass --matrix-rows points or --matrix-rows sites";

/// Words for the site and for the point, and whether looser headings count. The first reading
/// that finds both decides, and within it the first list that matches.
const READINGS: [(&[&str], &[&str], bool); 5] = [
    (&[SITE, FACILITY, ORIGIN], &[POINT, CUSTOMER, DESTINATION], false),
    (&[SITE, FACILITY, SERVICE], &[POINT, CUSTOMER, DEMAND, HOME, ORIGIN, DESTINATION], true),
    (&[ORIGIN], &[DESTINATION], true),
    (&[ORIGIN, DESTINATION], &[POINT, CUSTOMER, DEMAND, HOME], true),
    (&[BARE], &[POINT, CUSTOMER, DESTINATION, DEMAND], false),
];

pub struct Columns {
    pub site: usize,
    pub point: usize,
    pub distance: usize,
    /// Nothing but custom says that the origins are the sites.
    pub is_reversible: bool,
}

/// The columns that could be the site's and the point's, and whether they are reversible.
fn ends(columns: &[String]) -> Option<([Vec<usize>; 2], bool)> {
    let find = |taken: &[usize]| {
        READINGS.into_iter().find_map(|(site_lists, point_lists, is_loose)| {
            let (site_list, sites) = headings::ids(columns, site_lists, is_loose, taken)?;
            let taken = [taken, &sites].concat();
            let (point_list, points) = headings::ids(columns, point_lists, is_loose, &taken)?;
            let is_reversible = [ORIGIN, BARE].contains(&site_list) && point_list == DESTINATION;
            Some(([sites, points], is_reversible))
        })
    };
    // A bare "demand" is the weight, unless nothing else names the points.
    let demand = (0..columns.len()).filter(|&at| names::key(&columns[at]) == DEMAND);
    find(&demand.collect::<Vec<_>>()).or_else(|| find(&[]))
}

/// Whether the table has a row for each pair, and is no matrix whose ids only sound like it.
pub fn are_of_pairs(layout: &Layout) -> bool {
    let Some(ends) = ends(&layout.columns).map(|(ends, _)| ends.concat()) else { return false };
    let has_text = |&column: &usize| !layout.values(column).all(number::is_number);
    let repeats = ends.iter().min().is_some_and(|&first| !ids::are_distinct(layout, first));
    !headings::measures(&layout.columns, &ends).is_empty() && (repeats || ends.iter().all(has_text))
}

pub fn fits(request: &Request, columns: &[String]) -> bool {
    let is_present = |name: &str| !names::matching(columns, name).is_empty();
    let has_points = || headings::ids(columns, &[POINT, CUSTOMER, DESTINATION, DEMAND], false, &[]);
    request.args.distance_columns.as_ref().is_some_and(|asked| asked.split(',').all(is_present))
        || (columns.len() >= 3
            && !headings::measures(columns, &[]).is_empty()
            && (has_points().is_some() || ends(columns).is_some()))
}

impl Columns {
    pub fn choose(layout: &Layout, request: &Request) -> Result<Self> {
        let asked = request.args.distance_columns.iter().flat_map(|asked| asked.split(','));
        let asked = asked.map(|name| layout.column(name, FLAG)).collect::<Result<Vec<_>>>()?;
        let columns = match asked[..] {
            [site, point, distance] => Self { site, point, distance, is_reversible: false },
            [] if layout.headerless => by_position(layout, request)?,
            [] | [_] => by_name(layout, asked.first().copied(), request)?,
            _ => refuse!("{FLAG} takes three columns, SITE,POINT,DISTANCE, or the last alone"),
        };
        let Self { site, point, distance, .. } = columns;
        if site == point || site == distance || point == distance {
            refuse!(
                "the site, the point and the distance need a column each; name them with {FLAG}"
            );
        }
        Ok(columns)
    }
}

fn by_position(layout: &Layout, request: &Request) -> Result<Columns> {
    let lacks_id = |row: &Row| {
        (row.cell(0).is_empty() || row.cell(1).is_empty()) && row.filled().all(number::is_number)
    };
    let has_gaps = layout.sample.iter().any(lacks_id);
    if layout.columns.len() != 3 || has_gaps || !layout.values(2).any(number::is_number) {
        refuse!(
            "there is no header such as site,point,distance; add one, or give the columns' \
             numbers, as in {FLAG} 1,2,3 (and --weight 4); {IF_MATRIX}"
        );
    }
    request.warn(format!(
        "there is no header, so the columns were read as site, point and distance; {IF_MATRIX}"
    ));
    Ok(Columns { site: 0, point: 1, distance: 2, is_reversible: false })
}

fn by_name(layout: &Layout, distance: Option<usize>, request: &Request) -> Result<Columns> {
    let name = |column: usize| &layout.columns[column];
    let ([sites, points], is_reversible) = ends(&layout.columns).unwrap_or_default();
    let is_doubtful = sites.len() != 1 || points.len() != 1;
    let hint = if is_doubtful { format!("; {IF_MATRIX}") } else { String::new() };
    let only = |what: &str, found: &[usize]| match *found {
        [only] => Ok(only),
        [] => refuse!(
            "there is no column for the {what}; {}. The table needs a row for each pair, under \
             site,point,distance or the names given to {FLAG}; {IF_MATRIX}",
            layout.list()
        ),
        _ => refuse!(
            "the {what} could be any of {}; pass {FLAG} SITE,POINT,DISTANCE{hint}",
            quote_all(found.iter().map(|&column| name(column)))
        ),
    };
    let site = only(if sites.is_empty() { "site or the point" } else { "site" }, &sites)?;
    let point = only("point", &points)?;
    let measures = distance
        .map_or_else(|| headings::measures(&layout.columns, &[site, point]), |asked| vec![asked]);
    let mut best = measures.clone();
    headings::prefer(&mut best, |at| headings::has_word(name(at), "distance"));
    headings::prefer(&mut best, |at| headings::has_word(name(at), "distance dist"));
    let distance = only("distance", &best)?;
    let is_other = |&&at: &&usize| at != distance && layout.values(at).next().is_some();
    if let Some(&other) = measures.iter().find(is_other) {
        let other = quote(name(other));
        request.warn(format!(
            "the radius was compared with {}, but there is also {other}; for that, pass {FLAG} \
             {other}",
            layout.label(distance)
        ));
    }
    Ok(Columns { site, point, distance, is_reversible })
}
