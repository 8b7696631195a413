//! Signs that a raster's values are not the counts, or the densities, that they were taken for.

use crate::read::error::counted;
use crate::read::names::{self, is_among};
use crate::read::request::Request;

/// People per square kilometre. No block of houses is denser, and no country's fullest cell is
/// thinner.
const DENSEST: f64 = 1e6;
const THINNEST: f64 = 100.0;

/// Only a raster of at least so many cells, of so many square kilometres, shows a country.
const MANY_CELLS: u64 = 1000;
const LARGE_CELL: f64 = 20.0;

#[derive(Default)]
pub struct Seen {
    cells: u64,
    has_fractions: bool,
    /// The largest value, with its column and its row.
    pub largest: (f64, [f64; 2]),
    /// How many cells hold a value that often stands for "none", and that value.
    extremes: (u64, f64),
}

impl Seen {
    pub fn add(&mut self, value: f64, at: [f64; 2]) {
        self.cells += 1;
        self.has_fractions = self.has_fractions || value.fract() != 0.0;
        if value > self.largest.0 {
            self.largest = (value, at);
        }
    }

    pub fn add_extreme(&mut self, stored: f64) {
        self.extremes = (self.extremes.0 + 1, stored);
    }

    /// `notes` are the band's, and `area` is that of the cell with the largest value.
    pub fn warn(&self, notes: &str, area: Option<f64>, request: &Request) {
        if let (cells @ 1.., stored) = self.extremes {
            let (cells, stored) = (counted(cells, "cell"), shown(stored));
            request.warn(format!(
                "kept {cells} with {stored}, which often stands for no data; if it does here, \
                 pass --nodata {stored}"
            ));
        }
        let name = request.file.rsplit(['/', '\\']).next().unwrap_or_default();
        let label = format!("{name} {notes}");
        let (words, key) = (names::words(&label), names::key(&label));
        let has_word = |list| words.iter().any(|word| is_among(word, list));
        let says_density = has_word("pd dens popdens popden dichte")
            || ["densi", "km2", "km²", "sqkm", "persquare"].iter().any(|part| key.contains(part));
        let says_count = has_word("count counts ppp");
        let is_unlikely_count = area.is_some_and(|area| {
            let is_country = area >= LARGE_CELL && self.cells >= MANY_CELLS && self.has_fractions;
            let density = self.largest.0 / area;
            self.extremes.0 == 0 && (density > DENSEST || (is_country && density < THINNEST))
        });
        if request.args.per_km2 {
            if says_count && !says_density {
                request.warn("its name suggests counts, but --per-km2 took them as densities");
            }
        } else if says_density || (is_unlikely_count && !says_count) {
            request.warn(format!(
                "its {} densities, but each cell was read as a count; if it is a density, pass \
                 --per-km2",
                if says_density { "name suggests" } else { "values suggest" }
            ));
        }
    }
}

/// Short even for the largest floats.
pub fn shown(value: f64) -> String {
    if value.abs() < 1e16 { value.to_string() } else { format!("{value:e}") }
}
