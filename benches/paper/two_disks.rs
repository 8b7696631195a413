//! The best two disks by de Berg, Cabello and Har-Peled, and the paper's use of that search.
//!
//! The first disk moves round every point's circle, and gains or loses one point at each step.
//! A tree over the arcs of each circle knows the best second disk there, on the points that the
//! first leaves. That is O(n²) steps, each of which updates O(n) trees in O(log n). The trees do
//! not depend on each other, so each makes the whole walk by itself and stays in the cache.
//!
//! A pair is a place of the first disk, where it has just gained a point, with its best partner.

use rayon::prelude::*;

use crate::circle::{Circle, Crossing};
use crate::one_disk;
use crate::points::{Point, Points, dot};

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

pub fn on_all_points(points: &Points) -> Search {
    let sweep = |anchor: &Point| {
        let (mut at_start, mut crossings) = (Vec::new(), Vec::new());
        Circle::round(*anchor, points).sweep(&points.all, &mut crossings, |p| at_start.push(p));
        let mut swept = Swept { anchor: *anchor, at_start, crossings, best_alone: 0.0 };
        swept.best_alone = Walk::new(&swept, &points.all).weight_of_second();
        swept
    };
    let circles: Vec<_> = points.all.par_iter().map(sweep).collect();
    let best_with = |second: &Swept| {
        let mut walk = Walk::new(second, &points.all);
        let best = |first: &Swept| {
            let offset = first.anchor.offset_to(second.anchor.at);
            // From four radii away, no step touches this tree.
            match dot(offset, offset).sqrt() > 4.0 * points.radius {
                true => first.best_alone + second.best_alone,
                false => walk.go_round(first),
            }
        };
        circles.iter().map(best).fold(0.0, f64::max)
    };
    Search {
        weight: circles.par_iter().map(best_with).reduce(|| 0.0, f64::max),
        pairs: circles.iter().map(|circle| 1 + circle.crossings.len() as u64 / 2).sum(),
    }
}

struct Swept {
    anchor: Point,
    best_alone: f64,
    /// The points that are covered before the first crossing.
    at_start: Vec<usize>,
    crossings: Vec<Crossing>,
}

/// The changes of weight round a circle. Its heaviest arc is their largest running sum.
struct Tree {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    sum: f64,
    peak: f64,
}

impl Tree {
    fn new(leaves: usize) -> Self {
        Self { nodes: vec![Node::default(); 2 * leaves.next_power_of_two()] }
    }

    fn add(&mut self, leaf: usize, change: f64) {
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

    fn peak(&self) -> f64 {
        self.nodes[1].peak
    }
}

/// Where a point's arc lies among the leaves of a circle's tree.
#[derive(Clone, Copy, Default)]
struct Arc {
    covers_start: bool,
    /// Those where it enters and leaves, or 0 if it has no ends.
    leaves: [usize; 2],
}

/// The first disk on its way, and one circle's tree over the points that it leaves.
struct Walk<'a> {
    points: &'a [Point],
    arcs: Vec<Arc>,
    tree: Tree,
    /// The weight at the start of the circle, which every arc's running sum begins with.
    start_weight: f64,
    first_weight: f64,
}

impl<'a> Walk<'a> {
    fn new(second: &Swept, points: &'a [Point]) -> Self {
        let mut arcs = vec![Arc::default(); points.len()];
        second.at_start.iter().for_each(|&point| arcs[point].covers_start = true);
        for (crossing, leaf) in second.crossings.iter().zip(1..) {
            arcs[crossing.point as usize].leaves[usize::from(!crossing.enters)] = leaf;
        }
        let tree = Tree::new(second.crossings.len() + 1);
        let first_weight = points.iter().map(|point| point.weight).sum();
        let mut walk = Self { points, arcs, tree, start_weight: 0.0, first_weight };
        (0..points.len()).for_each(|point| walk.hand_over(point, false));
        walk
    }

    /// The most that both disks cover while the first goes round this circle.
    fn go_round(&mut self, first: &Swept) -> f64 {
        first.at_start.iter().for_each(|&point| self.hand_over(point, true));
        let mut best = self.first_weight + self.weight_of_second();
        for crossing in &first.crossings {
            self.hand_over(crossing.point as usize, crossing.enters);
            best = best.max(self.first_weight + self.weight_of_second());
        }
        first.at_start.iter().for_each(|&point| self.hand_over(point, false));
        best
    }

    fn weight_of_second(&self) -> f64 {
        self.start_weight + self.tree.peak()
    }

    fn hand_over(&mut self, point: usize, to_first: bool) {
        let (weight, arc) = (self.points[point].weight, self.arcs[point]);
        let gain = if to_first { weight } else { -weight };
        self.first_weight += gain;
        if arc.covers_start {
            self.start_weight -= gain;
        }
        let [enters, leaves] = arc.leaves;
        if enters > 0 {
            self.tree.add(enters, -gain);
            self.tree.add(leaves, gain);
        }
    }
}
