//! What the page's script reads.

use serde::Serialize;

use super::areas::PackedAreas;
use super::bytes::Base64;
use super::coasts;
use super::history::Change;
use super::points::MapPoints;

/// The `Answer` of `page/data.js`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ScriptData {
    pub shape: Shape,
    pub has_capacities: bool,
    pub existing_weight: f64,
    pub target_weight: Option<f64>,
    pub centres: Vec<NamedCentre>,
    pub changes: Vec<Change>,
    pub steps: Vec<Step>,
    pub chosen: Vec<usize>,
    pub map: Option<MapData>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Surface {
    Plane,
    Sphere,
    Wgs84,
    Sky,
}

#[derive(Serialize)]
pub struct MapData {
    surface: Surface,
    #[serde(flatten)]
    points: MapPoints,
    coasts: Option<Base64>,
    areas: Option<PackedAreas>,
}

impl MapData {
    /// The coasts are most detailed near the `centres`.
    pub fn new(
        surface: Surface,
        points: MapPoints,
        centres: impl Iterator<Item = (f64, f64)>,
        areas: Option<PackedAreas>,
    ) -> Self {
        let coasts = matches!(surface, Surface::Sphere | Surface::Wgs84)
            .then(|| Base64(coasts::around(centres.chain(points.places()))));
        Self { surface, points, coasts, areas }
    }

    pub fn is_on_ground(&self) -> bool {
        self.coasts.is_some()
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Shape {
    pub kind: &'static str,
    pub half_width: f64,
    pub half_height: f64,
    /// In radians.
    pub angle: f64,
    pub widening: f64,
}

#[derive(Serialize)]
pub struct NamedCentre {
    pub x: f64,
    pub y: f64,
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Step {
    pub weight: f64,
    pub bound: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius_lower_bound: Option<f64>,
    pub title: String,
    pub caption: String,
    pub changes: usize,
}
