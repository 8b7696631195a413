//! A job's answer, checked once so that every output can rely on it.

use anyhow::{Context, bail};

use super::aim::Aim;
use super::sources::Sources;
use super::terminal;
use super::text::{number, seven_digits, significant};
use crate::proto::{self, JobState, Space, problem::Shape};
use crate::read::{Crs, METRES_PER_DEGREE};

pub struct Answer {
    pub job_id: String,
    pub problem: proto::Problem,
    pub solution: proto::Solution,
    /// The system of the user's file, if that is not longitude and latitude.
    pub crs: Option<Crs>,
    /// The existing disks may have radii of their own. Only the process that sent them can tell.
    pub has_existing_radii: bool,
    /// For an answer that is of more points than its job holds: how many the sift kept.
    pub sifted_to: Option<u64>,
}

impl Answer {
    /// The job's answer, or the reason that it has none.
    pub fn of(job: proto::Job, sources: &Sources) -> anyhow::Result<Self> {
        match (&job.failure, &job.solution) {
            (Some(failure), None) => return Err(sources.explain_failure(failure)),
            (Some(failure), _) => terminal::warn(&format!("the job failed: {}", failure.message)),
            (None, _) => {}
        }
        let state = job.state();
        let Some(solution) = job.solution else {
            match state {
                JobState::Cancelled => bail!("the job was cancelled before it had an answer"),
                _ => bail!("the server returned no answer"),
            }
        };
        let problem = job.spec.and_then(|spec| spec.problem).context("the job has no problem")?;
        // Another client may have put anything here; longitude and latitude stand without it.
        let crs = match problem.space() {
            Space::Earth if !["", proto::SKY].contains(&problem.source_crs.as_str()) => {
                problem.source_crs.parse().ok()
            }
            _ => None,
        };
        Ok(Self {
            job_id: job.id,
            problem,
            solution,
            crs,
            has_existing_radii: sources.has_existing_radii,
            sifted_to: None,
        })
    }

    pub fn space(&self) -> Space {
        self.problem.space()
    }

    pub fn aim(&self) -> Aim {
        Aim::of(&self.problem, Some(&self.solution))
    }

    /// Whether disks serve only so much, and so share points.
    pub fn has_capacities(&self) -> bool {
        self.problem.capacity.is_some()
            || !self.solution.existing_loads.is_empty()
            || self.solution.disks.iter().any(|disk| disk.load.is_some())
    }

