//! The lists of site ids that `--sites` and `--existing` give for a table of distances.

use std::path::Path;

use super::ids::{self, Ids};
use super::sets::DistanceTable;
use crate::read::args::{CentresFile, ReadArgs};
use crate::read::error::{Result, counted, printable, quote, quote_all, refuse};
use crate::read::formats;
use crate::read::names::{self, is_among};
use crate::read::points::is_id_name;
use crate::read::request::{Goal, Request};
use crate::read::table::{Layout, Table, for_each_row};

const GOAL: Goal = Goal { what: "site ids", fits, numeric: false, has_shapes: true };

fn fits(request: &Request, columns: &[String]) -> bool {
    const HEADINGS: &str = "sites facility facilities candidate store depot origin existing";
    let is_asked = |asked: &String| !names::matching(columns, asked).is_empty();
    request.flags.id.as_ref().is_some_and(is_asked)
        || columns.iter().any(|name| is_id_name(name) || is_among(&names::key(name), HEADINGS))
}

/// Which of the table's sites the file lists. Adds to the table's description and warnings.
pub fn read(
    path: &Path,
    which: CentresFile,
    known: &Ids,
    args: &ReadArgs,
    table: &mut DistanceTable,
) -> Result<Vec<bool>> {
    let request = Request::new(path, GOAL, args, args.for_centres(which));
    let mut listed = vec![false; known.len()];
    formats::read(path, &request, &mut |Table { layout, rest }| {
        let columns = id_columns(&layout, &request, known)?;
        // A site may happen to be called "Depot", and have passed for the header.
        let headings = columns.iter().filter(|_| !layout.headerless).map(|&at| &layout.columns[at]);
        headings.filter_map(|name| known.get(name)).for_each(|site| listed[site] = true);
        for_each_row(&layout, rest, |row| {
            for &column in columns.iter().filter(|&&column| !row.cell(column).is_empty()) {
                let id = row.cell(column).to_text();
                let Some(site) = known.get(&id) else {
                    refuse!(
                        "{}: the table of distances has no site {}{}",
                        layout.place(row, column),
                        quote(&id),
                        known
                            .suggest(&id)
                            .unwrap_or_else(|| format!("; it has {}", quote_all(&known.names)))
                    );
                };
                listed[site] = true;
            }
            Ok(())
        })?;
        if which == CentresFile::Sites && !listed.contains(&true) {
            refuse!("there are no sites");
        }
        Ok(())
    })
    .map_err(|error| error.at(&request.file))?;

    let what = if which == CentresFile::Sites { "allowed site" } else { "existing site" };
    let count = counted(listed.iter().filter(|&&is_listed| is_listed).count() as u64, what);
    table.description += &printable(&format!("; {count} from {}", request.file));
    table.warnings.extend(request.take_warnings());
    Ok(listed)
}

/// The column that holds most of the known ids, or all columns of a list on one line.
fn id_columns(layout: &Layout, request: &Request, known: &Ids) -> Result<Vec<usize>> {
    let flag = request.flag("id");
    if let Some(asked) = &request.flags.id {
        return Ok(vec![layout.column(asked, &flag)?]);
    }
    let all = 0..layout.columns.len();
    if layout.headerless && layout.sample.len() == 1 {
        return Ok(all.collect());
    }
    let holding = ids::column_holding(layout, all.clone(), &|id| known.has(id), request)?;
    // With no id known, the likeliest column shows the user what was looked for.
    let likeliest = all.min_by_key(|&column| !is_id_name(&layout.columns[column]));
    Ok(holding.or(likeliest).into_iter().collect())
}
