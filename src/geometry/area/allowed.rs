//! Whether a place is allowed, and how near it is to the shore.

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::edges::{Edges, Node, Place};
use super::piece::{Kind, Piece, Vertex, ball_of};
use super::shores;
use crate::geometry::ellipsoid;
use crate::geometry::frame::Frame;
use crate::geometry::vector::{Ball, Vector};
use crate::model::polygons::Polygons;

/// What a vertex takes in the problem, in the index and among the known shores.
pub const BYTES_PER_VERTEX: usize = 200;
/// What a ring takes beyond its vertices.
pub const BYTES_PER_RING: usize = 2 * (size_of::<Node>() + size_of::<Ball>()) + BYTES_PER_VERTEX;

/// Steps, in slivers, that no border is likely to run along.
const PROBES: [Place; 2] = [[53.0, 37.0], [-29.0, -59.0]];

type KnownShores = FxHashMap<[[u64; 2]; 2], Option<Vec<[Place; 2]>>>;

pub struct Area {
    pub(super) frame: Frame,
    edges: Edges,
    /// One for each node.
    balls: Vec<Ball>,
    /// No edge has a wider hair.
    sliver: f64,
    /// By the bits of an edge's ends. Only a cache: most edges are never asked about.
    known: RwLock<KnownShores>,
}

impl Area {
    /// None if centres may go anywhere.
    pub fn new(polygons: &Arc<Polygons>, frame: Frame) -> Option<Self> {
        (!polygons.is_empty()).then(|| {
            let edges = Edges::new(polygons, frame.is_earth());
            let balls = edges.nodes.iter().map(|node| ball_of(node, &frame)).collect();
            let corners = edges.nodes.last().map_or([[0.0; 2]; 4], Node::corners);
            let sliver = shores::hair(&corners, frame.is_earth());
            Self { frame, edges, balls, sliver, known: RwLock::default() }
        })
    }

    /// Beyond those of the problem.
    pub fn bytes(&self) -> usize {
        let Polygons { vertices, rings, .. } = &*self.edges.polygons;
        BYTES_PER_VERTEX * vertices.len() + BYTES_PER_RING * rings.len()
            - self.edges.polygons.bytes()
    }

    /// Exact, but a place on the shore may be on either side, and one in a sliver that has no shore
    /// counts as what is round it.
    pub(super) fn holds(&self, place: Place) -> bool {
        let probe = |[x, y]: Place| [place[0] + x * self.sliver, place[1] + y * self.sliver];
        let (is_held, beside) = (self.edges.allow(place), probe(PROBES[0]));
        if is_held == self.edges.allow(beside) {
            return is_held;
        }
        let [at, beside] = [place, beside].map(|it| Vertex::new(it, &self.frame).at);
        let apart = self.frame.metric.distance(at, beside);
        match self.shore_within(at, 2.0 * apart, apart) {
            Ok(_) => is_held,
            Err(_) => self.edges.allow(probe(PROBES[1])),
        }
    }

    /// For a place on the shore, or within rounding of it, either answer is possible.
    pub fn holds_lifted(&self, at: Vector) -> bool {
        self.holds(self.frame.lower(at))
    }

    /// Whether a site is in the area, or within `noise` of its shore.
    pub fn allows(&self, place: Place, noise: f64) -> bool {
        self.holds(place)
            || self.shore_within(Vertex::new(place, &self.frame).at, 4.0 * noise, noise).is_ok()
    }

    /// A distance beyond `radius` within which there is no edge, unless one may be nearer.
    pub fn clear_beyond(&self, at: Vector, radius: f64) -> Option<f64> {
        let mut clear = Some(f64::INFINITY);
        self.search(self.distance_from(at), |piece, distance| {
            if distance > radius {
                clear = clear.map(|clear| clear.min(distance));
            } else if piece.slack <= radius / 4.0 {
                clear = None;
            }
            clear.is_some() && distance <= radius
        });
        clear
    }

