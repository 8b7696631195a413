//! Puts polygons together from the batches of rings that they were uploaded in.

use mostpoints::Problem;

use super::error::Result;
use crate::proto::AreaBatch;

/// The rings of each.
#[derive(Default)]
pub struct PolygonList(Vec<Vec<Vec<[f64; 2]>>>);

#[derive(Default)]
pub struct Polygons {
    pub within: PolygonList,
    pub avoid: PolygonList,
}

impl PolygonList {
    /// The upload has made sure that the first ring begins a polygon.
    pub fn add(&mut self, batch: &AreaBatch) {
        for ring in &batch.rings {
            if ring.begins_polygon() {
                self.0.push(Vec::new());
            }
            let Some(rings) = self.0.last_mut() else { continue };
            let vertices = ring.x.iter().zip(&ring.y).map(|(&x, &y)| [x, y]);
            match rings.last_mut() {
                Some(open) if ring.continues => open.extend(vertices),
                _ => rings.push(vertices.collect()),
            }
        }
    }
}

impl Polygons {
    /// Returns whether there were any.
    pub fn move_to(self, problem: &mut Problem) -> Result<bool> {
        let has_any = !(self.within.0.is_empty() && self.avoid.0.is_empty());
        self.within.0.into_iter().try_for_each(|rings| problem.add_within(&rings))?;
        self.avoid.0.into_iter().try_for_each(|rings| problem.add_avoid(&rings))?;
        Ok(has_any)
    }
}
