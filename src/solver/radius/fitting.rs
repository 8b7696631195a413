//! Makes the most of some centres: each moves to the middle of its points, and spare ones go where
//! the points are farthest.

use super::distances::{Distances, Nearest, Reached};
use crate::model::answer::Centre;
use crate::solver::base::amounts::Weight;
use crate::solver::control::Control;

/// The radius that some centres without capacities need. Where `most_disks` is given, they are free
/// to move. The radius is infinite if a table leaves them short. None after a stop.
pub fn fit(
    distances: &Distances,
    mut centres: Vec<Centre>,
    most_disks: Option<usize>,
    control: &Control,
) -> Option<Reached> {
    let mut best: Option<Reached> = None;
    for _ in 0..control.tuning.most_fittings {
        let Some(nearest) = distances.nearest(&centres, control) else { break };
        let (length, weight) = distances.needed(&nearest);
        let radius = distances.radius_of(length);
        if best.as_ref().is_some_and(|it| it.radius <= radius) {
            break;
        }
        let moved = most_disks
            .filter(|_| !control.should_stop())
            .map(|most| recentre(distances, &centres, &nearest, length, most));
        best = Some(Reached { centres, radius, weight });
        let Some(moved) = moved else { break };
        centres = moved;
    }
    best
}

fn recentre(
    distances: &Distances,
    centres: &[Centre],
    nearest: &Nearest,
    length: f64,
    most_disks: usize,
) -> Vec<Centre> {
    let mut clusters = vec![Vec::new(); centres.len()];
    for (point, &(to, owner)) in nearest.0.iter().enumerate() {
        if let Some(owner) =
            owner.filter(|_| to <= length && distances.weights[point] > Weight::ZERO)
        {
            clusters[owner as usize].push(point);
        }
    }
    clusters.retain(|points| !points.is_empty());
    let spare = most_disks - clusters.len();
    clusters.extend(
        farthest(distances, nearest, |_, to| to > 0.0 && to <= length, spare)
            .into_iter()
            .map(|point| vec![point]),
    );
    let mut moved = Vec::from_iter(clusters.iter().filter_map(|points| distances.middle(points)));
    moved.sort_by_key(|centre| centre.site);
    moved.dedup_by(|a, b| a == b);
    moved
}

/// Up to so many points, chosen by their lengths from their centres, each as far as can be from
/// those centres and from the points before it.
pub fn farthest(
    distances: &Distances,
    nearest: &Nearest,
    is_chosen: impl Fn(usize, f64) -> bool,
    count: usize,
) -> Vec<usize> {
    let chosen =
        nearest.0.iter().enumerate().filter(|&(point, it)| {
            is_chosen(point, it.0) && distances.weights[point] > Weight::ZERO
        });
    let (mut open, mut found) =
        (Vec::from_iter(chosen.map(|(point, it)| (point, it.0))), Vec::new());
    while found.len() < count
        && let Some(at) = (0..open.len()).max_by(|&a, &b| open[a].1.total_cmp(&open[b].1))
    {
        let (point, _) = open.swap_remove(at);
        open.iter_mut()
            .for_each(|(other, length)| *length = length.min(distances.apart(point, *other)));
        open.retain(|&(_, length)| length > 0.0);
        found.push(point);
    }
    found
}
