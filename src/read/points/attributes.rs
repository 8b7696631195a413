//! The columns of weights and of ids.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::read::args::Mark;
use crate::read::error::{Result, quote, quote_all, refuse};
use crate::read::names::{self, has_word, is_among};
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};
use crate::read::tally::Occurrences;
use crate::read::values::nodata::NoData;
use crate::read::values::number::{self, Notation};
use crate::read::values::thousands::{self, Quantity};

/// Words that suggest a column of weights, which is used only if asked for.
const WEIGHT_WORDS: &str = "weight weights wt demand gewicht poids peso";

/// The same, for weights that are mostly whole.
const PEOPLE_WORDS: &str = "population pop popn totpop count cnt households inhabitants residents \
    people persons customers einwohner einwohnerzahl bevolkerung inwoners habitants abitanti \
    popolazione poblacion populacao habitantes 人口 население";

/// The best first.
const ID_NAMES: &str = "id name siteid sitename site label title geoid code key nom nombre nome \
    naam identifier uid uuid fid objectid gid oid geonameid city town place station";

pub struct Weights {
    pub column: usize,
    notation: Notation,
    nodata: Option<NoData>,
    blanks: Occurrences,
    /// The row and the text of the first weight that is a mark for "none".
    first_mark: OnceCell<(u64, String)>,
    /// The warning about a weight such as `1.200` far down a column of whole numbers.
    late_doubt: OnceCell<String>,
}

impl Weights {
    /// The column of `--weight`, or one named "weight". Warns of a likely one that goes unused.
    pub fn choose(
        layout: &Layout,
        used: &[usize],
        hint: Option<Mark>,
        request: &Request,
    ) -> Result<Option<Self>> {
        let is_present = |name: &&str| !names::matching(&layout.columns, name).is_empty();
        let usual = || ["weight", "weights"].into_iter().find(is_present);
        let Some(name) = request.flags.weight.as_deref().or_else(usual) else {
            warn_of_unused(layout, used, request);
            return Ok(None);
        };
        let column = layout.column(name, "--weight")?;
        let is_people = layout.names(column).any(|name| has_word(name, PEOPLE_WORDS));
        let quantity = if is_people { Quantity::People } else { Quantity::Weight };
        Ok(Some(Self {
            column,
            notation: Notation::of_quantity(quantity, layout, column, hint, request),
            nodata: request.args.nodata.as_deref().map(NoData::new),
            blanks: Occurrences::default(),
            first_mark: OnceCell::new(),
            late_doubt: OnceCell::new(),
        }))
    }

    pub fn takes_plain_numbers(&self) -> bool {
        self.notation.takes_plain_numbers()
    }

    /// The weight of a row whose number is read already.
    #[inline]
    pub fn of_plain(&mut self, row_number: u64, weight: f64) -> f64 {
        if !self.nodata.as_ref().is_some_and(|nodata| nodata.is_value(weight)) {
            return weight;
        }
        self.first_mark.get_or_init(|| (row_number, weight.to_string()));
        self.count_blank(row_number);
        0.0
    }

    /// A cell that is empty or says "none" weighs nothing, and is counted for a warning.
    pub fn read(&mut self, layout: &Layout, row: &Row) -> Result<f64> {
        let weight = self.read_if_given(layout, row)?;
        if weight.is_none() {
            self.count_blank(row.number);
        }
        Ok(weight.unwrap_or(0.0))
    }

    pub fn read_if_given(&self, layout: &Layout, row: &Row) -> Result<Option<f64>> {
        let cell = row.cell(self.column);
        if cell.is_empty() {
            return Ok(None);
        }
        let value = self.notation.read(cell);
        let is_none = match (&self.nodata, &value) {
            (Some(NoData::Word(word)), _) if word.eq_ignore_ascii_case(&cell.to_text()) => true,
            (Some(nodata), Ok(value)) => nodata.is_value(*value),
            // It may lie beyond the limit of numbers.
            (Some(nodata), Err(_)) if let Ok(value) = self.notation.read_any(cell) => {
                nodata.is_value(value)
            }
            _ => value.is_err() && number::is_absent(cell),
        };
        if is_none {
            self.first_mark.get_or_init(|| (row.number, cell.to_text().into()));
            return Ok(None);
        }
        let fault = match value {
            Ok(weight) if weight < 0.0 => format!("{weight} is negative"),
            Ok(weight) => {
                if self.late_doubt.get().is_none() && self.notation.is_in_doubt(cell) {
                    let (text, label) = (cell.to_text(), layout.label(self.column));
                    let is_grouped = text.contains('.') != self.notation.takes_plain_numbers();
                    self.late_doubt.get_or_init(|| thousands::warning(&text, is_grouped, &label));
                }
                return Ok(Some(weight));
            }
            Err(error) => error.to_string(),
        };
        refuse!(
            "{}: the weight {fault}; if it stands for none, give it to --nodata",
            layout.place(row, self.column)
        )
    }

