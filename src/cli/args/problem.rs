//! The flags that state a problem, shared by `solve` and `submit`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum};

use super::limits::{LimitArgs, in_unit_of};
use super::search::SearchArgs;
use super::units::{self, Length, Radius};
use crate::cli::error::bad_input;
use crate::proto::{self, Space, problem::Shape};
use crate::read::{CentresFile, Limit, ReadArgs};

#[derive(Args, Debug)]
#[command(
    group(ArgGroup::new("input").required(true).multiple(true).args(["file", "distances", "from"])),
    group(ArgGroup::new("shape").args(["radius", "rectangle", "ellipse"])),
    group(ArgGroup::new("size").multiple(true).args(["radius", "rectangle", "ellipse", "sites_radius"])),
    group(ArgGroup::new("goal").multiple(true).args(["disks", "target", "budget"])),
)]
pub struct ProblemArgs {
    /// The points: CSV, XLSX, GeoJSON, Shapefile, GeoPackage, GeoParquet, FlatGeobuf, GeoTIFF, KML,
    /// GPX or TSPLIB. "-" is standard input
    #[arg(requires_all = ["size", "goal"])]
    pub file: Option<PathBuf>,

    /// Ask again of the input of this job on the server, in place of any file. Flags that are not
    /// given keep that job's values
    #[arg(long, value_name = "JOB", conflicts_with_all = ["file", "distances", "sites", "existing", "within", "avoid", "ReadArgs"])]
    pub from: Option<String>,

    #[command(flatten)]
    pub question: QuestionArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub queue: QueueArgs,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "The problem")]
pub struct QuestionArgs {
    /// How far a disk reaches. On the Earth: metres, or 15km, 3mi, 500ft, 1.5deg. "smallest" finds
    /// the least at which --disks reach --target
    #[arg(short, long, value_name = "R", value_parser = units::radius, allow_hyphen_values = true)]
    radius: Option<Radius>,

    /// How distance on the ground is measured [default: sphere]
    #[arg(long, value_enum, value_name = "FIGURE", conflicts_with = "distances")]
    earth: Option<Earth>,

    /// The most disks to place
    #[arg(short = 'm', long, value_name = "M")]
    #[arg(value_parser = units::disk_count, allow_negative_numbers = true)]
    disks: Option<u32>,

    /// Place the fewest disks, or the cheapest sites, that cover this share, such as 95%. --disks
    /// is then a cap
    #[arg(long, value_name = "SHARE", value_parser = units::target, allow_hyphen_values = true)]
    target: Option<f64>,

    /// Put centres only on these sites
    #[arg(long, value_name = "FILE")]
    pub sites: Option<PathBuf>,

    /// Put centres only in these polygons, or on their edges
    #[arg(long, value_name = "FILE", conflicts_with = "distances")]
    pub within: Option<PathBuf>,

    /// Keep centres out of these polygons. Their edges are allowed
    #[arg(long, value_name = "FILE", conflicts_with = "distances")]
    pub avoid: Option<PathBuf>,

    /// The centres of disks that are there already
    #[arg(long, value_name = "FILE")]
    pub existing: Option<PathBuf>,

    /// A table of site,point,distance[,weight], or a matrix. The file of points is then optional
    #[arg(long, value_name = "FILE", conflicts_with_all = ["rectangle", "ellipse", "tolerance"])]
    #[arg(requires_all = ["size", "goal"])]
    pub distances: Option<PathBuf>,

    /// Place rectangles of this full width and height, in the plane
    #[arg(long, value_name = "WxH", value_parser = units::size, allow_hyphen_values = true)]
    rectangle: Option<[f64; 2]>,

    /// Place ellipses of this full width and height, in the plane
    #[arg(long, value_name = "AxB", value_parser = units::size, allow_hyphen_values = true)]
    ellipse: Option<[f64; 2]>,

