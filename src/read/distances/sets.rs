//! What a table of distances is read into.

use crate::read::crs::Space;
use crate::read::limit::Limit;
use crate::read::limit_columns::Values;
use crate::read::origins::Origins;

/// Named points, and the sites that reach them.
#[derive(Clone, Debug, Default)]
pub struct DistanceTable {
    /// Every point of the file of points, or else of the table, in reach or not.
    pub point_ids: Vec<String>,
    /// One for each point.
    pub weights: Vec<f64>,
    /// Set if a file of points gives one for each.
    pub positions: Option<Positions>,
    /// One for each site that is allowed or exists.
    pub sets: Vec<SiteSet>,
    /// Where each set stands in the file of `--sites`.
    pub origins: Option<Origins>,
    /// One line that says what was read.
    pub description: String,
    /// What was skipped or assumed.
    pub warnings: Vec<String>,
}

/// Where the points lie, for maps. The distances do not depend on it.
#[derive(Clone, Debug)]
pub struct Positions {
    /// What x and y mean.
    pub space: Space,
    /// x, or the longitude.
    pub x: Vec<f64>,
    /// y, or the latitude.
    pub y: Vec<f64>,
}

/// The points within the radius of one site.
#[derive(Clone, Debug, Default)]
pub struct SiteSet {
    /// The site's name.
    pub id: String,
    /// Indices of the points, ascending.
    pub points: Vec<u32>,
    /// The distance to each.
    pub distances: Vec<f64>,
    /// The site is open already.
    pub existing: bool,
    /// Its own cost, radius and capacity.
    pub limits: Values,
}

impl SiteSet {
    /// Keeps the points within its own radius, or else within this one.
    pub(super) fn cut(&mut self, common_radius: f64) {
        let radius = self.limits[Limit::Radius as usize].unwrap_or(common_radius);
        let pairs = self.points.iter().zip(&self.distances);
        (self.points, self.distances) = pairs.filter(|(_, distance)| **distance <= radius).unzip();
    }
}
