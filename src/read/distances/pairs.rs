//! Reads a table that has a row for each pair of a site and a point.

use super::columns::Columns;
use super::network::{Network, Side, has_weights, read_distance};
use crate::read::error::{Result, refuse};
use crate::read::points::Weights;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout, Row, Rows, for_each_row};
use crate::read::tally::{self, Occurrences, Ragged};
use crate::read::values::number::{self, Notation};

/// If it `is_joined` to a file of points, the weights may be there instead.
pub fn read(
    layout: &Layout,
    rest: &mut dyn Rows,
    is_joined: bool,
    request: &Request,
) -> Result<Network> {
    let columns = Columns::choose(layout, request)?;
    let used = [columns.site, columns.point, columns.distance];
    let [sites, points, measure] = used.map(|column| layout.label(column));
    let mut network = Network::new(Side::new(sites), Side::new(points), measure);
    network.is_reversible = columns.is_reversible;
    if !is_joined || has_weights(layout, request) {
        let hint = number::proven_mark(layout.values(columns.distance));
        network.weights = Weights::choose(layout, &used, hint, request)?;
    }
    let weight = network.weights.as_ref().map(|weights| weights.column);
    let hint = weight.and_then(|column| number::proven_mark(layout.values(column)));
    let mut pass = Pass {
        layout,
        notation: Notation::of(layout, columns.distance, hint, request),
        last_used: used.into_iter().chain(weight).max().unwrap_or(0),
        columns,
        network,
        no_distance: Occurrences::default(),
        remarks: Occurrences::default(),
        ragged: Ragged::default(),
    };
    for_each_row(layout, rest, |row| pass.take(row))?;

    let remarks = pass.remarks.describe(layout.row_noun, "of headings, units, notes or totals");
    let no_distance = pass.no_distance.describe(layout.row_noun, "with no distance");
    let warnings = [
        remarks.map(|rows| format!("skipped {rows}")),
        no_distance.map(|rows| format!("took {rows} as out of reach")),
        pass.ragged.warning(),
    ];
    warnings.into_iter().flatten().for_each(|warning| request.warn(warning));
    Ok(pass.network)
}

struct Pass<'a> {
    layout: &'a Layout,
    columns: Columns,
    last_used: usize,
    notation: Notation,
    network: Network,
    no_distance: Occurrences,
    remarks: Occurrences,
    ragged: Ragged,
}

impl Pass<'_> {
    fn take(&mut self, row: &Row) -> Result<()> {
        if row.filled().next().is_none() {
            return Ok(());
        }
        let layout = self.layout;
        let [site, point] = [self.columns.site, self.columns.point].map(|at| row.cell(at));
        let distance = read_distance(row.cell(self.columns.distance), self.notation);
        let is_faulty = distance.is_err() || site.is_empty() || point.is_empty();
        let is_total =
            tally::has_total_label(row) && number::is_number(point) && self.is_new(site, point);
        if is_total || (is_faulty && tally::is_remark(layout, row, &[self.columns.distance])) {
            self.remarks.add(row.number);
            return Ok(());
        }
        self.ragged.check(layout, row, self.last_used)?;
        let distance =
            distance.map_err(|error| error.at(layout.place(row, self.columns.distance)))?;
        for (column, what) in [(self.columns.site, "site"), (self.columns.point, "point")] {
            if row.cell(column).is_empty() {
                refuse!("{}: the {what} has no name", layout.place(row, column));
            }
        }

        let Network { sites, points, weights, .. } = &mut self.network;
        let weight = weights.as_mut().map(|w| w.read_if_given(layout, row)).transpose()?.flatten();
        let site = sites.add(&site.to_text(), weight, row.number, layout.row_noun);
        let point = points.add(&point.to_text(), weight, row.number, layout.row_noun);
        // Those beyond the radius are kept too, to find contradictions.
        match distance {
            Some(distance) => self.network.link(site, point, row.number, distance)?,
            None => self.no_distance.add(row.number),
        }
        Ok(())
    }

    fn is_new(&self, site: &Cell, point: &Cell) -> bool {
        let Network { sites, points, .. } = &self.network;
        points.ids.len() > 0 && !sites.ids.has(&site.to_text()) && !points.ids.has(&point.to_text())
    }
}
