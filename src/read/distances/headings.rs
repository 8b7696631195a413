//! What the headings of a table of distances say about its columns.

use crate::read::names::{self, is_among};

pub const SITE: &str = "site";
pub const FACILITY: &str =
    "facility candidate store depot station supply warehouse centre center hub set";
pub const SERVICE: &str = "school hospital clinic library pharmacy shop branch provider office \
    amenity poi stop base service";
pub const POINT: &str = "point";
pub const CUSTOMER: &str = "customer client element";
pub const HOME: &str = "home household house resident residence patient pupil student incident \
    block tract neighbourhood neighborhood village community ward lsoa msoa postcode zip zipcode";
pub const DEMAND: &str = "demand";
pub const ORIGIN: &str = "origin orig org from source src start input in o";
pub const DESTINATION: &str = "destination destinatio dest dst to target end near d";
/// A bare `id` or `name`.
pub const BARE: &str = "";

/// Words that may stand beside a site's or a point's own.
const ID_WORDS: &str = "id name code no number key label index demand candidate";
/// Those that may too, where no heading does without them.
const LOOSE_WORDS: &str = "oid fid vid pid uid geoid idx node zone taz area cell location place \
    origin orig from destination dest to block tract point pt";

const MEASURES: &str = "distance dist time duration cost length impedance minutes min mins seconds \
    km kilometers kilometres miles metres meters traveltime drivetime";
/// The same, cut to the ten letters of a Shapefile after `Total_`, and some rarer ones.
const RARE_MEASURES: &str = "trav minu kilo mete leng dura driv walk hour sec tt";
/// These mark what a program writes beside the distance.
const BY_PRODUCTS: &str = "shape rank weighted entry exit snap departure arrival start end";

fn is_listed(word: &str, list: &str) -> bool {
    is_among(word, list) || word.strip_suffix('s').is_some_and(|one| is_among(one, list))
}

pub fn has_word(name: &str, list: &str) -> bool {
    names::words(name).iter().any(|word| is_listed(word, list))
}

/// Whether it heads the ids of something that the `list` has a word for.
pub fn heads_ids(name: &str, list: &str, is_loose: bool) -> bool {
    let words = names::words(name);
    if list == BARE {
        return !words.is_empty() && words.iter().all(|word| is_among(word, "id name"));
    }
    let is_filler =
        |word: &str| is_among(word, ID_WORDS) || (is_loose && is_among(word, LOOSE_WORDS));
    let key = words.concat();
    let stems = ["id", "name"].into_iter().filter_map(|end| key.strip_suffix(end));
    stems.into_iter().any(|stem| !stem.is_empty() && is_listed(stem, list))
        || (has_word(name, list) && words.iter().all(|w| is_listed(w, list) || is_filler(w)))
}

/// The columns of ids for the first of the `lists` to have any, and that list.
pub fn ids<'a>(
    columns: &[String],
    lists: &[&'a str],
    is_loose: bool,
    taken: &[usize],
) -> Option<(&'a str, Vec<usize>)> {
    lists.iter().find_map(|&list| {
        let is_match = |at: &usize| !taken.contains(at) && heads_ids(&columns[*at], list, is_loose);
        let mut found: Vec<_> = (0..columns.len()).filter(is_match).collect();
        // Of "site_id" and "site_name", the id tells sites apart.
        prefer(&mut found, |at| names::key(&columns[at]).ends_with("id"));
        (!found.is_empty()).then_some((list, found))
    })
}

/// The columns that could be the distance, without those that are only parts or by-products.
pub fn measures(columns: &[String], taken: &[usize]) -> Vec<usize> {
    let is_total = |at: usize| has_word(&columns[at], "total agg");
    let is_measure = |&at: &usize| {
        has_word(&columns[at], MEASURES) || (is_total(at) && has_word(&columns[at], RARE_MEASURES))
    };
    let mut found: Vec<_> =
        (0..columns.len()).filter(|at| !taken.contains(at)).filter(is_measure).collect();
    prefer(&mut found, |at| !has_word(&columns[at], BY_PRODUCTS));
    let is_total_cost = |at: usize| is_total(at) && has_word(&columns[at], "cost");
    if found.iter().any(|&at| is_total_cost(at)) {
        found.retain(|&at| is_total(at) || !has_word(&columns[at], "cost"));
    }
    found
}

/// Keeps those that pass the test, if any does.
pub fn prefer(columns: &mut Vec<usize>, test: impl Fn(usize) -> bool) {
    if columns.iter().any(|&at| test(at)) {
        columns.retain(|&at| test(at));
    }
}
