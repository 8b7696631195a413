//! The memory that an input takes in a worker, counted batch by batch.

use bytesize::ByteSize;
use mostpoints::admission::{BYTES_PER_RING, BYTES_PER_VERTEX, INDEX_BYTES_PER_POINT};

use super::error::Result;
use super::limits::{Limits, within};
use crate::proto::upload_part::Part;

#[derive(Default)]
pub struct Footprint {
    points: u64,
    /// Once one point has a weight, all are held with one.
    is_weighted: bool,
    bytes_without_weights: u64,
    /// Of the ids and distances, which only the store keeps.
    bytes_not_loaded: u64,
}

impl Footprint {
    /// Counts a batch, and refuses an input that leaves the solver no room to index it.
    pub fn add(&mut self, part: &Part, limits: &Limits) -> Result<()> {
        if let Part::Points(batch) = part {
            self.points += batch.len() as u64;
            self.is_weighted |= !batch.weights.is_empty();
        }
        self.bytes_without_weights += bytes_without_weights(part) as u64;
        self.bytes_not_loaded += bytes_not_loaded(part) as u64;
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

fn bytes_not_loaded(part: &Part) -> usize {
    match part {
        Part::Points(batch) => batch.ids.iter().map(name).sum(),
        Part::Sets(batch) => batch.sets.iter().map(|set| 8 * set.distances.len()).sum(),
        Part::Spec(_) | Part::Sites(_) | Part::Existing(_) | Part::Within(_) | Part::Avoid(_) => 0,
    }
}

fn bytes_without_weights(part: &Part) -> usize {
    match part {
        Part::Spec(_) => 0,
        Part::Points(batch) => 16 * batch.x.len(),
        Part::Sites(batch) => 16 * batch.x.len() + batch.ids.iter().map(name).sum::<usize>(),
        Part::Existing(batch) => 16 * batch.x.len(),
        Part::Within(batch) | Part::Avoid(batch) => {
            batch.rings.iter().map(|ring| BYTES_PER_RING + BYTES_PER_VERTEX * ring.x.len()).sum()
        }
        Part::Sets(batch) => {
            batch.sets.iter().map(|set| 4 * set.points.len() + 32 + name(&set.id)).sum()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_says_how_many_points_two_gibibytes_admit() {
        let need = |points| {
            let bytes_without_weights = 16 * points;
            Footprint { points, is_weighted: true, bytes_without_weights, bytes_not_loaded: 0 }
                .least_memory()
        };
        let millions = (1..).take_while(|millions| need(millions * 1_000_000) <= 2 << 30).count();
        let claim = format!("admits {millions} million weighted points");
        assert!(include_str!("../../docs/deploy.md").contains(&claim), "{claim}");
    }
}
