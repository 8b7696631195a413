//! Gives each point of a chunk its disk, or its shares, in batches that each fit a message.

use std::collections::HashMap;
use std::ops::Range;

use mostpoints::hosting::Dealer;
use mostpoints::{Assigner, Centre, Share};

use super::limits::BYTES_PER_SHARE;
use super::placement::Members;
use super::store::Chunk;
use crate::proto::{AssignmentBatch, PointBatch, PointSet, ShareBatch, SiteBatch};

/// The most that a point takes in a message, less its id and its shares.
const BYTES_PER_POINT: usize = 40;
const MESSAGE_BYTES: usize = 2 << 20;

/// The disk that a point is given to.
#[derive(Clone, Copy)]
pub struct Cover {
    /// As `AssignmentBatch.disks` numbers it.
    disk: i32,
    distance: f64,
}

const UNCOVERED: Cover = Cover { disk: 0, distance: 0.0 };

fn number(existing: bool, disk: usize) -> i32 {
    (disk as i32 + 1) * if existing { -1 } else { 1 }
}

pub enum Source {
    Shapes(Assigner),
    /// That of every point.
    Sets(Vec<Cover>),
    Shares(Box<Dealer>),
}

/// It is shown a job's chunks of points in order.
pub struct Covers {
    pub source: Source,
    pub has_distances: bool,
    pub include_points: bool,
    /// The index of the next point.
    pub next: usize,
}

impl Covers {
    pub fn assign(&mut self, chunk: &Chunk) -> Vec<AssignmentBatch> {
        let mut batches = Vec::new();
        for points in chunk.points() {
            let shares = match &mut self.source {
                Source::Shares(dealer) => dealer.deal(&points.x, &points.y, &points.weights),
                _ => Vec::new(),
            };
            batches.extend(runs(points, &shares).map(|run| self.assign_run(points, &shares, run)));
            self.next += points.len();
        }
        batches
    }

    fn assign_run(
        &self,
        points: &PointBatch,
        shares: &[Vec<Share>],
        run: Range<usize>,
    ) -> AssignmentBatch {
        let cover = |row: usize| match &self.source {
            Source::Sets(covers) => Some(covers[self.next + row]),
            Source::Shapes(assigner) => (assigner.assign(points.x[row], points.y[row]))
                .map(|it| Cover { disk: number(it.existing, it.disk), distance: it.distance }),
            // Of equal shares, the nearest.
            Source::Shares(_) => (shares[row].iter().min_by(|a, b| b.share.total_cmp(&a.share)))
                .map(|it| Cover { disk: number(it.existing, it.disk), distance: it.distance }),
        };
        let covers = run.clone().map(|row| cover(row).unwrap_or(UNCOVERED));
        let (disks, distances) = covers.map(|cover| (cover.disk, cover.distance)).unzip();
        let column = |values: &[f64]| {
            values.get(run.clone()).filter(|_| self.include_points).unwrap_or_default().to_vec()
        };
        let first_index = (self.next + run.start) as u64;
        AssignmentBatch {
            first_index,
            disks,
            distances: if self.has_distances { distances } else { Vec::new() },
            ids: points.ids.get(run.clone()).unwrap_or_default().to_vec(),
            x: column(&points.x),
            y: column(&points.y),
            weights: column(&points.weights),
            shares: shares.get(run).map(|shares| self.pack(first_index, shares)),
        }
    }

    fn pack(&self, first_index: u64, shares: &[Vec<Share>]) -> ShareBatch {
        let mut batch = ShareBatch::default();
        for (point, shares) in (first_index..).zip(shares) {
            for share in shares {
                batch.points.push(point);
                batch.disks.push(number(share.existing, share.disk));
                batch.shares.push(share.share);
                batch.distances.extend(self.has_distances.then_some(share.distance));
            }
        }
        batch
    }
}

/// Cuts a batch's rows into messages. The upload has made sure that one point's shares fit one.
fn runs(points: &PointBatch, shares: &[Vec<Share>]) -> impl Iterator<Item = Range<usize>> {
    let longest_id = points.ids.iter().map(String::len).max().unwrap_or(0);
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, mut bytes) = (end, 0);
        while end < points.len() {
            let shares = shares.get(end).map_or(0, Vec::len);
            bytes += BYTES_PER_POINT + longest_id + BYTES_PER_SHARE as usize * shares;
            if bytes > MESSAGE_BYTES && end > start {
                break;
            }
            end += 1;
        }
        (start < end).then_some(start..end)
    })
}

/// The cover of every point of a problem of sets, found in one pass over the sets.
pub struct SetCovers {
    pub covers: Vec<Cover>,
    pub has_distances: bool,
    /// The disk's number for each set that is one.
    disks: HashMap<u32, i32>,
    sets: u32,
    existing: i32,
}

impl SetCovers {
    pub fn new(points: u64, centres: &[Centre]) -> Self {
        let disks = centres.iter().filter_map(|centre| centre.site).zip(1..).collect();
        let covers = vec![UNCOVERED; points as usize];
        Self { covers, has_distances: false, disks, sets: 0, existing: 0 }
    }

    /// Numbers the next sets, and returns the existing ones among them.
    pub fn add(&mut self, sets: &[PointSet]) -> SiteBatch {
        let mut existing = SiteBatch::default();
        self.has_distances |= sets.iter().any(|set| !set.distances.is_empty());
        for set in sets.iter().filter(|set| !set.continues) {
            if set.existing {
                self.existing += 1;
                self.disks.insert(self.sets, -self.existing);
                existing.ids.push(set.id.clone());
                existing.capacities.extend(set.capacity);
            }
            self.sets += 1;
        }
        existing
    }

    pub fn offer(&mut self, (set, points, distances): Members) {
        // Existing disks go first, then the nearest, then the one listed first.
        let rank = |Cover { disk, distance }| (disk == 0, disk > 0, distance, disk.abs());
        let disk = self.disks[&set];
        for (at, point) in points.into_iter().enumerate() {
            let offered = Cover { disk, distance: distances.get(at).copied().unwrap_or(0.0) };
            let held = &mut self.covers[point as usize];
            if rank(offered) < rank(*held) {
                *held = offered;
            }
        }
    }
}