    pub fn count_blank(&mut self, row_number: u64) {
        self.blanks.add(row_number);
    }

    pub fn report(&self, layout: &Layout, points: u64, request: &Request) -> Result<()> {
        let label = layout.label(self.column);
        let mark = self.first_mark.get();
        if points > 0 && self.blanks.count() >= points {
            let example = mark.map_or_else(String::new, |(row, text)| {
                format!(" ({} {row}, {label} has {})", layout.row_noun, quote(text))
            });
            refuse!(
                "{label} holds no weights{example}; fill it, remove it, or name another with --weight"
            );
        }
        let or_mark = mark.map_or_else(String::new, |(_, text)| format!("{} or ", quote(text)));
        let what = format!("with {or_mark}nothing in {label}");
        if let Some(rows) = self.blanks.describe(layout.row_noun, &what) {
            request.warn(format!("gave a weight of 0 to {rows}"));
        }
        self.late_doubt.get().into_iter().for_each(|warning| request.warn(warning));
        Ok(())
    }

    pub fn describe(weights: Option<&Self>, layout: &Layout, total: f64) -> String {
        // Twelve digits hide the rounding of the sum.
        let total: f64 = format!("{total:.11e}").parse().unwrap_or(total);
        match weights {
            Some(weights) => {
                format!("weights from {}, {total} in all", layout.label(weights.column))
            }
            None => "each weighs 1".into(),
        }
    }
}

fn warn_of_unused(layout: &Layout, used: &[usize], request: &Request) {
    let is_likely = |&column: &usize| {
        !used.contains(&column)
            && layout.names(column).any(|n| has_word(n, WEIGHT_WORDS) || has_word(n, PEOPLE_WORDS))
            && layout.values(column).any(number::is_number)
    };
    let likely: Vec<_> =
        (0..layout.columns.len()).filter(is_likely).map(|column| &layout.columns[column]).collect();
    if let Some(first) = likely.first() {
        request.warn(format!(
            "each point weighs 1, and {} went unused; to weigh the points, pass --weight {}",
            quote_all(likely.iter().take(3)),
            quote(first)
        ));
    }
}

pub fn is_id_name(name: &str) -> bool {
    id_rank(name).is_some()
}

/// Lower is better: the usual names, and then any that ends in "id" or "name".
fn id_rank(name: &str) -> Option<usize> {
    let words = names::words(name);
    let key = words.concat();
    let ends_well = words.last().is_some_and(|last| is_among(last, "id name"));
    ID_NAMES.split(' ').position(|usual| usual == key).or(ends_well.then_some(usize::MAX))
}

/// The column of `--id`, or else the best named, and first of those that tell all rows apart.
pub fn choose_id(layout: &Layout, used: &[usize], request: &Request) -> Result<Option<usize>> {
    if let Some(asked) = &request.flags.id {
        return layout.column(asked, &request.flag("id")).map(Some);
    }
    // Python puts the labels of points back by itself, which spares the job a string for each.
    if let Some(labels) = layout.labels {
        return Ok(Some(labels).filter(|_| !request.is_main_file()));
    }
    // Rows of notes or units have no id to repeat.
    let rows =
        || layout.sample.iter().filter(|row| used.iter().all(|&at| !row.cell(at).is_empty()));
    let merit = |column: usize| {
        let rank = id_rank(&layout.columns[column])?;
        let distinct: FxHashSet<_> = layout.values(column).map(Cell::to_text).collect();
        let mut seen = FxHashSet::default();
        let mut ids = rows().map(|row| row.cell(column));
        let repeats = !ids.all(|id| !id.is_empty() && seen.insert(id.to_text()));
        (2 * distinct.len() > layout.values(column).count()).then_some((repeats, rank, column))
    };
    let unused = (0..layout.columns.len()).filter(|column| !used.contains(column));
    Ok(unused.filter_map(merit).min().map(|(.., column)| column))
}
