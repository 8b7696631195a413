//! Where the uploaded points came from, so that the daemon's indices become the user's rows.

use std::path::PathBuf;

use anyhow::anyhow;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::error::{bad_input, from_status};
use crate::proto::Failure;
use crate::read::{Limit, Origins};

/// Empty for a job that another process uploaded.
#[derive(Default)]
pub struct Sources {
    pub points: Places,
    pub sites: Places,
    pub existing: Places,
    /// The ids of the sites or sets, in upload order.
    pub site_ids: Vec<String>,
    pub has_existing_radii: bool,
}

/// Names the items of one upload.
#[derive(Default)]
pub enum Places {
    #[default]
    Unknown,
    Rows(PathBuf, Origins),
    Ids(Vec<String>),
}

impl Places {
    /// Names some items, such as `row 3 ("Urk"), row 9 of towns.csv`.
    fn name(&self, indices: &[u64]) -> String {
        let name = |&index: &u64| match self {
            Self::Rows(_, origins) => origins.name(index),
            Self::Ids(ids) if (index as usize) < ids.len() => format!("{:?}", ids[index as usize]),
            _ => format!("number {}", index + 1),
        };
        let names = indices.iter().map(name).collect::<Vec<_>>().join(", ");
        match self {
            Self::Rows(path, _) => format!("{names} of {}", path.display()),
            Self::Ids(_) => names,
            Self::Unknown => format!("{names} of the upload"),
        }
    }

    /// Names one item, and the column that the API's `field` of it came from.
    fn name_cell(&self, index: u64, field: &str) -> String {
        let last = field.split(['.', '[']).nth(1).unwrap_or_default();
        let limit = Limit::ALL.into_iter().find(|it| [it.noun(), it.plural()].contains(&last));
        match (self, limit) {
            (Self::Rows(_, origins), Some(limit)) if let Some(column) = origins.column(limit) => {
                format!("{}, {column}", self.name(&[index]))
            }
            _ => self.name(&[index]),
        }
    }

    /// The index and the row that begin each run of one item to a row.
    pub fn runs(&self) -> Option<&[(u64, u64)]> {
        let Self::Rows(_, origins) = self else { return None };
        Some(origins.runs())
    }

    /// Whether the first `count` items stand in their file with no skipped row between them.
    pub fn are_consecutive(&self, count: u64) -> bool {
        let last = count.saturating_sub(1);
        match self {
            Self::Rows(_, origins) if origins.are_cells() => true,
            Self::Rows(_, origins) => origins.number(last) == origins.number(0) + last,
            _ => true,
        }
    }
}

impl Sources {
    /// A refused upload, with the API's field put as a flag or as a row of the user's file.
    pub fn explain(&self, status: Status) -> anyhow::Error {
        let explained = violation(&status).and_then(|(field, reason)| self.reword(&field, &reason));
        explained.map_or_else(|| from_status(status), bad_input)
    }

    /// The same for a job that was accepted and then failed.
    pub fn explain_failure(&self, failure: &Failure) -> anyhow::Error {
        if Code::from(failure.code) != Code::InvalidArgument {
            return anyhow!("the job failed: {}", failure.message);
        }
        let parts = failure.message.split_once(": ");
        let reworded = parts.and_then(|(field, reason)| self.reword(field, reason));
        let message = reworded.unwrap_or_else(|| failure.message.clone());
        // The solver ends with the same points by index, which mean nothing to the user.
        let cause = message.split("; the first points").next().unwrap_or_default();
        match &failure.point_indices[..] {
            [] => bad_input(message),
            points => bad_input(format!(
                "{cause}\nThe first points out of reach: {}",
                self.points.name(points)
            )),
        }
    }

    fn reword(&self, field: &str, reason: &str) -> Option<String> {
        if field == "upload" {
            let flags = "--earth wgs84, --within, --avoid and the limits of a plan";
            return Some(format!("{flags} need a newer server"));
        }
        let place = match (field.split(['.', '[']).next()?, index_in(field)) {
            ("points", Some(index)) => self.points.name(&[index]),
            ("sites" | "sets", Some(index)) => self.sites.name_cell(index, field),
            ("existing", Some(index)) => self.existing.name_cell(index, field),
            (flag @ ("within" | "avoid"), Some(index)) => {
                format!("polygon {} of --{flag}", index + 1)
            }
            _ => flag_for(field)?.into(),
        };
        Some(format!("{place}: {reason}"))
    }
}

/// Whether the daemon refused one item of a column.
pub fn names_an_item(status: &Status) -> bool {
    violation(status).is_some_and(|(field, _)| index_in(&field).is_some())
}

fn violation(status: &Status) -> Option<(String, String)> {
    let first = status.get_details_bad_request()?.field_violations.into_iter().next()?;
    Some((first.field, first.description))
}

/// The 12 of `points.y[12]`.
fn index_in(field: &str) -> Option<u64> {
    field.split(['[', ']']).nth(1)?.parse().ok()
}

fn flag_for(field: &str) -> Option<&'static str> {
    Some(match field {
        "radius" => "--radius",
        "smallest_radius" => "--radius smallest",
        "budget" => "--budget",
        "capacity" => "--capacity",
        "min_spacing" => "--min-spacing",
        "sites.radii" => "--sites-radius",
        "existing.radii" => "--existing-radius",
        "rectangle" => "--rectangle",
        "ellipse" => "--ellipse",
        "earth" => "--earth",
        "disks" => "--disks",
        "target_share" => "--target",
        "labels" => "--label",
        "request_id" => "--request-id",
        _ => return None,
    })
}
