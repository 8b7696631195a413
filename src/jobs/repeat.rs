//! Tells whether an upload that repeats a request id also repeats that job's question.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::pin::pin;

use futures_util::TryStreamExt;

use super::error::Result;
use super::store::Store;
use crate::proto::upload_part::Part;
use crate::proto::{AreaBatch, Job, JobSpec, Problem, Prove, SearchOptions, SiteBatch};

/// Hashes of an input, whatever batches it came in. They are never stored, and so may change.
#[derive(Default)]
pub struct Fingerprint {
    points: DefaultHasher,
    sites: DefaultHasher,
    existing: DefaultHasher,
    sets: DefaultHasher,
    within: DefaultHasher,
    avoid: DefaultHasher,
}

impl Fingerprint {
    pub async fn of_stored(store: &Store, job_id: &str) -> Result<Self> {
        let mut stored = Self::default();
        let mut chunks = pin!(store.chunks(job_id, None));
        while let Some(chunk) = chunks.try_next().await? {
            chunk.parts().for_each(|part| stored.add(part));
        }
        Ok(stored)
    }

    pub fn add(&mut self, part: &Part) {
        match part {
            Part::Spec(_) => {}
            Part::Points(batch) => {
                for row in 0..batch.len() {
                    let weight = batch.weights.get(row).unwrap_or(&1.0).to_bits();
                    let place = [bits(&batch.x, row), bits(&batch.y, row)];
                    (place, weight, id(&batch.ids, row)).hash(&mut self.points);
                }
            }
            Part::Sites(batch) => add_centres(batch, &mut self.sites),
            Part::Existing(batch) => add_centres(batch, &mut self.existing),
            Part::Within(batch) => add_rings(batch, &mut self.within),
            Part::Avoid(batch) => add_rings(batch, &mut self.avoid),
            Part::Sets(batch) => {
                for set in &batch.sets {
                    if !set.continues {
                        let values =
                            [set.cost, set.radius, set.capacity].map(|it| it.map(f64::to_bits));
                        (&set.id, set.existing, values).hash(&mut self.sets);
                    }
                    for (row, point) in set.points.iter().enumerate() {
                        (point, bits(&set.distances, row)).hash(&mut self.sets);
                    }
                }
            }
        }
    }

    fn differences(&self, other: &Self) -> [(&'static str, bool); 5] {
        let differ = |a: &DefaultHasher, b: &DefaultHasher| a.finish() != b.finish();
        [
            ("points", differ(&self.points, &other.points)),
            ("sites", differ(&self.sites, &other.sites)),
            ("existing disks", differ(&self.existing, &other.existing)),
            ("sets", differ(&self.sets, &other.sets)),
            ("areas", differ(&self.within, &other.within) || differ(&self.avoid, &other.avoid)),
        ]
    }
}

fn add_centres(batch: &SiteBatch, hasher: &mut DefaultHasher) {
    for row in 0..batch.x.len() {
        let columns = [&batch.x, &batch.y, &batch.costs, &batch.radii, &batch.capacities];
        (columns.map(|it| it.get(row).map(|value| value.to_bits())), id(&batch.ids, row))
            .hash(hasher);
    }
}

fn add_rings(batch: &AreaBatch, hasher: &mut DefaultHasher) {
    for ring in &batch.rings {
        if !ring.continues {
            ring.hole.hash(hasher);
        }
        (0..ring.x.len()).for_each(|row| [bits(&ring.x, row), bits(&ring.y, row)].hash(hasher));
    }
}

fn bits(column: &[f64], row: usize) -> u64 {
    column.get(row).map_or(0, |value| value.to_bits())
}

fn id(ids: &[String], row: usize) -> &str {
    ids.get(row).map_or("", String::as_str)
}

/// A warning, if the upload of `spec` and `input` asks something else than the `earlier` job.
pub fn warning(
    spec: &JobSpec,
    input: &Fingerprint,
    earlier: &Job,
    earlier_input: &Fingerprint,
) -> Option<String> {
    let asked = differences(spec.problem.clone().unwrap_or_default(), earlier.problem());
    let all = asked.into_iter().chain(input.differences(earlier_input));
    let differing: Vec<_> = all.filter_map(|(what, differs)| differs.then_some(what)).collect();
    (!differing.is_empty()).then(|| {
        format!(
            "the request id is that of job {}, which asks another question (it differs in: {}); \
             no new job was made, and the answer is that job's",
            earlier.id,
            differing.join(", ")
        )
    })
}

fn differences(a: Problem, b: Problem) -> [(&'static str, bool); 9] {
    // The threads change no answer, and there are two ways to ask for every proof.
    let search = |problem: &Problem| {
        let options = problem.options.unwrap_or_default();
        SearchOptions { threads: 0, prove: options.prove.max(Prove::All.into()), ..options }
    };
    [
        ("coordinate system", (a.space, &a.source_crs) != (b.space, &b.source_crs)),
        ("sphere or ellipsoid", a.is_wgs84() != b.is_wgs84()),
        ("radius or shape", a.shape != b.shape),
        ("number of disks", a.disks != b.disks),
        ("target", a.target_share != b.target_share),
        ("budget", a.budget != b.budget),
        ("capacity", a.capacity != b.capacity),
        ("spacing", a.min_spacing() != b.min_spacing()),
        ("search options", search(&a) != search(&b)),
    ]
}
