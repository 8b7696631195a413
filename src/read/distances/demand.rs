//! The file of points that goes with a table of distances: their ids, weights and positions.

use std::path::Path;

use super::ids::{self, Ids, are_distinct};
use super::network::{Network, has_weights};
use super::positions;
use super::sets::Positions;
use crate::read::args::ReadArgs;
use crate::read::error::{Result, counted, printable, quote, refuse};
use crate::read::formats;
use crate::read::names;
use crate::read::points::{self, Weights, is_id_name};
use crate::read::request::{Goal, Request};
use crate::read::table::{Layout, Row, Table, for_each_row};
use crate::read::tally::{self, Occurrences, Ragged};
use crate::read::values::number;

const GOAL: Goal = Goal { fits, ..points::GOAL };

fn fits(request: &Request, columns: &[String]) -> bool {
    let is_present = |asked: &String| !names::matching(columns, asked).is_empty();
    (points::GOAL.fits)(request, columns)
        || [&request.flags.id, &request.flags.weight].into_iter().flatten().any(is_present)
        || (columns.len() > 1 && columns.iter().any(|name| is_id_name(name)))
}

#[derive(Default)]
pub struct Demand {
    /// The file, as messages name it.
    pub file: String,
    /// The file's own, or else numbers from 1.
    pub ids: Ids,
    /// The table's points are matched by id, and not by their order.
    pub is_by_id: bool,
    /// Unless they are left to the table.
    pub weights: Option<Vec<f64>>,
    pub positions: Option<Positions>,
    pub description: String,
    pub warnings: Vec<String>,
    /// The row of each point.
    rows: Vec<u64>,
}

pub fn read(path: &Path, network: &Network, args: &ReadArgs) -> Result<Demand> {
    let request = Request::new(path, GOAL, args, args.for_main_file());
    let mut demand = Demand { file: request.file.clone(), ..Demand::default() };
    let mut read = || {
        // A row counts even without a position, so positions take a pass of their own.
        let stored = formats::stored(path, &request)?;
        let mut has_positions = request.flags.coordinates.is_some();
        formats::read(stored.path(), &request, &mut |table| {
            let layout = &table.layout;
            has_positions |=
                layout.geometry.is_some() || (points::GOAL.fits)(&request, &layout.columns);
            demand.read_rows(table, network, &request)
        })?;
        if has_positions {
            let mut flags = args.for_main_file();
            flags.weight.take_if(|_| demand.weights.is_none());
            let second = Request::new(path, points::GOAL, args, flags);
            match positions::read(stored.path(), &demand.rows, &second) {
                Err(error) if request.flags.coordinates.is_some() => return Err(error),
                Err(error) => request.warn(format!("the points will not be on a map: {error}")),
                Ok((positions, warnings)) => {
                    demand.warnings = warnings;
                    demand.positions = Some(positions);
                }
            }
        }
        Ok(())
    };
    read().map_err(|error| error.at(&request.file))?;
    let mut warnings = request.take_warnings();
    demand.warnings.retain(|second| !warnings.contains(second));
    warnings.append(&mut demand.warnings);
    Ok(Demand { warnings, ..demand })
}

