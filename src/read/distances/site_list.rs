//! The lists of site ids that `--sites` and `--existing` give for a table of distances, with any
//! costs, radii and capacities beside them.

use std::path::Path;

use super::ids::{self, Ids};
use super::sets::{DistanceTable, SiteSet};
use crate::read::args::{CentresFile, ReadArgs};
use crate::read::error::{Result, counted, printable, quote, quote_all, refuse};
use crate::read::formats;
use crate::read::limit::{AskedColumn, Limit};
use crate::read::limit_columns::{self, LimitColumns, Values};
use crate::read::names::{self, is_among};
use crate::read::origins::Origins;
use crate::read::points::is_id_name;
use crate::read::request::{Goal, Request};
use crate::read::table::{Layout, Row, Table, for_each_row};
use crate::read::tally::{self, Occurrences, Ragged};

const GOAL: Goal = Goal { what: "site ids", fits, numeric: false, has_shapes: true };

fn fits(request: &Request, columns: &[String]) -> bool {
    const HEADINGS: &str = "sites facility facilities candidate store depot origin existing";
    let is_asked = |asked: &str| !names::matching(columns, asked).is_empty();
    let is_name = |asked: &&str| asked.parse::<usize>().is_err();
    request.flags.id.as_deref().is_some_and(is_asked)
        || request.flags.asked_limits().map(|(_, it)| it.name()).filter(is_name).any(is_asked)
        || columns.iter().any(|name| is_id_name(name) || is_among(&names::key(name), HEADINGS))
}

/// What a file says of each of the table's sites.
pub struct List {
    /// The row that lists each, and what it gives.
    pub entries: Vec<Option<(u64, Values)>>,
    /// It names the file's rows and columns, and has no site yet.
    pub origins: Origins,
}

/// Adds to the table's description and warnings.
pub fn read(
    path: &Path,
    which: CentresFile,
    known: &Ids,
    args: &ReadArgs,
    table: &mut DistanceTable,
) -> Result<List> {
    // Rows with numbers can be told from a title above them.
    let numeric = Limit::ALL.into_iter().any(|limit| args.column_of(which, limit).is_some());
    let request = Request::new(path, Goal { numeric, ..GOAL }, args, args.for_centres(which));
    let mut list = List { entries: vec![None; known.len()], origins: Origins::default() };
    let mut parts = String::new();
    formats::read(path, &request, &mut |Table { layout, rest }| {
        let limits = LimitColumns::choose(&layout, None, None, &request)?;
        let numbers: Vec<_> = limits.indices().collect();
        let ids = id_columns(&layout, &numbers, &request, known)?;
        limit_columns::warn_of_unused_radii(&layout, &[&ids[..], &numbers].concat(), &request);
        list.origins = Origins::new(layout.row_noun).with_columns(limits.labels());
        parts = limits.describe().map(|part| format!(", {part}")).collect();
        // A site may happen to be called "Depot", and have passed for the header.
        let is_bare_list = !layout.headerless && numbers.is_empty();
        let headings = ids.iter().filter(|_| is_bare_list).map(|&at| &layout.columns[at]);
        for site in headings.filter_map(|name| known.get(name)) {
            list.entries[site] = Some((1, Values::default()));
        }
        let (remarks, ragged) = Default::default();
        let (layout, request, sets, entries) = (&layout, &request, &table.sets, &mut list.entries);
        let mut pass =
            Pass { layout, request, known, sets, limits, numbers, entries, remarks, ragged };
        for_each_row(layout, rest, |row| ids.iter().try_for_each(|&id| pass.take(row, id)))?;
        let remarks = pass.remarks.describe(layout.row_noun, "of headings, units, notes or totals");
        let warnings = [remarks.map(|rows| format!("skipped {rows}")), pass.ragged.warning()];
        warnings.into_iter().flatten().for_each(|warning| request.warn(warning));
        if which == CentresFile::Sites && list.entries.iter().all(Option::is_none) {
            refuse!("there are no sites");
        }
        Ok(())
    })
    .map_err(|error| error.at(&request.file))?;

    let what = if which == CentresFile::Sites { "allowed site" } else { "existing site" };
    let count = counted(list.entries.iter().flatten().count() as u64, what);
    table.description += &printable(&format!("; {count} from {}{parts}", request.file));
    table.warnings.extend(request.take_warnings());
    Ok(list)
}

struct Pass<'a> {
    layout: &'a Layout,
    request: &'a Request,
    known: &'a Ids,
    sets: &'a [SiteSet],
    limits: LimitColumns<'a>,
    /// The columns of the limits.
    numbers: Vec<usize>,
    entries: &'a mut [Option<(u64, Values)>],
    remarks: Occurrences,
    ragged: Ragged,
}

impl Pass<'_> {
    fn take(&mut self, row: &Row, column: usize) -> Result<()> {
        let (layout, id) = (self.layout, row.cell(column).to_text());
        if id.is_empty() && self.numbers.iter().all(|&at| row.cell(at).is_empty()) {
            return Ok(());
        }
        let Some(site) = self.known.get(&id) else { return self.take_unknown(row, column) };
        if let Some(last) = self.numbers.iter().copied().max() {
            self.ragged.check(layout, row, last.max(column))?;
        }
        let set = &self.sets[site];
        let may_lack = |limit: Limit| match &self.request.flags.limits[limit as usize] {
            Some(AskedColumn::AsForSites(_)) => true,
            _ => set.existing && (limit == Limit::Cost || set.limits[limit as usize].is_some()),
        };
        let values = self.limits.read(row, Some(&id), may_lack)?;
        let (earlier, before) = *self.entries[site].get_or_insert((row.number, values));
        if let Some(limit) =
            Limit::ALL.into_iter().find(|&it| before[it as usize] != values[it as usize])
        {
            let (rows, noun) = (layout.row_noun, limit.plural());
            refuse!("{rows}s {earlier} and {} give {} different {noun}", row.number, quote(&id));
        }
        Ok(())
    }

    fn take_unknown(&mut self, row: &Row, column: usize) -> Result<()> {
        if !self.numbers.is_empty() && tally::is_remark(self.layout, row, &self.numbers) {
            self.remarks.add(row.number);
            return Ok(());
        }
        let (place, id) = (self.layout.place(row, column), row.cell(column).to_text());
        if id.is_empty() {
            refuse!("{place}: the site has no name");
        }
        let hint = self.known.suggest(&id);
        let hint = hint.unwrap_or_else(|| format!("; it has {}", quote_all(&self.known.names)));
        refuse!("{place}: the table of distances has no site {}{hint}", quote(&id));
    }
}

/// The column that holds most of the known ids, or all columns of a list on one line.
fn id_columns(
    layout: &Layout,
    numbers: &[usize],
    request: &Request,
    known: &Ids,
) -> Result<Vec<usize>> {
    let flag = request.flag("id");
    if let Some(asked) = &request.flags.id {
        return Ok(vec![layout.column(asked, &flag)?]);
    }
    let all = (0..layout.columns.len()).filter(|column| !numbers.contains(column));
    if layout.headerless && layout.sample.len() == 1 && numbers.is_empty() {
        return Ok(all.collect());
    }
    let holding = ids::column_holding(layout, all.clone(), &|id| known.has(id), request)?;
    // With no id known, the likeliest column shows the user what was looked for.
    let likeliest = all.min_by_key(|&column| !is_id_name(&layout.columns[column]));
    if likeliest.is_none() && !numbers.is_empty() {
        refuse!("there is no column for the sites' ids; {}", layout.list());
    }
    Ok(holding.or(likeliest).into_iter().collect())
}
