//! The memory that an input takes in a worker, counted batch by batch.

use bytesize::ByteSize;
use mostpoints::admission::{BYTES_PER_RING, BYTES_PER_VERTEX, INDEX_BYTES_PER_POINT};

use super::error::Result;
use super::limits::{Limits, within};
use super::question::{Question, Sizing};
use crate::proto::upload_part::Part;
use crate::proto::{PointSet, SiteBatch};

#[derive(Default)]
pub struct Footprint {
    points: u64,
    /// Once one point has a weight, all are held with one.
    is_weighted: bool,
    bytes_without_weights: u64,
    /// Of the ids and distances that only the store keeps.
    bytes_not_loaded: u64,
    /// The solver needs the distances of sets for the smallest radius, and to fill the nearest disks first.
    pub holds_distances: bool,
}

impl Footprint {
    pub fn of(question: &Question) -> Self {
        let holds_distances = question.sizing == Sizing::Smallest || question.capacity.is_some();
        Self { holds_distances, ..Self::default() }
    }

    /// Counts a batch, and refuses an input that leaves the solver no room to index it.
    pub fn add(&mut self, part: &Part, limits: &Limits) -> Result<()> {
        if let Part::Points(batch) = part {
            self.points += batch.len() as u64;
            self.is_weighted |= !batch.weights.is_empty();
            self.bytes_not_loaded += batch.ids.iter().map(name).sum::<usize>() as u64;
        }
        if let Part::Sets(batch) = part {
            self.holds_distances |= batch.sets.iter().any(|set| set.capacity.is_some());
            let bytes: u64 = batch.sets.iter().map(|set| 8 * set.distances.len() as u64).sum();
            match self.holds_distances {
                true => self.bytes_without_weights += bytes,
                false => self.bytes_not_loaded += bytes,
            }
        }
        self.bytes_without_weights += bytes_without_weights(part) as u64;
        let allowed = self.memory_limit(limits);
        within("memory_limit", self.least_memory() <= allowed, || {
            format!(
                "the input and its index need more than the {} that a job may hold",
                ByteSize(allowed)
            )
        })
    }

    /// The bytes that the job may hold.
    pub fn memory_limit(&self, limits: &Limits) -> u64 {
        let ample = (6 * self.input_bytes()).max(3 * self.least_memory() / 2);
        limits.memory.unwrap_or(ample.max(2 << 30))
    }

    /// What is left of that where the store is in the same process, and holds the upload as well.
    /// An input that was admitted still gets some room to search in.
    pub fn memory_limit_beside_upload(&self, limits: &Limits) -> u64 {
        let limit = self.memory_limit(limits);
        let left = limit.saturating_sub(self.input_bytes() + self.bytes_not_loaded);
        left.max(limit.min(5 * self.least_memory() / 4))
    }

    fn input_bytes(&self) -> u64 {
        self.bytes_without_weights + 8 * self.points * u64::from(self.is_weighted)
    }

    /// Sites have an index about as large as they are, and sets need as much room to be searched.
    fn least_memory(&self) -> u64 {
        self.input_bytes() + self.input_bytes().max(INDEX_BYTES_PER_POINT as u64 * self.points)
    }
}

fn name(id: &String) -> usize {
    size_of_val(id) + id.len()
}

/// Costs are held twice: by the solver, and to tell whether the cap on disks matters.
fn bytes_of_centres(batch: &SiteBatch) -> usize {
    16 * (batch.x.len() + batch.costs.len()) + 8 * (batch.radii.len() + batch.capacities.len())
}

fn bytes_of_set(set: &PointSet) -> usize {
    let values =
        16 * (set.cost.iter().len() + set.radius.iter().len()) + 8 * set.capacity.iter().len();
    4 * set.points.len() + 32 + name(&set.id) + values
}

fn bytes_without_weights(part: &Part) -> usize {
    match part {
        Part::Spec(_) => 0,
        Part::Points(batch) => 16 * batch.x.len(),
        Part::Sites(batch) => bytes_of_centres(batch) + batch.ids.iter().map(name).sum::<usize>(),
        Part::Existing(batch) => bytes_of_centres(batch),
        Part::Within(batch) | Part::Avoid(batch) => {
            batch.rings.iter().map(|ring| BYTES_PER_RING + BYTES_PER_VERTEX * ring.x.len()).sum()
        }
        Part::Sets(batch) => batch.sets.iter().map(bytes_of_set).sum(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_says_how_many_points_two_gibibytes_admit() {
        let need = |points| {
            let bytes_without_weights = 16 * points;
            Footprint { points, is_weighted: true, bytes_without_weights, ..<_>::default() }
                .least_memory()
        };
        let millions = (1..).take_while(|millions| need(millions * 1_000_000) <= 2 << 30).count();
        let claim = format!("admits {millions} million weighted points");
        assert!(include_str!("../../docs/deploy.md").contains(&claim), "{claim}");
    }
}
