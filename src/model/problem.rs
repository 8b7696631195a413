//! The question. Every number is checked here, once, so the solver never sees a NaN.

use std::sync::Arc;

use super::error::InputError;
use super::limits::Limits;
use super::polygons::{Polygons, Rule};
use super::range::Range;
use super::shape::{LARGEST_NUMBER, Shape, ShapeKind};

/// A disk on the Earth stays smaller than a hemisphere, or it would not be convex.
const LARGEST_EARTH_RADIUS: f64 = 10_000_000.0;

/// The ellipsoid's disks cease to be convex a little sooner.
pub const LARGEST_WGS84_RADIUS: f64 = 9_000_000.0;

/// Vertices are numbered with 32 bits, and so are the nodes of their index.
const MOST_VERTICES: usize = 1 << 30;

/// Points are numbered with 32 bits.
const MOST_POINTS: u64 = u32::MAX as u64 - 1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Plane(Shape),
    Sphere { radius: f64 },
    Wgs84 { radius: f64 },
    Sets,
}

impl Space {
    /// The same surface, with disks of another radius.
    pub fn with_radius(self, radius: f64) -> Self {
        match self {
            Self::Plane(_) => Self::Plane(Shape::disk(radius)),
            Self::Sphere { .. } => Self::Sphere { radius },
            Self::Wgs84 { .. } => Self::Wgs84 { radius },
            Self::Sets => Self::Sets,
        }
    }

    /// None for sets, and for shapes that are no disks.
    pub fn radius(self) -> Option<f64> {
        match self {
            Self::Plane(shape) => (shape.kind == ShapeKind::Disk).then_some(shape.half_width),
            Self::Sphere { radius } | Self::Wgs84 { radius } => Some(radius),
            Self::Sets => None,
        }
    }

    pub fn largest_radius(self) -> f64 {
        match self {
            Self::Sphere { .. } => LARGEST_EARTH_RADIUS,
            Self::Wgs84 { .. } => LARGEST_WGS84_RADIUS,
            Self::Plane(_) | Self::Sets => LARGEST_NUMBER,
        }
    }

