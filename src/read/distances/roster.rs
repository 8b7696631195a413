//! Settles which sites of a table are allowed and which exist, and what limits each has.

use std::path::Path;

use super::ids::Ids;
use super::sets::{DistanceTable, SiteSet};
use super::site_list::{self, List};
use crate::read::args::{CentresFile, ReadArgs};
use crate::read::error::{ReadError, Result, counted, printable, quote};
use crate::read::limit::{AskedColumn, Limit};
use crate::read::request::Request;

/// Marks the existing sets, and gives them what their own file has.
pub fn add_existing(
    path: &Path,
    known: &Ids,
    args: &ReadArgs,
    table: &mut DistanceTable,
) -> Result<()> {
    let list = site_list::read(path, CentresFile::Existing, known, args, table)?;
    for (set, entry) in table.sets.iter_mut().zip(list.entries) {
        if let Some((_, values)) = entry {
            (set.existing, set.limits) = (true, values);
        }
    }
    Ok(())
}

/// Keeps the sets that are listed or exist. The file's values hold for existing ones too, unless a
/// flag names a column of their own.
pub fn add_sites(
    path: &Path,
    known: &Ids,
    args: &ReadArgs,
    table: &mut DistanceTable,
) -> Result<()> {
    let List { entries, mut origins } =
        site_list::read(path, CentresFile::Sites, known, args, table)?;
    let (file, of_existing) = (Request::name_of(path), args.for_centres(CentresFile::Existing));
    let (mut kept, mut left_out) = (Vec::new(), Vec::new());
    for (mut set, entry) in std::mem::take(&mut table.sets).into_iter().zip(entries) {
        if entry.is_none() && !set.existing {
            left_out.push(set.id);
            continue;
        }
        let (row, values) = entry.unwrap_or_default();
        for limit in Limit::ALL {
            let (own, asked) =
                (&mut set.limits[limit as usize], &of_existing.limits[limit as usize]);
            if !(set.existing && matches!(asked, Some(AskedColumn::Named(_)))) {
                *own = values[limit as usize].or(*own);
            }
            if own.is_none() && matches!(asked, Some(AskedColumn::AsForSites(_))) {
                return Err(lacking(&set, limit).at(file));
            }
        }
        origins.push(row, Some(&set.id));
        kept.push(set);
    }
    // A table of costs is easily taken for a table of all sites.
    if let Some(first) = left_out.first().filter(|_| args.names_limits()) {
        table.warnings.push(printable(&format!(
            "{file}: left out {} of the table of distances that this file lacks (the first is {})",
            counted(left_out.len() as u64, "site"),
            quote(first)
        )));
    }
    (table.sets, table.origins) = (kept, Some(origins));
    Ok(())
}

fn lacking(set: &SiteSet, limit: Limit) -> ReadError {
    let (id, noun) = (quote(&set.id), limit.noun());
    ReadError::new(format!(
        "the existing site {id} has no {noun}; list it here, or pass --existing-{noun} or --{noun}"
    ))
}
