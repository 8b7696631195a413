//! `--assignments`: a CSV row for each point, with the disk that covers it, or for each share of it.

use std::fmt::{Display, Write as _};
use std::io::Write;

use tonic::Streaming;

use super::csv::inert;
use super::repeats::{Repeat, Repeats};
use crate::cli::answer::{Answer, site_name};
use crate::cli::connect::Client;
use crate::cli::error::from_status;
use crate::cli::sources::Sources;
use crate::cli::terminal;
use crate::cli::text::difference;
use crate::proto::{self, AssignmentBatch, Space};

/// Less than this of a point is the rounding of its shares.
const LEAST_REMAINDER: f64 = 1e-12;

/// A job's points in upload order, each with its disk.
pub struct AssignmentStream {
    stream: Streaming<proto::ListAssignmentsResponse>,
    /// The existing disks. They are all here once the first points are.
    pub existing: proto::SiteBatch,
}

impl AssignmentStream {
    pub async fn open(client: &Client, answer: &Answer) -> anyhow::Result<Self> {
        // The job may have moved on from an answer so far.
        let is_final = answer.solution.stop_reason() != proto::StopReason::Unfinished;
        let solution = (!is_final).then(|| answer.solution.clone());
        let job_id = answer.job_id.clone();
        let request = proto::ListAssignmentsRequest { job_id, include_points: true, solution };
        let response = client.clone().list_assignments(request).await.map_err(from_status)?;
        Ok(Self { stream: response.into_inner(), existing: proto::SiteBatch::default() })
    }

    pub async fn next(&mut self) -> anyhow::Result<Option<AssignmentBatch>> {
        while let Some(response) = self.stream.message().await.map_err(from_status)? {
            if let Some(batch) = response.existing {
                // Ids are optional in each batch, and must stay beside their centres.
                let before = self.existing.x.len().max(self.existing.ids.len());
                self.existing.ids.resize(before, String::new());
                self.existing.ids.extend(batch.ids);
                self.existing.x.extend(batch.x);
                self.existing.y.extend(batch.y);
                self.existing.radii.extend(batch.radii);
            }
            if response.assignments.is_some() {
                return Ok(response.assignments);
            }
        }
        Ok(None)
    }
}

pub async fn write(
    client: &Client,
    answer: &Answer,
    sources: &Sources,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let mut rows = RowWriter { writer: csv::Writer::from_writer(out), scratch: String::new() };
    let distance = if answer.space() == Space::Earth { "distance_m" } else { "distance" };
    let titles = ["id", "status", "disk", "site", distance, "weight"];
    let has_shares = answer.has_capacities();
    let titles = titles.into_iter().chain(has_shares.then_some("share"));
    rows.writer.write_record(titles.chain(answer.axes().into_iter().flatten()))?;

    let new_sites: Vec<_> =
        answer.disks().map(|(_, disk, centre)| site_name(&disk.site_id, &centre)).collect();
    let mut stream = AssignmentStream::open(client, answer).await?;
    let mut has_ids = false;
    let mut repeats = Ok(Repeats::default());
    while let Some(batch) = stream.next().await? {
        has_ids |= !batch.ids.is_empty();
        repeats = repeats.and_then(|mut seen: Repeats| {
            batch.ids.iter().try_for_each(|id| seen.add(id)).map(|()| seen)
        });
        for Portion { at, disk, distance, share } in portions(&batch) {
            let number = disk.unsigned_abs() as usize;
            let (status, prefix, site) = match disk {
                0 => ("uncovered", "", None),
                1.. => ("new", "", new_sites.get(number - 1).and_then(Option::as_ref)),
                _ => ("existing", "E", stream.existing.ids.get(number - 1)),
            };
            match batch.ids.get(at) {
                Some(id) => rows.text(id)?,
                None => rows.value(Some(batch.first_index + at as u64 + 1))?,
            }
            rows.text(status)?;
            rows.value((disk != 0).then_some(format_args!("{prefix}{number}")))?;
            rows.text(site.map_or("", String::as_str))?;
            rows.value(distance.filter(|_| disk != 0))?;
            rows.value(batch.weights.get(at).or(Some(&1.0)))?;
            if has_shares {
                rows.value(Some(share))?;
            }
            if answer.axes().is_some() {
                rows.value(batch.x.get(at))?;
                rows.value(batch.y.get(at))?;
            }
            rows.writer.write_record(None::<&[u8]>)?;
        }
    }
    if !has_ids && !sources.points.are_consecutive(answer.solution.points) {
        terminal::warn(
            "the points have no ids, so --assignments numbers them as read, which is not their \
             order of rows in the file; name a column with --id to join on",
        );
    }
    warn_of_repeats(repeats.and_then(Repeats::finish));
    Ok(rows.writer.flush()?)
}

/// What one disk serves of a point or, with disk 0, what none does.
struct Portion {
    /// The point's place in its batch.
    at: usize,
    disk: i32,
    distance: Option<f64>,
    share: f64,
}

/// The portions of each point in turn, whose shares add up to 1.
fn portions(batch: &AssignmentBatch) -> impl Iterator<Item = Portion> {
    let (mut at, mut next, mut served) = (0, 0, 0.0);
    std::iter::from_fn(move || {
        loop {
            let (&nearest, point) = (batch.disks.get(at)?, batch.first_index + at as u64);
            if let Some(all) =
                batch.shares.as_ref().filter(|it| it.points.get(next) == Some(&point))
            {
                let (&disk, &share) = (all.disks.get(next)?, all.shares.get(next)?);
                let distance = all.distances.get(next).copied();
                (next, served) = (next + 1, served + share);
                return Some(Portion { at, disk, distance, share });
            }
            let (disk, share) =
                if served == 0.0 { (nearest, 1.0) } else { (0, difference(1.0, served)) };
            let rest = Portion { at, disk, distance: batch.distances.get(at).copied(), share };
            (at, served) = (at + 1, 0.0);
            if share > LEAST_REMAINDER {
                return Some(rest);
            }
        }
    })
}

/// A check that failed, as for want of a temporary folder, is no reason to lose the rows.
fn warn_of_repeats(found: std::io::Result<Option<Repeat>>) {
    let doubt = match found {
        Ok(None) => return,
        Ok(Some(Repeat::Of(id))) => format!("ids repeat (the first is {id:?})"),
        Ok(Some(Repeat::Distant)) => "ids repeat".into(),
        Err(error) => format!("ids may repeat (the check failed: {error})"),
    };
    terminal::warn(&format!(
        "{doubt}, so a join of --assignments on them would multiply rows; name a unique column \
         with --id"
    ));
}

/// Writes cells without allocating, since there may be a hundred million rows.
struct RowWriter<W: Write> {
    writer: csv::Writer<W>,
    scratch: String,
}

impl<W: Write> RowWriter<W> {
    fn text(&mut self, text: &str) -> anyhow::Result<()> {
        Ok(self.writer.write_field(inert(text).as_bytes())?)
    }

    fn value(&mut self, value: Option<impl Display>) -> anyhow::Result<()> {
        self.scratch.clear();
        if let Some(value) = value {
            write!(self.scratch, "{value}")?;
        }
        Ok(self.writer.write_field(&self.scratch)?)
    }
}
