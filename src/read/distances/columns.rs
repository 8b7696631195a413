//! Finds the columns of the site, the point and the distance.

use crate::read::error::{Result, quote_all, refuse};
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::Layout;
use crate::read::values::number;

const FLAG: &str = "--distance-columns";

// For each role, lists of words from the surest down. The first list that matches decides.
const SITE: [&str; 4] = [
    "site",
    "facility candidate store depot station supply warehouse centre center hub set",
    "origin from source src start input o",
    "",
];
const POINT: [&str; 4] =
    ["point", "customer client element", "destination dest dst to target end d", "demand"];
const DISTANCE: [&str; 2] = [
    "distance",
    "dist time duration cost length impedance minutes min mins seconds km kilometers kilometres \
     miles metres meters traveltime drivetime",
];

/// Words that may stand beside a site's or a point's own.
const ID_WORDS: &str = "id name code no number key label index demand candidate";

pub struct Columns {
    pub site: usize,
    pub point: usize,
    pub distance: usize,
}

/// The columns for one role, and how far down its lists they were found.
fn matches(columns: &[String], lists: &[&str], is_id: bool) -> (usize, Vec<usize>) {
    let is_match = |name: &str, list: &str| {
        let words = names::words(name);
        let is_listed = |word: &String| {
            is_among(word, list) || word.strip_suffix('s').is_some_and(|one| is_among(one, list))
        };
        let is_id_word = |word: &String| is_among(word, ID_WORDS);
        match (is_id, list) {
            // A bare "name" is the site's, where the point has a column of its own.
            (true, "") => !words.is_empty() && words.iter().all(|word| is_among(word, "id name")),
            (true, _) => {
                let glued = ["id", "name"]
                    .iter()
                    .find_map(|end| words.concat().strip_suffix(end).map(String::from));
                glued.is_some_and(|stem| is_listed(&stem))
                    || (words.iter().any(is_listed)
                        && words.iter().all(|w| is_listed(w) || is_id_word(w)))
            }
            (false, _) => words.iter().any(is_listed),
        }
    };
    (lists.iter().enumerate())
        .map(|(rank, list)| {
            let mut found: Vec<_> =
                (0..columns.len()).filter(|&at| is_match(&columns[at], list)).collect();
            // Of "site_id" and "site_name", the id tells sites apart.
            let is_id_column = |&at: &usize| names::key(&columns[at]).ends_with("id");
            if is_id && found.iter().any(is_id_column) {
                found.retain(is_id_column);
            }
            (rank, found)
        })
        .find(|(_, found)| !found.is_empty())
        .unwrap_or_default()
}

pub fn fits(request: &Request, columns: &[String]) -> bool {
    let is_present = |name: &str| !names::matching(columns, name).is_empty();
    let found = |lists: &[&str], is_id| !matches(columns, lists, is_id).1.is_empty();
    request.args.distance_columns.as_ref().is_some_and(|asked| asked.split(',').all(is_present))
        || (columns.len() >= 3 && found(&POINT, true) && found(&DISTANCE, false))
}

impl Columns {
    pub fn choose(layout: &Layout, request: &Request) -> Result<Self> {
        let [site, point, distance] = match &request.args.distance_columns {
            Some(asked) => {
                let columns = asked.split(',').map(|name| layout.column(name, FLAG));
                match columns.collect::<Result<Vec<_>>>()?.try_into() {
                    Ok(three) => three,
                    Err(_) => refuse!("{FLAG} takes three columns: SITE,POINT,DISTANCE"),
                }
            }
            None if layout.headerless => by_position(layout, request)?,
            None => by_name(layout, request)?,
        };
        if site == point || site == distance || point == distance {
            refuse!(
                "the site, the point and the distance need a column each; name them with {FLAG}"
            );
        }
        Ok(Self { site, point, distance })
    }

    pub fn describe(&self, layout: &Layout) -> String {
        let [site, point, distance] =
            [self.site, self.point, self.distance].map(|c| layout.label(c));
        format!("sites from {site}, points from {point}, distances from {distance}")
    }
}

fn by_position(layout: &Layout, request: &Request) -> Result<[usize; 3]> {
    if layout.columns.len() != 3 || !layout.values(2).any(number::is_number) {
        refuse!(
            "there is no header such as site,point,distance; add one, or give the columns' \
             numbers, as in {FLAG} 1,2,3 (and --weight 4)"
        );
    }
    request.warn("there is no header, so the columns were read as site, point and distance");
    Ok([0, 1, 2])
}

fn by_name(layout: &Layout, request: &Request) -> Result<[usize; 3]> {
    let find = |what: &str, lists: &[&str], is_id| {
        let (rank, found) = matches(&layout.columns, lists, is_id);
        match found[..] {
            [only] => Ok((rank, only)),
            [] => refuse!(
                "there is no column for the {what}; {}. The table needs a row for each pair, \
                 under site,point,distance or the names given to {FLAG}",
                layout.list()
            ),
            _ => refuse!(
                "the {what} could be any of {}; pass {FLAG} SITE,POINT,DISTANCE",
                quote_all(found.iter().map(|&column| &layout.columns[column]))
            ),
        }
    };
    let (site_rank, site) = find("site", &SITE, true)?;
    let (point_rank, point) = find("point", &POINT, true)?;
    let (_, distance) = find("distance", &DISTANCE, false)?;
    if site_rank >= 2 && point_rank == 2 {
        request.warn(format!(
            "{} was taken for the sites and {} for the points; if it is the other way round, \
             pass {FLAG}",
            layout.label(site),
            layout.label(point)
        ));
    }
    Ok([site, point, distance])
}
