//! Cuts a table of distances into messages.

use std::path::PathBuf;

use super::call::Call;
use super::messages::{ITEM_BYTES, MESSAGE_BYTES, messages};
use crate::cli::sources::{Places, Sources};
use crate::proto;
use crate::proto::upload_part::Part;
use crate::read::{DistanceTable, Limit, SiteSet};

/// `sites` is the file that lists them, and `capacity` is that of the whole problem.
pub async fn send(
    mut table: DistanceTable,
    sites: Option<PathBuf>,
    capacity: Option<f64>,
    call: &mut Call,
    sources: &mut Sources,
) {
    fill_capacities(&mut table.sets, capacity);
    let points = table.point_ids.iter().cloned().zip(table.weights);
    let (x, y) = table.positions.map(|at| (at.x, at.y)).unwrap_or_default();
    let mut positions = x.into_iter().zip(y);
    for points in messages(points, |(id, _)| id.len() + 2 * ITEM_BYTES) {
        let (x, y) = positions.by_ref().take(points.len()).unzip();
        let (ids, weights) = points.into_iter().unzip();
        call.send(Part::Points(proto::PointBatch { x, y, weights, ids })).await;
    }
    let bytes = |set: &proto::PointSet| set.id.len() + ITEM_BYTES * (set.points.len() + 3);
    sources.site_ids = table.sets.iter().map(|set| set.id.clone()).collect();
    // Each set is freed once it is sent, since this process may also be holding the upload.
    for sets in messages(table.sets.into_iter().flat_map(pieces), bytes) {
        call.send(Part::Sets(proto::SetBatch { sets })).await;
    }
    sources.points = Places::Ids(table.point_ids);
    sources.sites = match sites.zip(table.origins) {
        Some((path, origins)) => Places::Rows(path, origins),
        None => Places::Ids(sources.site_ids.clone()),
    };
}

/// Every existing set must have a capacity if one does, and `--sites` need not list them all.
fn fill_capacities(sets: &mut [SiteSet], common: Option<f64>) {
    let existing = sets.iter_mut().filter(|set| set.existing);
    let capacities: Vec<_> =
        existing.map(|set| &mut set.limits[Limit::Capacity as usize]).collect();
    if capacities.iter().any(|own| own.is_some()) {
        capacities.into_iter().for_each(|own| *own = own.or(common));
    }
}

/// A set in pieces that each fit a message. An empty set is one piece.
fn pieces(set: SiteSet) -> impl Iterator<Item = proto::PointSet> {
    let most = MESSAGE_BYTES / ITEM_BYTES;
    (0..set.points.len().max(1)).step_by(most).map(move |first| {
        let range = first..set.points.len().min(first + most);
        let [cost, radius, capacity] = set.limits.map(|own| own.filter(|_| first == 0));
        proto::PointSet {
            id: set.id.clone(),
            points: set.points[range.clone()].to_vec(),
            distances: set.distances[range].to_vec(),
            existing: set.existing,
            continues: first > 0,
            cost,
            capacity,
            radius,
        }
    })
}
