//! The points that the report's map shows.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::bytes::Base64;
use crate::proto::{AssignmentBatch, SiteBatch};

/// Beyond this the map shows a random sample, so that the page still opens on a phone.
const MOST_POINTS: u64 = 1_000_000;

/// Beyond this the names would outweigh the rest of the page.
const MOST_NAMED_POINTS: u64 = 250_000;

#[derive(Default)]
pub struct MapPoints {
    x: Vec<f64>,
    y: Vec<f64>,
    weights: Vec<f64>,
    names: Vec<String>,
    /// What covers each point, as `coverage.js` numbers it, where no shape can tell.
    states: Option<Vec<u8>>,
    pub existing: SiteBatch,
    total: u64,
    unseen: u64,
    keeps_names: bool,
    random: fastrand::Rng,
}

impl MapPoints {
    /// `total` is how many points will be offered.
    pub fn expecting(total: u64, keeps_states: bool) -> Self {
        Self {
            states: keeps_states.then(Vec::new),
            total,
            unseen: total,
            keeps_names: total <= MOST_NAMED_POINTS,
            random: fastrand::Rng::with_seed(0),
            ..Self::default()
        }
    }

    pub fn add(&mut self, batch: &AssignmentBatch) {
        for (at, (&x, &y)) in batch.x.iter().zip(&batch.y).enumerate() {
            // Selection sampling: every point is as likely, and all are kept if they fit.
            if self.random.u64(..self.unseen.max(1)) < MOST_POINTS - self.count() {
                self.x.push(x);
                self.y.push(y);
                self.weights.push(batch.weights.get(at).copied().unwrap_or(1.0));
                if let Some(states) = &mut self.states {
                    states.push(match batch.disks.get(at) {
                        Some(1..) => 1,
                        Some(..=-1) => 2,
                        _ => 0,
                    });
                }
                if self.keeps_names {
                    self.names.push(batch.ids.get(at).cloned().unwrap_or_default());
                }
            }
            self.unseen = self.unseen.saturating_sub(1);
        }
    }

    pub fn places(&self) -> impl Iterator<Item = (f64, f64)> {
        self.x.iter().copied().zip(self.y.iter().copied())
    }

    pub fn count(&self) -> u64 {
        self.x.len() as u64
    }
}

/// As part of the `MapData` of `page/data.js`.
impl Serialize for MapPoints {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let weighted = self.weights.iter().any(|&weight| weight != 1.0);
        let named = self.names.iter().any(|name| !name.is_empty());
        let places = self.existing.x.iter().zip(&self.existing.y).enumerate();
        let existing = places.map(|(at, (x, y))| match self.existing.radii.get(at) {
            Some(radius) => json!({"x": x, "y": y, "radius": radius}),
            None => json!({"x": x, "y": y}),
        });
        json!({
            "x": Base64::of_doubles(&self.x),
            "y": Base64::of_doubles(&self.y),
            "weights": weighted.then(|| Base64::of_doubles(&self.weights)),
            "names": named.then_some(&self.names),
            "states": self.states.clone().map(Base64),
            "share": self.count() as f64 / self.total as f64,
            "existing": existing.collect::<Value>(),
        })
        .serialize(serializer)
    }
}
