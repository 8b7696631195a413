//! The best two disks by de Berg, Cabello and Har-Peled, and the paper's use of that search.
//!
//! The first disk moves round every point's circle, and gains or loses one point at each step.
//! A tree over the arcs of each circle knows the best second disk on the points that the first
//! leaves, and a step updates the trees of that point's neighbours. That is O(n²) steps of
//! O(n log n) each. A step that gains a point examines one pair: the disk and its best partner.

use rayon::prelude::*;

use crate::circle::{Circle, Crossing};
use crate::one_disk;
use crate::points::Points;

/// g_1's centre is computed, so the points on its rim may lie a rounding error outside.
const RIM: f64 = 1.0 + 1e-12;

#[derive(Clone, Copy, Default)]
pub struct Search {
    pub weight: f64,
    pub pairs: u64,
}

pub struct Confined {
    pub rho: f64,
    /// How many points Neighbor(g_1) holds.
    pub points: usize,
    pub search: Search,
}

/// Lemma 1: the best two disks are g_1 and g_2, or lie within three radii of g_1's centre.
pub fn on_neighbourhood(points: &Points) -> Confined {
    let first = one_disk::search(points, None).best;
    let second = one_disk::search(&points.select(first.centre, |radii| radii > RIM), None).best;
    let neighbourhood = points.select(first.centre, |radii| radii <= 3.0 * RIM);
    let mut search = on_all_points(&neighbourhood);
    search.weight = search.weight.max(first.weight + second.weight);
    Confined { rho: first.weight, points: neighbourhood.all.len(), search }
}

/// Each core takes a share of the first disk's circles, with trees of its own.
pub fn on_all_points(points: &Points) -> Search {
    let arrangement = Arrangement::new(points);
    let cores = rayon::current_num_threads();
    let share = |core: usize| {
        let mut walk = Walk::new(&arrangement, points);
        arrangement
            .circles
            .iter()
            .skip(core)
            .step_by(cores)
            .for_each(|circle| walk.go_round(circle));
        walk.search
    };
    let join =
        |a: Search, b: Search| Search { weight: a.weight.max(b.weight), pairs: a.pairs + b.pairs };
    (0..cores).into_par_iter().map(share).reduce(Search::default, join)
}

struct Swept {
    /// The points that are covered before the first crossing.
    at_start: Vec<usize>,
    crossings: Vec<Crossing>,
}

/// A leaf of a circle's tree that holds a point's weight, with a sign.
struct Entry {
    circle: u32,
    leaf: u32,
    sign: f32,
}

struct Arrangement {
    circles: Vec<Swept>,
    /// For each point.
    entries: Vec<Vec<Entry>>,
}

impl Arrangement {
    fn new(points: &Points) -> Self {
        let mut entries: Vec<_> = points.all.iter().map(|_| Vec::new()).collect();
        let mut circles = Vec::new();
        for (anchor, circle) in points.all.iter().zip(0..) {
            let (mut at_start, mut crossings) = (Vec::new(), Vec::new());
            Circle::round(*anchor, points).sweep(&points.all, &mut crossings, |p| at_start.push(p));
            for &point in &at_start {
                entries[point].push(Entry { circle, leaf: 0, sign: 1.0 });
            }
            for (crossing, leaf) in crossings.iter().zip(1..) {
                let sign = if crossing.enters { 1.0 } else { -1.0 };
                entries[crossing.point as usize].push(Entry { circle, leaf, sign });
            }
            circles.push(Swept { at_start, crossings });
        }
        Self { circles, entries }
    }
}

/// The changes of weight round a circle. Its heaviest arc is their largest running sum. Single
/// precision keeps the trees in the cache, and is exact for whole weights up to 2^24 in all.
struct Tree {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    sum: f32,
    peak: f32,
}

impl Tree {
    fn new(leaves: usize) -> Self {
        Self { nodes: vec![Node::default(); 2 * leaves.next_power_of_two()] }
    }

    fn add(&mut self, leaf: usize, change: f32) {
        let mut at = self.nodes.len() / 2 + leaf;
        let sum = self.nodes[at].sum + change;
        self.nodes[at] = Node { sum, peak: sum };
        while at > 1 {
            at /= 2;
            let (left, right) = (self.nodes[2 * at], self.nodes[2 * at + 1]);
            let through = left.sum + right.peak;
            let peak = if through > left.peak { through } else { left.peak };
            self.nodes[at] = Node { sum: left.sum + right.sum, peak };
        }
    }
}

/// The first disk on its way, and the trees over the points that it leaves.
struct Walk<'a> {
    arrangement: &'a Arrangement,
    points: &'a Points,
    trees: Vec<Tree>,
    /// The top of each tree, side by side for a quick scan.
    peaks: Vec<f32>,
    first_weight: f64,
    search: Search,
}

impl<'a> Walk<'a> {
    fn new(arrangement: &'a Arrangement, points: &'a Points) -> Self {
        let trees = arrangement.circles.iter().map(|c| Tree::new(c.crossings.len() + 1)).collect();
        let peaks = vec![0.0; points.all.len()];
        let first_weight = points.all.iter().map(|point| point.weight).sum();
        let mut walk =
            Self { arrangement, points, trees, peaks, first_weight, search: Search::default() };
        (0..points.all.len()).for_each(|point| walk.hand_over(point, false));
        walk
    }

    fn go_round(&mut self, circle: &Swept) {
        circle.at_start.iter().for_each(|&point| self.hand_over(point, true));
        self.examine();
        for crossing in &circle.crossings {
            self.hand_over(crossing.point as usize, crossing.enters);
            // A disk that has just lost a point cannot be better than it was before.
            if crossing.enters {
                self.examine();
            }
        }
        circle.at_start.iter().for_each(|&point| self.hand_over(point, false));
    }

    fn hand_over(&mut self, point: usize, to_first: bool) {
        let weight = self.points.all[point].weight;
        let gain = if to_first { weight } else { -weight };
        self.first_weight += gain;
        for entry in &self.arrangement.entries[point] {
            let tree = &mut self.trees[entry.circle as usize];
            tree.add(entry.leaf as usize, -gain as f32 * entry.sign);
            self.peaks[entry.circle as usize] = tree.nodes[1].peak;
        }
    }

    fn examine(&mut self) {
        let second = self.peaks.iter().copied().fold(0.0, f32::max);
        self.search.weight = self.search.weight.max(self.first_weight + f64::from(second));
        self.search.pairs += 1;
    }
}
