//! Checks each batch of an upload as it comes, without keeping it.

use bytesize::ByteSize;
use mostpoints::admission::Precision;

use super::columns::Columns;
use super::error::{JobError, Result};
use super::footprint::Footprint;
use super::limits::{BYTES_PER_SHARE, Limits, within};
use super::question::Question;
use crate::proto::upload_part::Part;
use crate::proto::{AreaBatch, PointBatch, PointSet, SiteBatch};

const LONGEST_ID: usize = 1024;

/// What an answer's disks may take of a 4 MiB message. The spec and the rest fit beside it.
const ANSWER_BYTES: u64 = 4_000_000;

/// The most that a disk and its iteration take in an answer, less the site's id.
const BYTES_PER_DISK: u64 = 128;

/// What they take more with a cost, a radius, a capacity and a load.
const BYTES_OF_LIMITS: u64 = 48;

/// What holding a message or a set costs beyond its content.
const OVERHEAD_BYTES: usize = 128;

/// The running totals of an upload.
pub struct Tally<'a> {
    question: Question,
    precision: Precision,
    limits: &'a Limits,
    points: u64,
    /// Allowed sites, or sets.
    sites: u64,
    existing: u64,
    existing_sets: u64,
    columns: Columns,
    /// Polygons of each kind.
    within: u64,
    avoid: u64,
    longest_site_id: usize,
    upload_bytes: u64,
    footprint: Footprint,
    /// The highest point that any set names, and that set.
    highest_member: Option<(u32, u64)>,
    has_distances: Option<bool>,
}

impl<'a> Tally<'a> {
    pub fn new(question: Question, limits: &'a Limits) -> Result<Self> {
        Ok(Self {
            precision: question.precision()?,
            footprint: Footprint::of(&question),
            question,
            limits,
            points: 0,
            sites: 0,
            existing: 0,
            existing_sets: 0,
            columns: Columns::default(),
            within: 0,
            avoid: 0,
            longest_site_id: 0,
            upload_bytes: 0,
            highest_member: None,
            has_distances: None,
        })
    }

    /// Checks and counts a batch, and returns the bytes that holding it takes.
    pub fn add(&mut self, part: &Part) -> Result<usize> {
        let mut bytes = part.encoded_len() + OVERHEAD_BYTES;
        match part {
            Part::Spec(_) => return Err(JobError::invalid("spec", "an upload has one spec only")),
            Part::Points(batch) => self.add_points(batch)?,
            Part::Sites(batch) => {
                self.check_centres("sites", batch, self.sites)?;
                self.question.problem.check_sites(&batch.x, &batch.y, self.sites)?;
                self.columns.add_sites(&self.question.problem, batch)?;
                self.sites += batch.x.len() as u64;
                let longest = batch.ids.iter().map(String::len).max().unwrap_or(0);
                self.longest_site_id = self.longest_site_id.max(longest);
            }
            Part::Existing(batch) => {
                self.check_centres("existing", batch, self.existing)?;
                self.question.problem.check_existing(&batch.x, &batch.y, self.existing)?;
                self.columns.add_existing(&self.question.problem, batch)?;
                self.existing += batch.x.len() as u64;
            }
            Part::Sets(batch) => {
                batch.sets.iter().try_for_each(|set| self.add_set(set))?;
                bytes += batch.sets.len() * OVERHEAD_BYTES;
            }
            Part::Within(batch) => {
                self.within = self.check_rings("within", batch, self.within)?;
                bytes += batch.rings.len() * OVERHEAD_BYTES;
            }
            Part::Avoid(batch) => {
                self.avoid = self.check_rings("avoid", batch, self.avoid)?;
                bytes += batch.rings.len() * OVERHEAD_BYTES;
            }
        }
        self.upload_bytes += bytes as u64;
        self.check_limits()?;
        self.footprint.add(part, self.limits)?;
        Ok(bytes)
    }

    /// Makes the checks that need the whole upload, and returns the number of points.
    pub fn finish(&self) -> Result<u64> {
        if self.points == 0 {
            return Err(JobError::invalid("points", "there are no points"));
        }
        if self.question.is_sets() && self.sites == 0 {
            return Err(JobError::invalid("sets", "there are no sets"));
        }
        if let Some((point, set)) = self.highest_member
            && u64::from(point) >= self.points
        {
            let reason = format!("there is no point {point} among {}", self.points);
            return Err(JobError::invalid_at("sets", set, reason));
        }
        self.columns.finish(&self.question, self.has_distances == Some(false))?;
        self.check_answer_size()?;
        Ok(self.points)
    }

