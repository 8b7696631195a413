//! The points that the report's map shows.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Value, json};

use crate::cli::answer::Answer;
use crate::cli::connect::Client;
use crate::cli::output::AssignmentStream;
use crate::proto::SiteBatch;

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
    existing: SiteBatch,
}

impl MapPoints {
    pub async fn fetch(client: &Client, answer: &Answer) -> anyhow::Result<Self> {
        let mut points = Self::default();
        let mut unseen = answer.solution.points;
        let named = unseen <= MOST_NAMED_POINTS;
        let mut random = fastrand::Rng::with_seed(0);
        let mut stream = AssignmentStream::open(client, answer).await?;
        while let Some(batch) = stream.next().await? {
            for (at, (&x, &y)) in batch.x.iter().zip(&batch.y).enumerate() {
                // Selection sampling: every point is as likely, and all are kept if they fit.
                if random.u64(..unseen.max(1)) < MOST_POINTS - points.count() {
                    points.x.push(x);
                    points.y.push(y);
                    points.weights.push(batch.weights.get(at).copied().unwrap_or(1.0));
                    if named {
                        points.names.push(batch.ids.get(at).cloned().unwrap_or_default());
                    }
                }
                unseen = unseen.saturating_sub(1);
            }
        }
        points.existing = stream.existing;
        Ok(points)
    }

    pub fn count(&self) -> u64 {
        self.x.len() as u64
    }

    /// The `MapData` of `page/data.js`.
    pub fn to_json(&self) -> Value {
        let weighted = self.weights.iter().any(|&weight| weight != 1.0);
        let named = self.names.iter().any(|name| !name.is_empty());
        let existing = self.existing.x.iter().zip(&self.existing.y);
        json!({
            "x": packed(&self.x),
            "y": packed(&self.y),
            "weights": weighted.then(|| packed(&self.weights)),
            "names": named.then_some(&self.names),
            "existing": existing.map(|(x, y)| json!({"x": x, "y": y})).collect::<Value>(),
        })
    }
}

/// Whole doubles, so that the page finds the same points on a rim as the solver did.
fn packed(values: &[f64]) -> String {
    BASE64_STANDARD.encode(values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>())
}