    /// A place on the shore within `radius` and a little `noise`, or else a distance that all of the
    /// shore is beyond.
    pub fn shore_within(&self, at: Vector, radius: f64, noise: f64) -> Result<Vector, f64> {
        let (frame, mut found) = (&self.frame, Err(f64::INFINITY));
        self.search(self.distance_from(at), |piece, distance| {
            let Err(least) = &mut found else { return false };
            let is_beyond = distance > radius
                || (distance > frame.sure(radius)
                    && piece.least_geodesic(at) > ellipsoid::arc(radius));
            if is_beyond || piece.is_shorter(noise) {
                // A closer look at a large node gives a longer distance, which spares other searches.
                let is_rough = matches!(piece.kind, Kind::Node(_))
                    && distance < *least
                    && piece.slack > (distance - radius).max(radius / 16.0);
                *least = if is_rough { *least } else { least.min(distance) };
                return is_rough;
            }
            let foot = piece.shore().map(|_| piece.foot(at, frame).at);
            if let Some(foot) = foot.filter(|&foot| frame.holds(foot, at, radius + noise)) {
                found = Ok(foot);
            }
            found.is_err()
        });
        found
    }

    /// The lifted distance to the shore, or a millionth less, up to `most`.
    pub fn clearance(&self, at: Vector, most: f64) -> f64 {
        let mut least = most;
        self.search(self.distance_from(at), |piece, distance| {
            let is_settled =
                piece.shore().is_some() && piece.slack <= 5e-7 * distance.max(1e-6 * least);
            if is_settled {
                least = least.min(distance.max(0.0));
            }
            !is_settled && distance < least && least > 0.0
        });
        least
    }

    /// What is left of a centre's margin, in the user's unit, if it must stay in the area.
    pub fn margin(&self, centre: Vector, margin: f64, radius: f64) -> f64 {
        margin.min(self.frame.least_user_distance(self.clearance(centre, radius)))
    }

    /// Shows `enter` the pieces with their ranks, the lowest first among the parts of each. It goes on
    /// into the parts of a piece if `enter` says so.
    pub fn search(&self, rank: impl Fn(&Piece) -> f64, mut enter: impl FnMut(&Piece, f64) -> bool) {
        let mut stack = Vec::with_capacity(32);
        stack.extend(self.edges.root().map(|root| self.node(root)).map(|it| (it, rank(&it))));
        while let Some((piece, own_rank)) = stack.pop() {
            if enter(&piece, own_rank) {
                let first = stack.len();
                self.split(&piece, &mut |part| stack.push((part, rank(&part))));
                stack[first..].sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
            }
        }
    }

    fn distance_from(&self, at: Vector) -> impl Fn(&Piece) -> f64 {
        move |piece| piece.least_distance(self.frame.metric, at)
    }

    fn node(&self, id: u32) -> Piece {
        Piece::node(id, self.balls[id as usize])
    }

    fn split(&self, piece: &Piece, push: &mut impl FnMut(Piece)) {
        let (frame, [from, to]) = (&self.frame, piece.ends);
        let line = [from.place, to.place];
        let vertex = |place| match place {
            _ if place == from.place => from,
            _ if place == to.place => to,
            _ => Vertex::new(place, frame),
        };
        match piece.kind {
            Kind::Node(id) => self.split_node(&self.edges.nodes[id as usize], push),
            Kind::Edge if let Some(shores) = self.shores(line) => {
                shores
                    .into_iter()
                    .for_each(|it| push(Piece::line(Kind::Shore, it.map(vertex), frame)));
            }
            kind => {
                let middle = shores::along(line, 0.5);
                if !line.contains(&middle) {
                    let middle = vertex(middle);
                    push(Piece::line(kind, [from, middle], frame));
                    push(Piece::line(kind, [middle, to], frame));
                }
            }
        }
    }

    fn split_node(&self, node: &Node, push: &mut impl FnMut(Piece)) {
        if let Some(halves) = node.halves {
            return halves.into_iter().for_each(|half| push(self.node(half)));
        }
        let mut last = None;
        for edge in node.chain.iter().flat_map(|chain| chain.edges.clone()) {
            let [from, to] = self.edges.ends(edge);
            let from = last.unwrap_or_else(|| Vertex::new(from, &self.frame));
            let to = *last.insert(Vertex::new(to, &self.frame));
            push(Piece::line(Kind::Edge, [from, to], &self.frame));
        }
    }

    fn shores(&self, line: [Place; 2]) -> Option<Vec<[Place; 2]>> {
        let key = line.map(|place| place.map(f64::to_bits));
        if let Some(known) = self.known.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return known.clone();
        }
        let shores = shores::on(line, &self.edges, shores::hair(&line, self.frame.is_earth()));
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        if known.len() > self.edges.polygons.vertices.len() + 1024 {
            known.clear();
        }
        known.insert(key, shores.clone());
        shores
    }
}