impl Demand {
    fn read_rows(&mut self, table: Table, network: &Network, request: &Request) -> Result<()> {
        let (layout, noun) = (&table.layout, table.layout.row_noun);
        let mut weights = match network.weights.is_none() || has_weights(layout, request) {
            true => Weights::choose(layout, &[], None, request)?,
            false => None,
        };
        let weight = weights.as_ref().map(|weights| weights.column);
        let is_known = |id: &str| {
            network.points.ids.has(id) || (network.is_reversible && network.sites.ids.has(id))
        };
        let id = id_column(layout, weight, network, &is_known, request)?;
        self.is_by_id = id.is_some() && !network.points.is_numbered;

        let (mut values, mut remarks, mut ragged) =
            (Vec::new(), Occurrences::default(), Ragged::default());
        let used: Vec<_> = weight.into_iter().chain(id).collect();
        for_each_row(layout, table.rest, |row| {
            if row.filled().next().is_none() {
                return Ok(());
            }
            let is_new = !(self.is_by_id && id.is_some_and(|at| is_known(&row.cell(at).to_text())));
            if is_new && is_remark(layout, row, weight, &used) {
                remarks.add(row.number);
                return Ok(());
            }
            ragged.check(layout, row, used.iter().copied().max().unwrap_or(0))?;
            values.push(weights.as_mut().map_or(Ok(1.0), |weights| weights.read(layout, row))?);
            self.add(layout, row, id)
        })?;

        if let Some(weights) = &weights {
            weights.report(layout, values.len() as u64, request)?;
        }
        let remarks = remarks.describe(noun, "of headings, units, notes or totals");
        let warnings = [remarks.map(|rows| format!("skipped {rows}")), ragged.warning()];
        warnings.into_iter().flatten().for_each(|warning| request.warn(warning));
        self.ids.warn_of_lookalikes("point", request);

        let count = counted(values.len() as u64, "point");
        let join = match id.filter(|_| self.is_by_id) {
            Some(column) => layout.label(column),
            None => "their order".into(),
        };
        self.description =
            format!("{count} from {} ({}), joined by {join}", self.file, layout.source);
        if weights.is_some() || network.weights.is_none() {
            let weighed = Weights::describe(weights.as_ref(), layout, values.iter().sum());
            self.description = printable(&format!("{}; {weighed}", self.description));
            self.weights = Some(values);
        }
        Ok(())
    }

    fn add(&mut self, layout: &Layout, row: &Row, id: Option<usize>) -> Result<()> {
        let count = self.rows.len();
        let id = match id.map(|at| (at, row.cell(at).to_text())) {
            Some((at, id)) if self.is_by_id && id.is_empty() => {
                refuse!("{}: the point has no id", layout.place(row, at))
            }
            // Where the order joins, names need only tell the points apart.
            Some((_, id)) if !self.is_by_id && self.ids.has(&id) => format!("{id} ({})", count + 1),
            Some((_, id)) if !id.is_empty() => id.into(),
            _ => (count + 1).to_string(),
        };
        if let Some(earlier) = self.rows.get(self.ids.index(&id)) {
            refuse!(
                "the id {} is repeated, in {}s {earlier} and {}; each point needs its own, in the \
                 column that --id names",
                quote(&id),
                layout.row_noun,
                row.number
            );
        }
        self.rows.push(row.number);
        Ok(())
    }
}

fn is_remark(layout: &Layout, row: &Row, weight: Option<usize>, used: &[usize]) -> bool {
    let is_weighed = weight.is_some_and(|column| number::is_number(row.cell(column)));
    let has_text = used.iter().any(|&column| !row.cell(column).is_empty());
    let could_be = !used.is_empty() && !is_weighed && (has_text || row.filled().count() == 1);
    tally::has_total_label(row) || (could_be && tally::is_remark(layout, row, used))
}

/// The column to join by, or else, where the order joins, the one that names the points.
fn id_column(
    layout: &Layout,
    weight: Option<usize>,
    network: &Network,
    is_known: &dyn Fn(&str) -> bool,
    request: &Request,
) -> Result<Option<usize>> {
    if let Some(asked) = &request.flags.id {
        return layout.column(asked, "--id").map(Some);
    }
    let all = (0..layout.columns.len()).filter(|&column| Some(column) != weight);
    let mut named = all.clone().filter(|&column| is_id_name(&layout.columns[column]));
    if network.points.is_numbered {
        return Ok(named.find(|&column| are_distinct(layout, column)));
    }
    let is_counted = network.points.ids.as_places().is_some();
    // Where the table's ids are 1, 2, 3, any column of small numbers holds some by chance.
    let is_credible = |&column: &usize| {
        !is_counted
            || is_id_name(&layout.columns[column])
            || (are_distinct(layout, column)
                && layout.values(column).all(|cell| is_known(&cell.to_text())))
    };
    match ids::column_holding(layout, all.filter(is_credible), is_known, request)? {
        None if is_counted => Ok(None),
        None => match named.next() {
            None => refuse!(
                "no column holds the ids of the table of distances, such as {}; name it with \
                 --id; {}",
                quote(&network.points.ids.names[0]),
                layout.list()
            ),
            column => Ok(column),
        },
        column => Ok(column),
    }
}
