//! One pass over the rows of a matrix, as if they were the sites.

use super::margins;
use crate::read::args::MatrixRows;
use crate::read::distances::network::{Network, read_distance};
use crate::read::error::{Result, quote, refuse};
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row};
use crate::read::tally::{self, Occurrences};
use crate::read::values::number::{self, Notation};

pub const WEIGHTS: &str = "weight weights population pop demand";

pub const OWN_FILE: &str =
    "give the weights in a file of points, as in: points.csv --distances FILE";

pub struct Pass<'a> {
    pub layout: &'a Layout,
    pub id: Option<usize>,
    pub columns: Vec<usize>,
    pub notation: Notation,
    pub radius: f64,
    pub network: Network,
    pub remarks: Occurrences,
    /// How many cells have no distance.
    pub gaps: u64,
    pub last_row: Option<u64>,
}

impl Pass<'_> {
    pub fn take(&mut self, row: &Row, request: &Request) -> Result<()> {
        let (layout, noun) = (self.layout, self.layout.row_noun);
        if row.filled().next().is_none() {
            return Ok(());
        }
        let before = self.last_row.replace(row.number);
        if self.id.is_none() && before.is_some_and(|before| before + 1 < row.number) {
            request.warn("blank rows were skipped; in a row with no route at all, write inf");
        }
        let read = |&column: &usize| {
            read_distance(row.cell(column), self.notation)
                .map_err(|e| e.at(layout.place(row, column)))
        };
        let distances = self.columns.iter().map(read).collect::<Result<Vec<_>>>();
        let is_faulty = distances.is_err() || row.filled().count() == 1;
        let is_note = is_faulty && row.cells.len() < layout.columns.len();
        let is_heading = distances.is_err()
            && !row.cells.iter().skip(1).any(number::is_number)
            && tally::is_remark(layout, row, &self.columns);
        if tally::has_total_label(row)
            || is_heading
            || (is_note && tally::is_remark(layout, row, &[0]))
        {
            self.remarks.add(row.number);
            return Ok(());
        }
        self.check_width(row)?;

        let Network { sites: down, weights, .. } = &mut self.network;
        let count = down.ids.len();
        let id = match self.id {
            Some(at) if row.cell(at).is_empty() => {
                refuse!("{}: there is no id", layout.place(row, at))
            }
            Some(at) => row.cell(at).to_text(),
            None => (count + 1).to_string().into(),
        };
        if request.args.matrix_rows == Some(MatrixRows::Sites)
            && is_among(&names::key(&id), WEIGHTS)
        {
            refuse!("{noun} {} holds {}, and no distances; {OWN_FILE}", row.number, quote(&id));
        }
        let weight = weights.as_mut().map(|w| w.read_if_given(layout, row)).transpose()?.flatten();
        let index = down.add(&id, weight, row.number, noun);
        if index != count {
            let earlier = down.weights[index].1;
            refuse!("{noun}s {earlier} and {} have the same id {}", row.number, quote(&id));
        }
        for (across, distance) in distances?.into_iter().enumerate() {
            match distance {
                Some(near) if near <= self.radius => {
                    self.network.link(index, across, row.number, near)?
                }
                Some(_) => {}
                None => self.gaps += 1,
            }
        }
        Ok(())
    }

    /// A cell too many or too few would give the rest of its row to the wrong columns.
    fn check_width(&self, row: &Row) -> Result<()> {
        let layout = self.layout;
        let is_surplus = |cell: &Cell| matches!(cell, Cell::Number(_) | Cell::Text(_));
        let is_long = row.cells.iter().skip(layout.columns.len()).any(is_surplus);
        // A sheet's rows end with their last value.
        let is_short = !margins::is_sheet(layout) && self.columns.last() >= Some(&row.cells.len());
        if is_long || is_short {
            refuse!(
                "{} {} has {} cells, but the matrix has {} columns",
                layout.row_noun,
                row.number,
                row.cells.len(),
                layout.columns.len()
            );
        }
        Ok(())
    }
}