    /// Turn the rectangles or ellipses anticlockwise from the x axis
    #[arg(long, value_name = "DEGREES", conflicts_with = "radius")]
    #[arg(value_parser = units::angle, allow_hyphen_values = true)]
    angle: Option<f64>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Earth {
    Sphere,
    Wgs84,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "The job, on a server")]
pub struct QueueArgs {
    /// A label to find the job by. May be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = units::label)]
    labels: Vec<(String, String)>,

    /// Jobs of higher priority run first [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    priority: Option<i32>,

    /// Makes a retry safe: a second job with this id is the first one again
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
}

impl QueueArgs {
    /// The first of these flags that was given.
    pub fn first_given(&self) -> Option<&'static str> {
        let label = (!self.labels.is_empty()).then_some("--label");
        let request_id = self.request_id.as_ref().map(|_| "--request-id");
        label.or(self.priority.map(|_| "--priority")).or(request_id)
    }
}

impl ProblemArgs {
    /// Every file that is read.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        let QuestionArgs { distances, sites, existing, within, avoid, .. } = &self.question;
        [&self.file, distances, sites, existing, within, avoid]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    /// Lets names such as `<points>` stand for the frames of the Python program that started this one.
    pub fn with_frames(mut self) -> Self {
        self.read.has_frames = true;
        self
    }

    pub fn read_flags(&self) -> ReadArgs {
        let mut flags = self.read.clone();
        flags.has_bare_lengths = match self.question.radius {
            _ if self.question.distances.is_some() => false,
            Some(radius) => matches!(radius, Radius::Of(Length::Bare(_))),
            None => !self.read.names_limit(Limit::Radius),
        };
        flags.has_common_radius = self.question.radius.is_some();
        flags.has_common_capacity = self.limits.capacity.is_some();
        flags
    }

    /// Refuses, before any file is read, the limits that the files cannot answer.
    pub fn check_limits(&self) -> anyhow::Result<()> {
        let has = |which, limit| self.read.column_of(which, limit).is_some();
        let is_smallest = matches!(self.question.radius, Some(Radius::Smallest));
        let is_table = self.question.distances.is_some();
        let refusal = if self.limits.budget.is_some() && !has(CentresFile::Sites, Limit::Cost) {
            "--budget needs sites with costs: give --sites FILE and --sites-cost COLUMN"
        } else if self.limits.min_spacing.is_some() && self.question.sites.is_none() {
            "--min-spacing does not combine with free disks: give --sites, which may be the file \
             of points"
        } else if is_smallest && has(CentresFile::Sites, Limit::Radius) {
            "--radius smallest does not combine with --sites-radius"
        } else if is_smallest && is_table && has(CentresFile::Existing, Limit::Radius) {
            "--radius smallest does not combine with --existing-radius in a table of distances"
        } else {
            return Ok(());
        };
        Err(bad_input(refusal))
    }

    /// Whether `--radius` is given though every disk has its own.
    pub fn is_radius_idle(&self) -> bool {
        let has_radii = |which| self.read.column_of(which, Limit::Radius).is_some();
        self.question.radius.is_some()
            && has_radii(CentresFile::Sites)
            && (self.question.existing.is_none() || has_radii(CentresFile::Existing))
    }

    /// The job, once the files have told where the points lie.
    pub fn spec(&self, space: Space, source_crs: String) -> anyhow::Result<proto::JobSpec> {
        let problem = proto::Problem { space: space.into(), source_crs, ..Default::default() };
        self.spec_over(proto::JobSpec { problem: Some(problem), ..Default::default() })
    }

