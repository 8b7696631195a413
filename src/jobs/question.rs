//! Reads a job's spec as the solver's problem and options.

use std::collections::BTreeMap;
use std::time::Duration;

use humantime::format_duration;
use mostpoints::admission::Precision;
use mostpoints::{Options, Problem, Prove, Shape};

use super::error::{JobError, Result};
use super::limits::{FOR_EVER, Limits, within};
use crate::proto::{self, Earth, JobSpec, Space, problem};

const MOST_LABELS: usize = 32;
const LONGEST_LABEL_NAME: usize = 128;
const LONGEST_LABEL_VALUE: usize = 1024;
const LONGEST_REQUEST_ID: usize = 256;
const LONGEST_CRS: usize = 16_384;

/// Stands in for a radius that no disk has.
const ANY_RADIUS: f64 = 1.0;

/// Where the size of the disks comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sizing {
    /// The spec has a shape, or sets need none.
    Given,
    /// Every site and existing disk must have a radius of its own.
    Own,
    /// The solve finds it.
    Smallest,
}

/// What a spec asks, before any point has come.
pub struct Question {
    /// Holds no points yet.
    pub problem: Problem,
    pub options: Options,
    pub sizing: Sizing,
    /// Of each disk that has none of its own.
    pub capacity: Option<f64>,
    space: Space,
    /// Checks the points of sets, if they have positions.
    pub positions: Option<Problem>,
}

impl Question {
    /// Reads the spec of a new job, and holds it to the limits.
    pub fn admit(spec: &JobSpec, limits: &Limits) -> Result<Self> {
        let question = Self::read(spec, limits)?;
        check_text("request_id", &spec.request_id, LONGEST_REQUEST_ID)?;
        check_labels(&spec.labels)?;
        let crs = spec.problem.as_ref().map_or("", |asked| &asked.source_crs);
        check_text("source_crs", crs, LONGEST_CRS)?;
        let (disks, time) = (question.most_disks(), question.options.time_limit);
        within("max_disks", disks <= limits.disks, || {
            format!("a job may place at most {} disks, not {disks}", limits.disks)
        })?;
        within("max_time_limit", time <= limits.time, || {
            let (most, asked) = (format_duration(limits.time), format_duration(time));
            format!("a job's time limit may be at most {most}, not {asked}")
        })?;
        Ok(question)
    }

    /// Reads a spec. The limits only fill in what it leaves open.
    pub fn read(spec: &JobSpec, limits: &Limits) -> Result<Self> {
        let asked = spec.problem.as_ref();
        let asked = asked.ok_or_else(|| JobError::invalid("problem", "the spec has no problem"))?;
        let (mut problem, options) = (empty_problem(asked)?, options(asked, limits)?);
        asked.capacity.into_iter().try_for_each(|it| problem.set_capacity(it))?;
        asked.min_spacing.into_iter().try_for_each(|it| problem.set_min_spacing(it))?;
        let (space, capacity) = (asked.space(), asked.capacity);
        if space == Space::Sets && options.tolerance != 0.0 {
            let reason = "a tolerance does not combine with sets, which have no radius to widen";
            return Err(JobError::invalid("options.tolerance", reason));
        }
        let sizing = match asked.shape {
            Some(problem::Shape::SmallestRadius(_)) => Sizing::Smallest,
            None if space != Space::Sets => Sizing::Own,
            _ => Sizing::Given,
        };
        Ok(Self { problem, options, sizing, capacity, space, positions: positions(asked)? })
    }

    pub fn is_sets(&self) -> bool {
        self.space == Space::Sets
    }

    /// How far out points may lie. Without a size to go by, that is left to the solve.
    pub fn precision(&self) -> Result<Precision> {
        let problem = if self.sizing == Sizing::Given { &self.problem } else { &Problem::sets() };
        Ok(Precision::of(problem, &self.options)?)
    }

    pub fn most_disks(&self) -> u32 {
        self.options.disks.unwrap_or(u32::MAX)
    }
}

