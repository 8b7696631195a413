//! The polygons' edges in a tree of boxes, in the user's coordinates.
//!
//! A ring's edges are halved in their own order, which needs no sorting and makes each node a chain.

use std::ops::Range;
use std::sync::Arc;

use robust::{Coord, orient2d};

use crate::model::polygons::{Polygons, Rule};

pub type Place = [f64; 2];

const EDGES_IN_A_LEAF: u32 = 16;

pub struct Node {
    pub low: Place,
    pub high: Place,
    pub halves: Option<[u32; 2]>,
    /// Unless it holds several rings.
    pub chain: Option<Chain>,
}

/// Edges of one ring, by their first vertices.
pub struct Chain {
    ring: u32,
    pub edges: Range<u32>,
}

pub struct Edges {
    pub polygons: Arc<Polygons>,
    /// The root is last.
    pub nodes: Vec<Node>,
    /// x is a longitude.
    wraps: bool,
}

/// Above 0 if `c` is to the left of the line from `a` to `b`. Its sign is exact.
pub fn leftness(a: Place, b: Place, c: Place) -> f64 {
    let coord = |[x, y]: Place| Coord { x, y };
    orient2d(coord(a), coord(b), coord(c))
}

impl Edges {
    pub fn new(polygons: &Arc<Polygons>, wraps: bool) -> Self {
        let nodes = Vec::with_capacity(polygons.vertices.len() / 4 + 2 * polygons.rings.len());
        let mut edges = Self { polygons: Arc::clone(polygons), nodes, wraps };
        let rings = (0..).zip(&polygons.rings);
        let mut roots: Vec<u32> = rings
            .map(|(id, ring)| edges.add_chain(id, ring.vertices.start..ring.vertices.end - 1))
            .collect();
        if !roots.is_empty() {
            edges.add_rings(&mut roots);
        }
        edges
    }

    pub fn root(&self) -> Option<u32> {
        (self.nodes.len() as u32).checked_sub(1)
    }

    pub fn ends(&self, edge: u32) -> [Place; 2] {
        [edge, edge + 1].map(|vertex| self.polygons.vertices[vertex as usize])
    }

    /// What to add to x for each name of the same place.
    pub fn turns(&self) -> &'static [f64] {
        if self.wraps { &[0.0, 360.0, -360.0, 720.0, -720.0] } else { &[0.0] }
    }

    /// Whether a place is in the allowed area. One on an edge counts as if it lay a hair to the
    /// right and above, so polygons that share a border leave no gap.
    pub fn allow(&self, [x, y]: Place) -> bool {
        let y = if self.wraps { y.clamp(-90.0, 90f64.next_down()) } else { y };
        let (mut is_within, mut holders) = (self.polygons.within == 0, Vec::new());
        for turn in self.turns() {
            holders.clear();
            self.root().into_iter().for_each(|root| self.toggle(root, [x + turn, y], &mut holders));
            if holders.iter().any(|&(rule, _)| rule == Rule::Avoid) {
                return false;
            }
            is_within |= !holders.is_empty();
        }
        is_within
    }

    /// Shows `visit` the edges of the leaves that pass a test, as do all nodes above them.
    pub fn visit(&self, node: u32, passes: &impl Fn(&Node) -> bool, visit: &mut impl FnMut(u32)) {
        let node = &self.nodes[node as usize];
        match (node.halves, &node.chain) {
            _ if !passes(node) => {}
            (Some(halves), _) => halves.into_iter().for_each(|it| self.visit(it, passes, visit)),
            (None, chain) => chain.iter().flat_map(|chain| chain.edges.clone()).for_each(visit),
        }
    }

    /// Adds or removes the polygon of each ring that encloses the place.
    fn toggle(&self, id: u32, place: Place, holders: &mut Vec<(Rule, u32)>) {
        let node = &self.nodes[id as usize];
        match (&node.chain, node.halves) {
            _ if !node.holds(place) => {}
            (Some(chain), _) if self.crosses_oddly(id, place) => {
                let ring = &self.polygons.rings[chain.ring as usize];
                match holders.iter().position(|&held| held == (ring.rule, ring.polygon)) {
                    Some(at) => _ = holders.swap_remove(at),
                    None => holders.push((ring.rule, ring.polygon)),
                }
            }
            (None, Some(halves)) => {
                halves.into_iter().for_each(|it| self.toggle(it, place, holders))
            }
            _ => {}
        }
    }

    /// Whether a chain crosses the ray from a place to the right an odd number of times.
    fn crosses_oddly(&self, id: u32, place: Place) -> bool {
        let node = &self.nodes[id as usize];
        let Some(Chain { edges, .. }) = &node.chain else { return false };
        let is_above = |vertex: u32| self.polygons.vertices[vertex as usize][1] > place[1];
        if !node.holds(place) {
            return node.low[0] > place[0] && is_above(edges.start) != is_above(edges.end);
        }
        if let Some([first, second]) = node.halves {
            return self.crosses_oddly(first, place) != self.crosses_oddly(second, place);
        }
        let crosses = |&edge: &u32| {
            let [a, b] = self.ends(edge);
            let (low, high) = if is_above(edge) { (b, a) } else { (a, b) };
            is_above(edge) != is_above(edge + 1) && leftness(low, high, place) > 0.0
        };
        edges.clone().filter(crosses).count() % 2 == 1
    }

    fn add_chain(&mut self, ring: u32, edges: Range<u32>) -> u32 {
        let (Range { start, end }, chain) = (edges.clone(), Some(Chain { ring, edges }));
        if end - start > EDGES_IN_A_LEAF {
            let middle = start.midpoint(end);
            let halves = [start..middle, middle..end].map(|half| self.add_chain(ring, half));
            return self.add_parent(halves, chain);
        }
        let (low, high) =
            bounds(self.polygons.vertices[start as usize..=end as usize].iter().copied());
        self.add(Node { low, high, halves: None, chain })
    }

    fn add_rings(&mut self, rings: &mut [u32]) -> u32 {
        if let [only] = rings {
            return *only;
        }
        let corner = |&ring: &u32| self.nodes[ring as usize].low;
        let ((low, high), middle) = (bounds(rings.iter().map(corner)), rings.len() / 2);
        let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
        rings.select_nth_unstable_by(middle, |a, b| corner(a)[axis].total_cmp(&corner(b)[axis]));
        let (first, second) = rings.split_at_mut(middle);
        let halves = [self.add_rings(first), self.add_rings(second)];
        self.add_parent(halves, None)
    }

    fn add_parent(&mut self, halves: [u32; 2], chain: Option<Chain>) -> u32 {
        let [first, second] = halves.map(|half| &self.nodes[half as usize]);
        let (low, high) = bounds([first.low, first.high, second.low, second.high].into_iter());
        self.add(Node { low, high, halves: Some(halves), chain })
    }

    fn add(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }
}

impl Node {
    fn holds(&self, place: Place) -> bool {
        (0..2).all(|axis| self.low[axis] <= place[axis] && place[axis] <= self.high[axis])
    }

    pub fn corners(&self) -> [Place; 4] {
        [self.low, [self.high[0], self.low[1]], self.high, [self.low[0], self.high[1]]]
    }
}

pub fn bounds(places: impl Iterator<Item = Place>) -> (Place, Place) {
    places.fold(([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]), |(low, high), [x, y]| {
        ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)])
    })
}