    /// The job that differs from another by the flags that are given. It has its own request id.
    pub fn spec_over(&self, base: proto::JobSpec) -> anyhow::Result<proto::JobSpec> {
        let (asked, labels) = (base.problem.unwrap_or_default(), label_map(&self.queue.labels)?);
        let needs_units = asked.source_crs == proto::SKY && !self.read.names_a_system();
        let in_unit = |flag, length| in_unit_of(asked.space(), needs_units, flag, length);
        let disk = self.question.radius.map(|radius| match radius {
            Radius::Of(length) => in_unit("--radius", length).map(Shape::Radius),
            Radius::Smallest => Ok(Shape::SmallestRadius(true)),
        });
        let disk = disk.transpose()?.filter(|_| !self.is_radius_idle());
        let spacing = self.limits.min_spacing.map(|length| in_unit("--min-spacing", length));
        let problem = proto::Problem {
            shape: self.question.shape(asked.space(), disk, asked.shape)?,
            budget: self.limits.budget.or(asked.budget),
            capacity: self.limits.capacity.or(asked.capacity),
            min_spacing: spacing.transpose()?.or(asked.min_spacing).filter(|&it| it > 0.0),
            earth: self.question.earth(&asked)?.into(),
            disks: self.question.disks.unwrap_or(asked.disks),
            target_share: self.question.target.or(asked.target_share),
            options: Some(self.search.options(asked.options.unwrap_or_default())?),
            ..asked
        };
        Ok(proto::JobSpec {
            problem: Some(problem),
            request_id: self.queue.request_id.clone().unwrap_or_default(),
            labels: if labels.is_empty() { base.labels } else { labels },
            priority: self.queue.priority.unwrap_or(base.priority),
            require_end: true,
        })
    }
}

impl QuestionArgs {
    fn earth(&self, asked: &proto::Problem) -> anyhow::Result<proto::Earth> {
        match self.earth {
            None => Ok(asked.earth()),
            Some(_) if asked.space() != Space::Earth => Err(bad_input(
                "--earth needs places on the Earth, but these points are x and y in a plane, or \
                 have no coordinates: leave it out, or name their coordinate system with --crs",
            )),
            Some(Earth::Wgs84) if asked.source_crs == proto::SKY => Err(bad_input(
                "--earth wgs84 is for the ground, but these points are in the sky: leave it out",
            )),
            Some(Earth::Sphere) => Ok(proto::Earth::Sphere),
            Some(Earth::Wgs84) => Ok(proto::Earth::Wgs84),
        }
    }

    fn shape(
        &self,
        space: Space,
        disk: Option<Shape>,
        base: Option<Shape>,
    ) -> anyhow::Result<Option<Shape>> {
        let angle_degrees = self.angle.unwrap_or(match base {
            Some(Shape::Rectangle(extent) | Shape::Ellipse(extent)) => extent.angle_degrees,
            _ => 0.0,
        });
        let extent = |[width, height]: [f64; 2]| proto::Extent { width, height, angle_degrees };
        let turned = |before| proto::Extent { angle_degrees, ..before };
        let (flag, shape) = match (self.rectangle, self.ellipse, base) {
            (Some(size), ..) => ("--rectangle", Shape::Rectangle(extent(size))),
            (_, Some(size), _) => ("--ellipse", Shape::Ellipse(extent(size))),
            _ if disk.is_some() => return Ok(disk),
            (.., Some(Shape::Rectangle(before))) => {
                return Ok(Some(Shape::Rectangle(turned(before))));
            }
            (.., Some(Shape::Ellipse(before))) => return Ok(Some(Shape::Ellipse(turned(before)))),
            _ if self.angle.is_some() => {
                return Err(bad_input("--angle cannot turn that job's disks"));
            }
            _ => return Ok(base),
        };
        if space == Space::Sets {
            return Err(bad_input(format!("{flag} needs coordinates, and that job has none")));
        }
        if space != Space::Plane {
            return Err(bad_input(format!(
                "{flag} works only in the plane, but these points are on the Earth: \
                 use --radius, or take their coordinates as flat with --crs plane"
            )));
        }
        Ok(Some(shape))
    }
}

pub fn label_map(labels: &[(String, String)]) -> anyhow::Result<BTreeMap<String, String>> {
    let mut map = BTreeMap::new();
    for (key, value) in labels {
        if map.insert(key.clone(), value.clone()).is_some() {
            return Err(bad_input(format!("--label gives {key:?} twice")));
        }
    }
    Ok(map)
}
