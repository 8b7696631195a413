//! The ids of sites and of points, which must match however they were typed or exported.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::read::error::{Result, quote, refuse};
use crate::read::names::narrow;
use crate::read::points::is_id_name;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout};

/// Numbers ids in the order that they first appear.
#[derive(Default)]
pub struct Ids {
    /// Each as it was first spelled.
    pub names: Vec<String>,
    indices: FxHashMap<String, u32>,
    /// The first id that came in a second spelling.
    respelled: Option<usize>,
}

impl Ids {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.indices.get(&*plain(name)).map(|&index| index as usize)
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn index(&mut self, name: &str) -> usize {
        let Some(index) = self.get(name) else {
            self.indices.insert(plain(name).into(), self.len() as u32);
            self.names.push(name.into());
            return self.len() - 1;
        };
        if self.names[index] != name {
            self.respelled.get_or_insert(index);
        }
        index
    }

    /// If the ids are just the numbers from 0 or from 1: the place that each stands for.
    pub fn as_places(&self) -> Option<Vec<usize>> {
        let first = usize::from(!self.has("0"));
        let place = |name: &String| {
            let number = name.parse::<usize>().ok().filter(|n| n.to_string() == *name)?;
            Some(number - first).filter(|&place| place < self.len())
        };
        self.names.iter().map(place).collect()
    }

    /// A clause that offers the id that a missing one may stand for.
    pub fn suggest(&self, missing: &str) -> Option<String> {
        let wanted = loose(missing);
        let near = self.names.iter().find(|name| loose(name) == wanted)?;
        Some(format!("; is {} meant to be {}?", quote(missing), quote(near)))
    }

    pub fn warn_of_lookalikes(&self, noun: &str, request: &Request) {
        if let Some(index) = self.respelled {
            request.warn(format!(
                "ids that differ only in their spaces or their Unicode form were taken for one \
                 {noun} (the first is {})",
                quote(&self.names[index])
            ));
        }
        let mut seen = FxHashMap::default();
        let twins =
            self.names.iter().find_map(|name| Some((seen.insert(loose(name), name)?, name)));
        if let Some((first, second)) = twins {
            request.warn(format!(
                "{} and {} differ only in case or notation, but were taken for two {noun}s; if \
                 they are one, spell them alike",
                quote(first),
                quote(second)
            ));
        }
    }
}

/// The id without the differences that nobody can see, and with full-width letters narrowed.
fn plain(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| (b' '..=b'~').contains(&byte)) && !name.contains("  ") {
        return name.into();
    }
    let is_invisible =
        |c| matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}');
    let visible: String = name.chars().filter(|&c| !is_invisible(c)).map(narrow).nfc().collect();
    visible.split_whitespace().collect::<Vec<_>>().join(" ").into()
}

/// The id without case, typography, and what spreadsheets do to numbers: `007`, `7.0`.
fn loose(name: &str) -> String {
    let straight = |c| match c {
        '\u{2010}'..='\u{2015}' => '-',
        '‘' | '’' => '\'',
        c => c,
    };
    let folded = plain(name).nfkc().map(straight).collect::<String>().to_uppercase();
    folded
        .strip_suffix(".0")
        .unwrap_or(&folded)
        .trim_end_matches('.')
        .trim_start_matches('0')
        .into()
}

/// The column of another file that holds most of the known ids, unless none holds any.
pub fn column_holding(
    layout: &Layout,
    candidates: impl Iterator<Item = usize> + Clone,
    is_known: &dyn Fn(&str) -> bool,
    request: &Request,
) -> Result<Option<usize>> {
    let score = |column: usize| {
        let hits = layout.values(column).filter(|cell| is_known(&cell.to_text())).count();
        (hits, is_id_name(&layout.columns[column]))
    };
    let best = candidates.clone().map(score).max().filter(|&(hits, _)| hits > 0);
    let tied: Vec<_> = candidates.filter(|&column| Some(score(column)) == best).collect();
    let values = |column| layout.values(column).map(Cell::to_text).collect::<Vec<_>>();
    if tied.iter().any(|&column| values(column) != values(tied[0])) {
        refuse!(
            "more than one column holds ids of the table of distances; name one with {}; {}",
            request.flag("id"),
            layout.list()
        );
    }
    Ok(tied.first().copied())
}

/// Whether the column tells the rows of the sample apart.
pub fn are_distinct(layout: &Layout, column: usize) -> bool {
    let mut ids = Ids::default();
    layout.values(column).for_each(|cell| _ = ids.index(&cell.to_text()));
    ids.len() == layout.sample.len()
}
