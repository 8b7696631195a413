//! The columns that give each site or existing disk a cost, a radius or a capacity.

use super::args::Mark;
use super::crs::{Frame, Space};
use super::error::{Result, quote, refuse};
use super::length::{metres_in, to_metres};
use super::limit::{AskedColumn, Limit};
use super::names::{self, has_word, is_among};
use super::request::Request;
use super::table::{Cell, Layout, Row};
use super::values::number::{self, Notation};
use super::values::thousands::{self, Quantity};

/// Words that suggest that each row has a reach of its own.
const RADIUS_WORDS: &str = "radius radii rayon raio raggio straal reichweite umkreis reach buffer \
    catchment 半径 радиус";

/// The same, but too common in other names to count unless they stand alone or with a unit.
const RADIUS_NAMES: &str = "range coverage coveragerange coveragedistance servicerange \
    servicedistance maxrange maxdistance maxdist";

/// What one row gives, by [`Limit`].
pub type Values = [Option<f64>; Limit::ALL.len()];

/// The columns that the flags of one file ask for.
pub struct LimitColumns<'a> {
    columns: Vec<Column>,
    layout: &'a Layout,
    request: &'a Request,
}

struct Column {
    limit: Limit,
    index: usize,
    notation: Notation,
    /// On the Earth: the metres in a radius that has no unit. In the sky it must have one.
    bare_metres: Option<f64>,
    takes_units: bool,
    has_doubted: std::cell::Cell<bool>,
}

impl<'a> LimitColumns<'a> {
    /// `frame` is that of the points, which a table of distances lacks. `hint` is the decimal mark
    /// of the position.
    pub fn choose(
        layout: &'a Layout,
        frame: Option<&Frame>,
        hint: Option<Mark>,
        request: &'a Request,
    ) -> Result<Self> {
        let mut columns = Vec::new();
        for (limit, asked) in request.flags.asked_limits() {
            let index = match asked {
                AskedColumn::Named(name) => layout.column(name, &request.flag(limit.noun()))?,
                AskedColumn::AsForSites(name) => match names::matching(&layout.columns, name)[..] {
                    [only] => only,
                    _ => continue,
                },
            };
            let takes_units =
                limit == Limit::Radius && frame.is_some_and(|it| it.space == Space::Earth);
            let is_sky = frame.is_some_and(|it| it.is_sky) && !request.args.names_a_system();
            let in_heading = takes_units.then(|| unit_in_heading(layout, index, request)).flatten();
            columns.push(Column {
                limit,
                index,
                notation: notation(limit, layout, index, hint, request),
                bare_metres: in_heading.or((!is_sky).then_some(1.0)),
                takes_units,
                has_doubted: false.into(),
            });
        }
        Ok(Self { columns, layout, request })
    }

    pub fn indices(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|column| column.index)
    }

    /// By [`Limit`]: each column as messages name it.
    pub fn labels(&self) -> [Option<String>; Limit::ALL.len()] {
        let column = |limit| self.columns.iter().find(|column| column.limit == limit);
        Limit::ALL.map(|limit| Some(self.layout.label(column(limit)?.index)))
    }

    /// Such as `costs from column "price"`.
    pub fn describe(&self) -> impl Iterator<Item = String> {
        let label = |column: &Column| self.layout.label(column.index);
        self.columns.iter().map(move |it| format!("{} from {}", it.limit.plural(), label(it)))
    }

    /// For existing disks with coordinates, whose file may lack the column that the sites have.
    pub fn check_those_of_sites(&self) -> Result<()> {
        for (limit, asked) in self.request.flags.asked_limits() {
            let AskedColumn::AsForSites(name) = asked else { continue };
            let (name, noun) = (quote(name), limit.noun());
            let remedy = format!("name one with {}, or give --{noun}", self.request.flag(noun));
            match (limit, &self.labels()[limit as usize]) {
                (_, Some(_)) => {}
                (Limit::Radius, None) => refuse!(
                    "the existing disks have no radius, and there is no column {name}; {remedy}"
                ),
                (_, None) => self.request.warn(format!(
                    "the existing disks are unlimited, since there is no column {name}; {remedy}"
                )),
            }
        }
        Ok(())
    }

    /// Refuses a blank, unless its limit `may_lack` a value. `id` names the row.
    pub fn read(
        &self,
        row: &Row,
        id: Option<&str>,
        may_lack: impl Fn(Limit) -> bool,
    ) -> Result<Values> {
        let mut values = Values::default();
        for column in &self.columns {
            let (cell, noun) = (row.cell(column.index), column.limit.noun());
            let place = || self.layout.place(row, column.index);
            if !number::is_absent(cell) {
                let value = self.value(column, cell).map_err(|error| error.at(place()))?;
                values[column.limit as usize] = Some(value);
            } else if !may_lack(column.limit) {
                let whose = id.filter(|id| !id.is_empty()).map(|id| format!(" of {}", quote(id)));
                refuse!("{}: the {noun}{} is missing", place(), whose.unwrap_or_default());
            }
        }
        Ok(values)
    }

    fn value(&self, column: &Column, cell: &Cell) -> Result<f64> {
        let (noun, text) = (column.limit.noun(), cell.to_text());
        let with_unit = split_unit(cell).filter(|_| column.limit == Limit::Radius);
        let (digits, metres) = match &with_unit {
            Some(_) if !column.takes_units => refuse!(
                "the radius {} has a unit, but the scale of the points is not known; give a bare \
                 number in the unit of their coordinates or distances",
                quote(&text)
            ),
            Some((digits, metres)) => (digits, *metres),
            None if column.takes_units => match column.bare_metres {
                Some(metres) => (cell, metres),
                None => {
                    refuse!("in the sky a radius needs a unit, as in {text}deg or {text}arcmin")
                }
            },
            None => (cell, 1.0),
        };
        let value = match column.notation.read(digits) {
            Ok(value) if value < 0.0 => refuse!("the {noun} {value} is negative"),
            Ok(0.0) if column.limit == Limit::Radius => refuse!("the radius must be above 0"),
            Ok(value) => value,
            Err(error) => refuse!("the {noun} {error}"),
        };
        if column.notation.is_in_doubt(digits) && !column.has_doubted.replace(true) {
            let is_grouped = text.contains('.') != column.notation.takes_plain_numbers();
            let label = self.layout.label(column.index);
            self.request.warn(thousands::warning(&text, is_grouped, &label));
        }
        Ok(if metres == 1.0 { value.abs() } else { to_metres(value, metres) })
    }
}