    /// What a disk does for its points.
    pub fn verb(&self) -> &'static str {
        if self.has_capacities() { "serve" } else { "cover" }
    }

    /// The shape of the disks that have no radius of their own.
    pub fn shape(&self) -> Option<Shape> {
        shape(&self.problem, Some(&self.solution))
    }

    /// The names of a position's two coordinates. Sets have none.
    pub fn axes(&self) -> Option<[&'static str; 2]> {
        match self.space() {
            Space::Earth => Some(["lon", "lat"]),
            Space::Plane => Some(["x", "y"]),
            Space::Sets | Space::Unspecified => None,
        }
    }

    /// The figure that distances on the ground are measured on, for a program.
    pub fn earth(&self) -> Option<&'static str> {
        let figure = if self.problem.is_wgs84() { "wgs84" } else { "sphere" };
        (self.space() == Space::Earth).then_some(figure)
    }

    /// The unit of every length, for a program.
    pub fn unit(&self) -> &'static str {
        if self.space() == Space::Earth { "m" } else { "input" }
    }

    pub fn length(&self, value: f64) -> String {
        length_in(&self.problem, value)
    }

    /// A weight for a person. A raster's have fifteen digits, of which few mean anything.
    pub fn weight(&self, value: f64) -> String {
        self.rounded(value, f64::round)
    }

    /// The same for an upper bound, which stays true.
    pub fn bound(&self, value: f64) -> String {
        self.rounded(value, f64::ceil)
    }

    /// To the seventh digit of the total, but keeping cents, whole numbers and three digits.
    fn rounded(&self, value: f64, direction: fn(f64) -> f64) -> String {
        let decimals = |of: f64, digits: f64| digits - 1.0 - of.log10().floor();
        let decimals = decimals(self.solution.total_weight, 7.0).max(decimals(value, 3.0)).max(0.0);
        let written = value.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
        if written as f64 <= decimals.max(2.0) {
            return number(value);
        }
        let scale = 10f64.powf(decimals);
        number(significant(direction(value * scale) / scale, 15))
    }

    /// What is placed.
    pub fn noun(&self) -> &'static str {
        match (self.space(), self.problem.shape) {
            (Space::Sets, _) => "site",
            (_, Some(Shape::Rectangle(_))) => "rectangle",
            (_, Some(Shape::Ellipse(_))) => "ellipse",
            _ => "disk",
        }
    }

    /// The shape's full width and height and its angle, as asked for or as found.
    pub fn extent(&self) -> proto::Extent {
        self.extent_of(&proto::Disk::default())
    }

    /// The same for a disk that may have its own radius.
    pub fn extent_of(&self, disk: &proto::Disk) -> proto::Extent {
        match disk.radius.map(Shape::Radius).or(self.shape()) {
            Some(Shape::Rectangle(extent) | Shape::Ellipse(extent)) => extent,
            Some(Shape::Radius(radius)) => {
                proto::Extent { width: 2.0 * radius, height: 2.0 * radius, angle_degrees: 0.0 }
            }
            None | Some(Shape::SmallestRadius(_)) => proto::Extent::default(),
        }
    }

    /// The share by which `--tolerance` let the shapes grow.
    pub fn tolerance(&self) -> f64 {
        let options = self.problem.options.filter(|_| self.aim() != Aim::SmallestRadius);
        options.map_or(0.0, |options| options.tolerance)
    }

    /// A centre in the system of the user's file.
    pub fn in_source_crs(&self, centre: &proto::Centre) -> Option<(f64, f64)> {
        self.crs.as_ref()?.project(centre.x, centre.y)
    }

    /// The new disks with their centres, numbered from 1.
    pub fn disks(&self) -> impl Iterator<Item = (u64, &proto::Disk, proto::Centre)> {
        let numbered = (1..).zip(&self.solution.disks);
        numbered.map(|(number, disk)| (number, disk, disk.centre.unwrap_or_default()))
    }
}

/// A job's shape, with the smallest radius once there is one.
pub fn shape(problem: &proto::Problem, solution: Option<&proto::Solution>) -> Option<Shape> {
    solution.and_then(|solution| solution.radius).map(Shape::Radius).or(problem.shape)
}

/// A length for a person, in the problem's unit.
pub fn length_in(problem: &proto::Problem, value: f64) -> String {
    if problem.source_crs == proto::SKY {
        return format!("{}°", number(significant(value / METRES_PER_DEGREE, 6)));
    }
    length(value, problem.space(), if problem.space() == Space::Earth { 9 } else { 12 })
}

/// A radius that was found, with `ceil`, or a bound on it, with `floor`: either stays true.
pub fn found_radius(problem: &proto::Problem, value: f64, direction: fn(f64) -> f64) -> String {
    match problem.source_crs == proto::SKY {
        true => format!("{}°", number(seven_digits(value / METRES_PER_DEGREE, direction))),
        false => length_in(problem, seven_digits(value, direction)),
    }
}

/// A length for a person, to so many digits. Only the Earth has a unit to add.
pub fn length(value: f64, space: Space, digits: usize) -> String {
    match space {
        Space::Earth if value >= 1000.0 => {
            format!("{} km", number(significant(value / 1000.0, digits)))
        }
        Space::Earth => format!("{} m", number(significant(value, digits))),
        _ => number(significant(value, digits)),
    }
}

/// The site's own id, or else its place in the list of sites, counted from 1.
pub fn site_name(id: &str, centre: &proto::Centre) -> Option<String> {
    match id {
        "" => centre.site_index.map(|index| (u64::from(index) + 1).to_string()),
        id => Some(id.into()),
    }
}

/// The last word of a protobuf enum's name, such as `time_limit`.
pub fn enum_word(full_name: &str, prefix: &str) -> String {
    full_name.trim_start_matches(prefix).to_lowercase()
}

pub fn job_state(job: &proto::Job) -> String {
    enum_word(job.state().as_str_name(), "JOB_STATE_")
}

/// Its state, and its place if it waits.
pub fn job_standing(job: &proto::Job) -> String {
    match job.queue_position {
        0 => job_state(job),
        place => format!("number {place} in the queue"),
    }
}

pub fn has_coordinates(job: &proto::Job) -> bool {
    job.problem().space() != Space::Sets
}