fn empty_problem(asked: &proto::Problem) -> Result<Problem> {
    use problem::Shape::{Ellipse, Radius, Rectangle, SmallestRadius};
    let plane_only = |field, space| {
        Err(JobError::invalid(field, format!("{field}s work in the plane only, not {space}")))
    };
    match Earth::try_from(asked.earth) {
        Err(unknown) => return Err(JobError::invalid("earth", unknown.to_string())),
        Ok(Earth::Wgs84) if asked.space() != Space::Earth => {
            return Err(JobError::invalid("earth", "the ellipsoid needs SPACE_EARTH"));
        }
        Ok(_) => {}
    }
    match (asked.space(), asked.shape) {
        (Space::Unspecified, _) => {
            Err(JobError::invalid("space", "name SPACE_PLANE, SPACE_EARTH or SPACE_SETS"))
        }
        (_, Some(SmallestRadius(false))) => {
            Err(JobError::invalid("smallest_radius", "it must be true, or be left out"))
        }
        (Space::Plane | Space::Earth, None | Some(SmallestRadius(true))) => {
            of_disks(asked, ANY_RADIUS)
        }
        (Space::Plane | Space::Earth, Some(Radius(radius))) => of_disks(asked, radius),
        (Space::Plane, Some(Rectangle(size))) => Ok(Problem::plane(
            Shape::rectangle(size.width, size.height).turned(size.angle_degrees),
        )?),
        (Space::Plane, Some(Ellipse(size))) => {
            Ok(Problem::plane(Shape::ellipse(size.width, size.height).turned(size.angle_degrees))?)
        }
        (Space::Earth, Some(Rectangle(_))) => plane_only("rectangle", "on the Earth"),
        (Space::Earth, Some(Ellipse(_))) => plane_only("ellipse", "on the Earth"),
        (Space::Sets, Some(Radius(radius))) if !(0.0..f64::INFINITY).contains(&radius) => {
            let reason = format!("the radius must be finite and not negative, not {radius}");
            Err(JobError::invalid("radius", reason))
        }
        (Space::Sets, None | Some(Radius(_) | SmallestRadius(true))) => Ok(Problem::sets()),
        (Space::Sets, Some(Rectangle(_))) => plane_only("rectangle", "with sets"),
        (Space::Sets, Some(Ellipse(_))) => plane_only("ellipse", "with sets"),
    }
}

fn of_disks(asked: &proto::Problem, radius: f64) -> Result<Problem> {
    Ok(match asked.space() {
        Space::Earth if asked.is_wgs84() => Problem::wgs84(radius)?,
        Space::Earth => Problem::earth(radius)?,
        _ => Problem::plane(Shape::disk(radius))?,
    })
}

fn positions(asked: &proto::Problem) -> Result<Option<Problem>> {
    match (asked.space(), Space::try_from(asked.point_space)) {
        (_, Ok(Space::Unspecified)) => Ok(None),
        (Space::Sets, Ok(Space::Plane)) => Ok(Some(Problem::plane(Shape::disk(1.0))?)),
        (Space::Sets, Ok(Space::Earth)) => Ok(Some(Problem::earth(1.0)?)),
        _ => {
            let reason = "it goes with SPACE_SETS, and is SPACE_PLANE or SPACE_EARTH";
            Err(JobError::invalid("point_space", reason))
        }
    }
}

fn options(asked: &proto::Problem, limits: &Limits) -> Result<Options> {
    let search = asked.options.unwrap_or_default();
    let mut options = Options::disks(asked.disks);
    options.disks = options.disks.filter(|&disks| disks > 0);
    options.target_share = asked.target_share;
    options.budget = asked.budget;
    options.smallest_radius = matches!(asked.shape, Some(problem::Shape::SmallestRadius(_)));
    options.time_limit = match search.time_limit.map(Duration::try_from) {
        None => options.time_limit.min(limits.time),
        Some(Ok(time)) => time.min(FOR_EVER),
        Some(Err(_)) => {
            return Err(JobError::invalid("options.time_limit", "the time limit is negative"));
        }
    };
    options.prove = match proto::Prove::try_from(search.prove) {
        Ok(proto::Prove::Unspecified | proto::Prove::All) => Prove::All,
        Ok(proto::Prove::Final) => Prove::Final,
        Err(unknown) => return Err(JobError::invalid("options.prove", unknown.to_string())),
    };
    options.gap = search.gap;
    options.tolerance = search.tolerance;
    options.greedy = search.greedy;
    options.threads = search.threads as usize;
    options.check()?;
    options.disks.get_or_insert(limits.disks);
    Ok(options)
}

pub fn check_labels(labels: &BTreeMap<String, String>) -> Result<()> {
    if labels.len() > MOST_LABELS {
        let reason = format!("there may be at most {MOST_LABELS} labels, not {}", labels.len());
        return Err(JobError::invalid("labels", reason));
    }
    labels.iter().try_for_each(|(name, value)| {
        if name.is_empty() {
            return Err(JobError::invalid("labels", "a label has no name"));
        }
        check_text("labels", name, LONGEST_LABEL_NAME)?;
        check_text(&format!("labels[{name:?}]"), value, LONGEST_LABEL_VALUE)
    })
}

fn check_text(field: &str, text: &str, longest: usize) -> Result<()> {
    if text.len() > longest {
        let reason = format!("the text may be at most {longest} bytes long, not {}", text.len());
        return Err(JobError::invalid(field, reason));
    }
    // PostgreSQL cannot keep one, and both databases must take the same jobs.
    if text.contains('\0') {
        return Err(JobError::invalid(field, "the text holds a NUL character"));
    }
    Ok(())
}