fn notation(
    limit: Limit,
    layout: &Layout,
    column: usize,
    hint: Option<Mark>,
    request: &Request,
) -> Notation {
    // Units would hide from the judge of the column which marks its numbers have.
    let bare = |row: &Row| {
        let mut row = row.clone();
        if let Some((digits, _)) = split_unit(row.cell(column)) {
            row.cells[column] = digits;
        }
        row
    };
    let bare = Layout {
        headerless: layout.headerless,
        has_semicolons: layout.has_semicolons,
        sample: layout.sample.iter().map(bare).collect(),
        ..Layout::new("", layout.row_noun, layout.columns.clone())
    };
    let quantity = if limit == Limit::Capacity { Quantity::People } else { Quantity::Weight };
    Notation::of_quantity(quantity, &bare, column, hint, request)
}

/// The number of `2,5 km`, and the metres in its unit.
fn split_unit(cell: &Cell) -> Option<(Cell, f64)> {
    let Cell::Text(text) = cell else { return None };
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '°');
    let metres = metres_in(&text[digits.len()..])?;
    Some((Cell::text(digits), metres)).filter(|(digits, _)| !digits.is_empty())
}

/// The metres in the unit of a heading such as `radius_km`.
fn unit_in_heading(layout: &Layout, column: usize, request: &Request) -> Option<f64> {
    let words = names::words(&layout.columns[column]);
    let (unit, metres) = words.iter().rev().find_map(|word| Some((word, metres_in(word)?)))?;
    if metres != 1.0 && layout.values(column).any(number::is_number) {
        request.warn(format!("{} was read in {unit}, going by its name", layout.label(column)));
    }
    Some(metres)
}

/// The first column that seems to give each row a radius, and is not among the `used`.
pub fn unused_radii(layout: &Layout, used: &[usize], is_of_centres: bool) -> Option<usize> {
    let is_radius = |name: &str| {
        let mut words = names::words(name);
        words.retain(|word| !is_among(word, "in m km mi ft metres meters miles"));
        // Among points, r is more often a colour or a magnitude.
        let is_letter = words == ["r"] && is_of_centres;
        is_letter || has_word(name, RADIUS_WORDS) || is_among(&words.concat(), RADIUS_NAMES)
    };
    let is_length =
        |text: &str| number::guess(text.trim_end_matches(char::is_alphabetic)).is_some();
    (0..layout.columns.len()).find(|&column| {
        !used.contains(&column)
            && is_radius(&layout.columns[column])
            && layout.values(column).any(|cell| is_length(&cell.to_text()))
    })
}

/// For a file of centres that has radii, when no flag asks for any.
pub fn warn_of_unused_radii(layout: &Layout, used: &[usize], request: &Request) {
    if request.flags.limits[Limit::Radius as usize].is_none()
        && let Some(column) = unused_radii(layout, used, true)
    {
        request.warn(format!(
            "{} went unused; to give each of these its own radius, pass {} {}",
            layout.label(column),
            request.flag("radius"),
            quote(&layout.columns[column])
        ));
    }
}