    fn check_answer_size(&self) -> Result<()> {
        let has_loads = self.question.capacity.is_some() || self.columns.has_capacities();
        let most = u64::from(self.question.most_disks());
        let disks = if self.sites > 0 { most.min(self.sites) } else { most };
        let longest = self.longest_site_id as u64;
        let more = if has_loads || self.columns.has_any() { BYTES_OF_LIMITS } else { 0 };
        let bytes = disks * (BYTES_PER_DISK + more + longest);
        within("message_size", bytes <= ANSWER_BYTES, || match self.sites {
            0 => format!("{disks} disks with their limits may not fit a 4 MiB answer"),
            _ => format!(
                "{disks} sites with ids of up to {longest} bytes may not fit a 4 MiB answer"
            ),
        })?;
        // Each has a load in the answer, and may have a share of one and the same point.
        let existing = if has_loads { self.existing + self.existing_sets } else { 0 };
        within("message_size", bytes + existing * BYTES_PER_SHARE <= ANSWER_BYTES, || {
            format!(
                "the loads of {existing} existing disks and {disks} new ones may not fit a 4 MiB answer"
            )
        })
    }

    fn add_points(&mut self, batch: &PointBatch) -> Result<()> {
        let problem = self.question.positions.as_ref().unwrap_or(&self.question.problem);
        problem.check_points(&batch.x, &batch.y, &batch.weights, self.points)?;
        if self.question.positions.is_some() && batch.weights.len() != batch.x.len() {
            return Err(JobError::invalid("points.weights", "with sets each point needs a weight"));
        }
        self.precision.check_points(&batch.x, &batch.y, &batch.weights, self.points)?;
        check_ids("points", &batch.ids, batch.len(), self.points)?;
        self.points += batch.len() as u64;
        Ok(())
    }

    fn check_centres(&self, field: &str, batch: &SiteBatch, first: u64) -> Result<()> {
        if self.question.is_sets() {
            let reason =
                "centres do not combine with sets: each set is a site, and can be existing";
            return Err(JobError::invalid(field, reason));
        }
        check_ids(field, &batch.ids, batch.x.len(), first)
    }

    /// Takes and returns the number of polygons so far.
    fn check_rings(&self, field: &'static str, batch: &AreaBatch, mut count: u64) -> Result<u64> {
        for ring in &batch.rings {
            count += u64::from(ring.begins_polygon());
            let Some(polygon) = count.checked_sub(1) else {
                return Err(JobError::invalid_at(field, 0, "the first ring must begin a polygon"));
            };
            self.question.problem.check_ring(field, &ring.x, &ring.y, polygon)?;
            self.precision.check_ring(field, &ring.x, polygon)?;
            self.precision.check_ring(field, &ring.y, polygon)?;
        }
        Ok(count)
    }

    fn add_set(&mut self, set: &PointSet) -> Result<()> {
        if !self.question.is_sets() {
            let reason = "sets do not combine with coordinates: they need SPACE_SETS";
            return Err(JobError::invalid("sets", reason));
        }
        self.sites += u64::from(!set.continues);
        let Some(index) = self.sites.checked_sub(1) else {
            return Err(JobError::invalid_at("sets.continues", 0, "there is no set before it"));
        };
        check_id("sets.id", &set.id, index)?;
        if !set.continues {
            self.columns.add_set(&self.question, set)?;
            self.existing_sets += u64::from(set.existing);
        }
        self.longest_site_id = self.longest_site_id.max(set.id.len());
        let highest = set.points.iter().max().map(|&point| (point, index));
        self.highest_member = self.highest_member.max(highest);

        let refuse = |reason| Err(JobError::invalid_at("sets.distances", index, reason));
        let (points, distances) = (set.points.len(), set.distances.len());
        if distances > 0 && distances != points {
            return refuse(format!("{distances} distances for {points} points"));
        }
        if points > 0 && *self.has_distances.get_or_insert(distances > 0) != (distances > 0) {
            return refuse("either every set has distances or none does".into());
        }
        match set.distances.iter().find(|distance| !(0.0..f64::INFINITY).contains(distance)) {
            Some(bad) => refuse(format!("a distance must be finite and not negative, not {bad}")),
            None => Ok(()),
        }
    }

    fn check_limits(&self) -> Result<()> {
        let Limits { points, sites, upload_size, .. } = *self.limits;
        within("max_points", self.points <= points, || {
            format!("a job may have at most {points} points")
        })?;
        within("max_sites", self.sites + self.existing <= sites, || {
            format!("a job may have at most {sites} sites, sets and existing disks")
        })?;
        within("max_upload_size", self.upload_bytes <= upload_size, || {
            format!("an upload may take at most {}", ByteSize(upload_size))
        })
    }
}

fn check_ids(batch: &str, ids: &[String], rows: usize, first: u64) -> Result<()> {
    let field = format!("{batch}.ids");
    if !ids.is_empty() && ids.len() != rows {
        return Err(JobError::invalid(&field, format!("{} ids for {rows} rows", ids.len())));
    }
    (first..).zip(ids).try_for_each(|(index, id)| check_id(&field, id, index))
}

fn check_id(field: &str, id: &str, index: u64) -> Result<()> {
    if id.len() > LONGEST_ID {
        let reason = format!("an id may be at most {LONGEST_ID} bytes long, not {}", id.len());
        return Err(JobError::invalid_at(field, index, reason));
    }
    Ok(())
}

impl PointBatch {
    /// How many points it holds. Those of a problem of sets have weights alone.
    pub(super) fn len(&self) -> usize {
        self.x.len().max(self.weights.len())
    }
}