    /// For the sphere: the ellipsoid, with disks of the same radius.
    pub fn on_ellipsoid(self) -> Option<Self> {
        let Self::Sphere { radius } = self else { return None };
        Some(Self::Wgs84 { radius })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Coordinates {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Coordinates {
    pub fn len(&self) -> usize {
        self.x.len()
    }

    pub fn places(&self) -> impl Iterator<Item = [f64; 2]> {
        self.x.iter().zip(&self.y).map(|(&x, &y)| [x, y])
    }

    fn extend(&mut self, x: &[f64], y: &[f64]) {
        self.x.extend_from_slice(x);
        self.y.extend_from_slice(y);
    }
}

#[derive(Clone, Debug)]
pub struct PointSet {
    /// In order, and each once.
    pub points: Vec<u32>,
    /// To each of those, or none.
    pub distances: Vec<f64>,
    pub existing: bool,
}

/// Weighted points, the shape that covers them, and where it may go.
///
/// Each `add_` method appends, so large inputs can arrive in batches. A refused batch adds
/// nothing. Points, sites and sets are numbered from 0 in the order that they were added.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) space: Space,
    pub(crate) point_count: usize,
    pub(crate) points: Coordinates,
    /// Empty while every weight is 1.
    pub(crate) weights: Vec<f64>,
    pub(crate) sites: Coordinates,
    pub(crate) existing: Coordinates,
    pub(crate) sets: Vec<PointSet>,
    pub(crate) polygons: Arc<Polygons>,
    pub(crate) limits: Limits,
}

impl Problem {
    /// Points in the plane, in the same unit as the shape.
    pub fn plane(shape: Shape) -> Result<Self, InputError> {
        shape.check()?;
        Ok(Self::empty(Space::Plane(shape)))
    }

    /// Points at a longitude (x) and a latitude (y) in degrees, on a sphere of radius
    /// 6,371,008.8 m. The disk's radius is at most 10,000 km.
    pub fn earth(radius_metres: f64) -> Result<Self, InputError> {
        check_radius(radius_metres, LARGEST_EARTH_RADIUS, "the Earth")?;
        Ok(Self::empty(Space::Sphere { radius: radius_metres }))
    }

    /// As [`Problem::earth`], but distances are geodesics on the WGS84 ellipsoid, as a GIS measures
    /// them. The disk's radius is at most 9,000 km.
    pub fn wgs84(radius_metres: f64) -> Result<Self, InputError> {
        check_radius(radius_metres, LARGEST_WGS84_RADIUS, "WGS84")?;
        Ok(Self::empty(Space::Wgs84 { radius: radius_metres }))
    }

    /// Points without coordinates, covered by the sets of [`Problem::add_set`].
    pub fn sets() -> Self {
        Self::empty(Space::Sets)
    }

    pub(super) fn empty(space: Space) -> Self {
        Self {
            space,
            point_count: 0,
            points: Coordinates::default(),
            weights: Vec::new(),
            sites: Coordinates::default(),
            existing: Coordinates::default(),
            sets: Vec::new(),
            polygons: Arc::default(),
            limits: Limits::default(),
        }
    }

    /// Adds points. Empty `weights` means 1 each. A problem of sets takes weights alone.
    pub fn add_points(&mut self, x: &[f64], y: &[f64], weights: &[f64]) -> Result<(), InputError> {
        self.check_points(x, y, weights, self.point_count as u64)?;
        let before = self.point_count;
        self.point_count += x.len().max(weights.len());
        self.points.extend(x, y);
        if !weights.is_empty() || !self.weights.is_empty() {
            self.weights.resize(before, 1.0);
            self.weights.extend_from_slice(weights);
            self.weights.resize(self.point_count, 1.0);
        }
        Ok(())
    }

    /// Adds allowed sites. Once there is one, centres go only on sites.
    pub fn add_sites(&mut self, x: &[f64], y: &[f64]) -> Result<(), InputError> {
        self.check_sites(x, y, self.sites.len() as u64)?;
        self.sites.extend(x, y);
        Ok(())
    }

    /// Adds the centres of disks that are there already. What they cover counts in every
    /// weight, but they do not count as disks.
    pub fn add_existing(&mut self, x: &[f64], y: &[f64]) -> Result<(), InputError> {
        self.check_existing(x, y, self.existing.len() as u64)?;
        self.existing.extend(x, y);
        Ok(())
    }

    /// Adds a polygon: its outer ring, and then its holes. Once there is one, centres go only in
    /// such polygons or on their edges. Edges are straight in x and y, on the Earth too.
    pub fn add_within(&mut self, rings: &[impl AsRef<[[f64; 2]]>]) -> Result<(), InputError> {
        self.add_polygon(Rule::Within, rings)
    }

    /// Adds a polygon that centres stay out of. Its edge is allowed, except where it borders on
    /// more that is not.
    pub fn add_avoid(&mut self, rings: &[impl AsRef<[[f64; 2]]>]) -> Result<(), InputError> {
        self.add_polygon(Rule::Avoid, rings)
    }

    fn add_polygon(
        &mut self,
        rule: Rule,
        rings: &[impl AsRef<[[f64; 2]]>],
    ) -> Result<(), InputError> {
        self.check_ring(rule.field(), &[], &[], 0)?;
        let mut vertices = self.polygons.vertices.len();
        for ring in rings.iter().map(AsRef::as_ref) {
            for some in ring.chunks(1024) {
                let (x, y): (Vec<_>, Vec<_>) = some.iter().map(|&[x, y]| (x, y)).unzip();
                self.check_ring(rule.field(), &x, &y, self.polygons.count(rule).into())?;
            }
            vertices += ring.len() + 1;
        }
        if vertices > MOST_VERTICES {
            let reason = format!("more than {MOST_VERTICES} vertices");
            return Err(InputError::new(rule.field(), reason));
        }
        Arc::make_mut(&mut self.polygons).push(rule, rings);
        Ok(())
    }

    /// Adds the points that one site covers, to a problem of sets. An `existing` site is open
    /// already. The points may be added before or after.
    pub fn add_set(&mut self, points: &[u32], existing: bool) -> Result<(), InputError> {
        if self.space != Space::Sets {
            return Err(InputError::new("sets", "sets do not combine with coordinates"));
        }
        let mut points = points.to_vec();
        points.sort_unstable();
        points.dedup();
        self.sets.push(PointSet { points, distances: Vec::new(), existing });
        Ok(())
    }

    /// As [`Problem::add_set`], with the distance to each point. The smallest radius needs those.
    pub fn add_set_with_distances(
        &mut self,
        points: &[u32],
        distances: &[f64],
        existing: bool,
    ) -> Result<(), InputError> {
        let index = self.sets.len() as u64;
        if points.len() != distances.len() {
            let reason = format!("{} distances for {} points", distances.len(), points.len());
            return Err(InputError::at("sets", index, reason));
        }
        let checked = Range::not_negative("distance").check("sets", distances, 0);
        checked.map_err(|error| InputError::at("sets", index, error.reason))?;
        self.add_set(&[], existing)?;
        let mut pairs = Vec::from_iter(points.iter().copied().zip(distances.iter().copied()));
        pairs.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        pairs.dedup_by_key(|pair| pair.0);
        let set = &mut self.sets[index as usize];
        (set.points, set.distances) = pairs.into_iter().unzip();
        Ok(())
    }

    /// Checks a batch as [`Problem::add_points`] does, without keeping it. Errors count from
    /// `first_index`.
    pub fn check_points(
        &self,
        x: &[f64],
        y: &[f64],
        weights: &[f64],
        first_index: u64,
    ) -> Result<(), InputError> {
        self.check_columns(["points.x", "points.y"], x, y, first_index)?;
        if self.space != Space::Sets && !weights.is_empty() && weights.len() != x.len() {
            let reason = format!("{} weights for {} points", weights.len(), x.len());
            return Err(InputError::new("points.weights", reason));
        }
        if first_index.saturating_add(x.len().max(weights.len()) as u64) > MOST_POINTS {
            return Err(InputError::new("points", format!("more than {MOST_POINTS} points")));
        }
        Range::not_negative("weight").check("points.weights", weights, first_index)
    }

    /// Checks a batch as [`Problem::add_sites`] does, without keeping it.
    pub fn check_sites(&self, x: &[f64], y: &[f64], first_index: u64) -> Result<(), InputError> {
        self.check_columns(["sites.x", "sites.y"], x, y, first_index)
    }

    /// Checks a batch as [`Problem::add_existing`] does, without keeping it.
    pub fn check_existing(&self, x: &[f64], y: &[f64], first_index: u64) -> Result<(), InputError> {
        self.check_columns(["existing.x", "existing.y"], x, y, first_index)
    }

    /// Checks some vertices of the polygon with this index. Not part of the API.
    #[doc(hidden)]
    pub fn check_ring(
        &self,
        field: &'static str,
        x: &[f64],
        y: &[f64],
        polygon: u64,
    ) -> Result<(), InputError> {
        if self.space == Space::Sets {
            return Err(InputError::new(field, "polygons do not combine with sets"));
        }
        let checked = self.check_columns([field; 2], x, y, 0);
        checked.map_err(|error| InputError::at(field, polygon, error.reason))
    }

    fn check_columns(
        &self,
        fields: [&'static str; 2],
        x: &[f64],
        y: &[f64],
        first_index: u64,
    ) -> Result<(), InputError> {
        if x.len() != y.len() {
            let reason = format!("{} values of y for {} of x", y.len(), x.len());
            return Err(InputError::new(fields[1], reason));
        }
        let within = |what, most: f64, hint| Range { what, low: -most, high: most, hint };
        let [along, across] = match self.space {
            Space::Plane(_) => ["x", "y"].map(|what| within(what, LARGEST_NUMBER, "")),
            Space::Sphere { .. } | Space::Wgs84 { .. } => [
                within("longitude", 360.0, ""),
                within("latitude", 90.0, "; are longitude and latitude swapped?"),
            ],
            Space::Sets if x.is_empty() => return Ok(()),
            Space::Sets => {
                return Err(InputError::new(fields[0], "coordinates do not combine with sets"));
            }
        };
        along.check(fields[0], x, first_index)?;
        across.check(fields[1], y, first_index)
    }

    /// The places of the points that have weight. The others take no part in the search.
    pub(crate) fn weighted_places(&self) -> impl Iterator<Item = [f64; 2]> {
        let places = self.points.places().enumerate();
        places.filter(|&(point, _)| self.weights.get(point) != Some(&0.0)).map(|(_, place)| place)
    }

    /// Where an answer on the sphere is counted again, to tell the difference. It is for plain disks.
    pub(crate) fn on_ellipsoid(&self) -> Option<Space> {
        self.space
            .on_ellipsoid()
            .filter(|_| !self.limits.has_capacity() && !self.limits.has_radii())
    }

    pub(crate) fn has_existing(&self) -> bool {
        self.existing.len() > 0 || self.sets.iter().any(|set| set.existing)
    }

    pub(crate) fn bytes(&self) -> usize {
        let places = self.points.len() + self.sites.len() + self.existing.len();
        let sets: usize = self
            .sets
            .iter()
            .map(|set| 72 + 4 * set.points.capacity() + 8 * set.distances.len())
            .sum();
        16 * places + 8 * self.weights.len() + sets + self.polygons.bytes() + self.limits.bytes()
    }

    /// The checks that need the whole input.
    pub(crate) fn check_complete(&self) -> Result<(), InputError> {
        if self.point_count == 0 {
            return Err(InputError::new("points", "there are no points"));
        }
        if self.space == Space::Sets && self.sets.is_empty() {
            return Err(InputError::new("sets", "there are no sets"));
        }
        for (index, set) in self.sets.iter().enumerate() {
            if let Some(point) = set.points.iter().find(|&&p| p as usize >= self.point_count) {
                let reason = format!("there is no point {point} among {}", self.point_count);
                return Err(InputError::at("sets", index as u64, reason));
            }
        }
        Ok(())
    }
}

fn check_radius(metres: f64, most: f64, surface: &str) -> Result<(), InputError> {
    Shape::disk(metres).check()?;
    if metres > most {
        let reason =
            format!("on {surface} the radius is at most {},000 km, not {metres} m", most / 1e6);
        return Err(InputError::new("radius", reason));
    }
    Ok(())
}
