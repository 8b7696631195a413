//! Streams the user's files to the daemon. The reader parses ahead on threads of its own while
//! the runtime sends, and short queues between them bound the memory.

mod areas;
mod call;
mod messages;
mod table;

use std::path::{Path, PathBuf};

use anyhow::Context;

pub use call::Call;

use super::args::ProblemArgs;
use super::error::bad_input;
use super::sources::{Places, Sources};
use super::{progress, terminal};
use crate::proto::{self, Space, problem::Shape, upload_part::Part};
use crate::read::{self, AreasFile, Batch, CentresFile, DistanceTable, Limit, ReadArgs, Reader};

/// A problem whose files are open, and fit its flags.
pub struct Upload {
    spec: proto::JobSpec,
    content: Content,
    areas: Vec<(AreasFile, Reading)>,
    flags: ReadArgs,
}

/// Polygons, which are read beside the points.
type Reading = std::thread::JoinHandle<Result<read::Areas, read::ReadError>>;

enum Content {
    Files(Vec<OpenFile>),
    /// With the file of `--sites`.
    Table(Box<DistanceTable>, Option<PathBuf>),
}

struct OpenFile {
    path: PathBuf,
    /// `None` for the points.
    role: Option<CentresFile>,
    reader: Reader,
}

impl Upload {
    pub fn open(args: &ProblemArgs) -> anyhow::Result<Self> {
        if args.inputs().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(bad_input("only one file can be \"-\", standard input"));
        }
        args.check_limits()?;
        if args.is_radius_idle() {
            terminal::warn("--radius has no effect, since every disk has a radius of its own");
        }
        let flags = args.read_flags();
        let (sites, existing) = (args.question.sites.as_deref(), args.question.existing.as_deref());
        if let Some(path) = &args.question.distances {
            let mut spec = args.spec(Space::Sets, String::new())?;
            let radius = match spec.problem.as_ref().and_then(|problem| problem.shape) {
                Some(Shape::Radius(radius)) => radius,
                _ => f64::INFINITY,
            };
            let points = args.file.as_deref();
            let table = read::read_distances(path, radius, points, sites, existing, &flags)?;
            if let Some((problem, positions)) = spec.problem.as_mut().zip(table.positions.as_ref())
            {
                problem.set_point_space(space_of(positions.space));
            }
            let content = Content::Table(table.into(), sites.map(Into::into));
            return Ok(Self { spec, content, areas: Vec::new(), flags });
        }

        let path = args.file.clone().context("the file of points is missing")?;
        let reader = Reader::points(&path, &flags)?;
        let frame = reader.frame().clone();
        let source_crs = match &frame.crs {
            _ if frame.is_sky => proto::SKY.into(),
            crs => crs.as_ref().map(ToString::to_string).unwrap_or_default(),
        };
        let spec = args.spec(space_of(frame.space), source_crs)?;
        let mut files = vec![OpenFile { path, role: None, reader }];
        for (path, role) in [(sites, CentresFile::Sites), (existing, CentresFile::Existing)] {
            if let Some(path) = path {
                let reader = Reader::centres(path, role, &flags, &frame)?;
                files.push(OpenFile { path: path.into(), role: Some(role), reader });
            }
        }
        let mut areas = Vec::new();
        for (path, which) in
            [(&args.question.within, AreasFile::Within), (&args.question.avoid, AreasFile::Avoid)]
        {
            if let Some(path) = path {
                let (path, flags, frame) = (path.clone(), flags.clone(), frame.clone());
                let read = move || read::read_areas(&path, which, &flags, &frame);
                areas.push((which, std::thread::Builder::new().spawn(read)?));
            }
        }
        Ok(Self { spec, content: Content::Files(files), areas, flags })
    }

    /// Sends everything, and says on standard error what was read.
    pub async fn send(self, mut call: Call) -> anyhow::Result<Sent> {
        let has_existing_radii = self.flags.names_limit(Limit::Radius);
        let mut sources = Sources { has_existing_radii, ..Sources::default() };
        let problem = self.spec.problem.clone().unwrap_or_default();
        call.send(Part::Spec(self.spec)).await;
        if self.flags.names_limits() || is_recent(&problem) {
            // An older daemon would pass over these fields and answer another question, but refuses
            // this part.
            call.send(Part::Avoid(proto::AreaBatch::default())).await;
        }
        match self.content {
            Content::Table(table, sites) => {
                describe(&table.description, &table.warnings);
                table::send(*table, sites, problem.capacity, &mut call, &mut sources).await;
            }
            Content::Files(files) => {
                for file in files {
                    send_file(file, &mut call, &mut sources).await?;
                }
            }
        }
        for (which, reading) in self.areas {
            let areas = reading.join().ok().context("the reading of polygons broke off")??;
            describe(&areas.description, &areas.warnings);
            areas::send(&areas, which, &mut call).await;
        }
        Ok(Sent { call, sources })
    }
}

/// An upload that lacks only its end. Dropping it leaves nothing on the daemon.
pub struct Sent {
    call: Call,
    sources: Sources,
}

impl Sent {
    /// Ends the upload, and returns once the job is durable.
    pub async fn commit(self) -> anyhow::Result<(proto::Job, Sources)> {
        let response = self.call.finish().await.map_err(|status| self.sources.explain(status))?;
        let proto::SubmitJobResponse { job, warnings } = response.into_inner();
        warnings.iter().for_each(|warning| terminal::warn(warning));
        // A warning means that the job is an earlier one, whose rows may not be these files'.
        let sources = if warnings.is_empty() { self.sources } else { Sources::default() };
        Ok((job.context("the server returned no job")?, sources))
    }
}

async fn send_file(file: OpenFile, call: &mut Call, sources: &mut Sources) -> anyhow::Result<()> {
    let OpenFile { path, role, mut reader } = file;
    let bar = progress::upload(&path, reader.total_bytes());
    while let Some(Batch { x, y, weights, ids, limits }) = reader.next_batch()? {
        let [costs, radii, capacities] = limits;
        let centres = |x, y, ids| proto::SiteBatch { x, y, ids, costs, radii, capacities };
        let part = match role {
            None => Part::Points(proto::PointBatch { x, y, weights, ids }),
            Some(CentresFile::Existing) => Part::Existing(centres(x, y, ids)),
            Some(CentresFile::Sites) => {
                sources.site_ids.extend_from_slice(&ids);
                Part::Sites(centres(x, y, ids))
            }
        };
        call.send(part).await;
        if !call.wants_more() {
            return Ok(());
        }
        bar.set_position(reader.bytes_read());
    }
    bar.finish_and_clear();
    let summary = reader.finish();
    describe(&summary.description, &summary.warnings);
    let places = match role {
        None => &mut sources.points,
        Some(CentresFile::Sites) => &mut sources.sites,
        Some(CentresFile::Existing) => &mut sources.existing,
    };
    *places = Places::Rows(path, summary.origins);
    Ok(())
}

/// Whether it has a field that an older daemon does not know.
fn is_recent(problem: &proto::Problem) -> bool {
    problem.is_wgs84()
        || problem.budget.or(problem.capacity).or(problem.min_spacing).is_some()
        || matches!(problem.shape, Some(Shape::SmallestRadius(_)))
}

fn space_of(space: read::Space) -> Space {
    match space {
        read::Space::Plane => Space::Plane,
        read::Space::Earth => Space::Earth,
    }
}

fn describe(description: &str, warnings: &[String]) {
    terminal::note(description);
    warnings.iter().for_each(|warning| terminal::warn(warning));
}
