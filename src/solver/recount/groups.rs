//! The weight of each group of points that lie in the same disks, from one pass over the points.

use rustc_hash::FxHashMap;

use crate::geometry::assign::{Assigner, Covering};
use crate::geometry::frame::Frame;
use crate::model::answer::Centre;
use crate::model::problem::Problem;
use crate::solver::base::amounts::Weight;
use crate::solver::base::flow::Flow;
use crate::solver::base::ids::{PerRow, RowId};

pub fn weights_of(x: &[f64], weights: &[f64]) -> impl Iterator<Item = f64> {
    (0..x.len().max(weights.len())).map(|point| weights.get(point).copied().unwrap_or(1.0))
}

/// A disk that holds a point. The existing ones are numbered first.
#[derive(Clone, Copy)]
pub struct Holder {
    pub disk: u32,
    pub distance: f64,
}

/// Tells which disks hold each point in turn.
pub struct Holders {
    frame: Option<Frame>,
    assigner: Assigner,
    pub existing: usize,
    /// The number of each set that is among the disks.
    of_sets: FxHashMap<u32, u32>,
    members: Vec<(u32, Holder)>,
    /// The next point, and the next of the members.
    next: (u32, usize),
    /// Whether it matters which holder is the nearest, and how far each is.
    is_ordered: bool,
}

impl Holders {
    pub fn new(problem: &Problem, centres: &[Centre], widening: f64, is_ordered: bool) -> Self {
        let open = (0..).zip(&problem.sets).filter(|(_, set)| set.existing).map(|(set, _)| set);
        let existing = problem.existing.len() + open.clone().count();
        let of_sets = open.chain(centres.iter().filter_map(|it| it.site)).zip(0..).collect();
        let (frame, assigner) =
            (Frame::of(problem.space), Assigner::new(problem, centres, widening));
        Self { frame, assigner, existing, of_sets, members: Vec::new(), next: (0, 0), is_ordered }
    }

    pub fn add_members(&mut self, set: u32, points: &[u32], distances: &[f64]) {
        let Some(&disk) = self.of_sets.get(&set) else { return };
        let distances = distances.iter().copied().chain(std::iter::repeat(0.0));
        self.members.extend(
            points
                .iter()
                .zip(distances)
                .map(|(&point, distance)| (point, Holder { disk, distance })),
        );
    }

    pub fn rewind(&mut self) {
        self.next = (0, 0);
    }

    /// Those of the next point, the nearest first. `see` is shown each that has a centre.
    pub fn next(
        &mut self,
        place: Option<[f64; 2]>,
        found: &mut Vec<Holder>,
        mut see: impl FnMut(&Covering),
    ) {
        if self.next.0 == 0 {
            self.members.sort_by(|(a, one), (b, other)| {
                a.cmp(b).then(one.distance.total_cmp(&other.distance))
            });
        }
        found.clear();
        let members = self.members[self.next.1..].iter().take_while(|it| it.0 == self.next.0);
        found.extend(members.map(|&(_, holder)| holder));
        self.next = (self.next.0 + 1, self.next.1 + found.len());
        if let Some((frame, [x, y])) = self.frame.zip(place) {
            for it in self.assigner.covering(x, y) {
                see(&it);
                let distance =
                    if self.is_ordered { frame.user_distance(it.centre, it.point) } else { 0.0 };
                found.push(Holder {
                    disk: (it.disk + if it.existing { 0 } else { self.existing }) as u32,
                    distance,
                });
            }
        }
        found.sort_by_key(|it| it.disk);
        found.dedup_by_key(|it| it.disk);
        if self.is_ordered {
            found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        }
    }
}

#[derive(Default)]
pub struct Groups {
    by_disks: FxHashMap<Vec<u32>, RowId>,
    pub weights: PerRow<Weight>,
    key: Vec<u32>,
}

impl Groups {
    /// The group of the points that have these holders. Only the first one's place counts.
    pub fn of(&mut self, holders: &[Holder]) -> RowId {
        self.key.clear();
        self.key.extend(holders.iter().map(|it| it.disk));
        self.key.get_mut(1..).unwrap_or_default().sort_unstable();
        if let Some(&group) = self.by_disks.get(&self.key) {
            return group;
        }
        let group = self.weights.push_and_get_key(Weight::ZERO);
        self.by_disks.insert(self.key.clone(), group);
        group
    }

    pub fn add(&mut self, holders: &[Holder], weight: Weight) {
        let group = self.of(holders);
        self.weights[group] += weight;
    }

    /// The groups that each of so many disks holds, in order.
    pub fn by_disk(&self, disks: usize) -> Vec<Vec<RowId>> {
        let mut held = vec![Vec::new(); disks];
        for (disks, &group) in &self.by_disks {
            disks.iter().for_each(|&disk| held[disk as usize].push(group));
        }
        held.iter_mut().for_each(|groups| groups.sort_unstable());
        held
    }

    /// The most that disks of these capacities serve. Each group goes to its nearest disk, unless
    /// moving it lets more be served. Each disk's slot is its number.
    pub fn serve(&self, capacities: &[Weight]) -> Flow {
        let mut nearest = PerRow::from(vec![None; self.weights.len()]);
        self.by_disks.iter().for_each(|(disks, &group)| nearest[group] = disks.first().copied());
        let mut flow = Flow::new(self.weights.iter().copied());
        for (groups, &capacity) in self.by_disk(capacities.len()).iter().zip(capacities) {
            let slot = flow.connect(groups.iter().map(|&group| (group, Weight::MAX)), capacity);
            let own = (0..groups.len()).filter(|&arc| nearest[groups[arc]] == Some(slot as u32));
            own.for_each(|arc| flow.prefer(slot, arc));
        }
        flow.augment();
        flow
    }
}
