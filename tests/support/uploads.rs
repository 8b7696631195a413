//! Uploads to send.

use super::proto::upload_part::Part;
use super::proto::*;

/// An upload as tests build it.
#[derive(Clone)]
pub struct Upload {
    pub spec: JobSpec,
    pub batches: Vec<Part>,
}

impl Upload {
    /// Disks in the plane, and no points yet.
    pub fn plane(radius: f64, disks: u32) -> Self {
        let shape = Some(problem::Shape::Radius(radius));
        let problem = Problem { space: Space::Plane.into(), shape, disks, ..Problem::default() };
        Self { spec: JobSpec { problem: Some(problem), ..JobSpec::default() }, batches: Vec::new() }
    }

    /// A problem of sets over points of these weights, and no sets yet.
    pub fn sets(weights: &[f64], disks: u32) -> Self {
        let points = PointBatch { weights: weights.to_vec(), ..PointBatch::default() };
        let upload = Self::plane(0.0, disks).with(Part::Points(points));
        upload.problem(|problem| (problem.space, problem.shape) = (Space::Sets.into(), None))
    }

    /// Four points on a line. One disk covers 10, and two cover 18 by leaving that disk out.
    pub fn small() -> Self {
        let points = PointBatch {
            x: vec![0.0, 2.0, 4.0, 6.0],
            y: vec![0.0; 4],
            weights: vec![4.0, 5.0, 5.0, 4.0],
            ids: strings(&["a", "b", "c", "d"]),
        };
        Self::plane(1.0, 2).with(Part::Points(points))
    }

    /// Disks so crowded that the proof outlasts any test, though iterations come at once.
    pub fn endless() -> Self {
        let upload = Self::plane(5.0, 120).with(Part::Points(scatter(3000, 100.0, 1)));
        upload.options(|options| options.threads = 1)
    }

    /// Disks so crowded that the proof takes many steps, though it ends soon.
    pub fn crowded(seed: u64) -> Self {
        let upload = Self::plane(10.0, 26).with(Part::Points(scatter(500, 100.0, seed)));
        upload.options(|options| options.threads = 1)
    }

    pub fn time_limit(self, seconds: i64) -> Self {
        self.options(|it| it.time_limit = Some(prost_types::Duration { seconds, nanos: 0 }))
    }

    /// So large that a part of it is stored before it ends.
    pub fn staged() -> Self {
        (0..4).map(|seed| Part::Points(scatter(100_000, 1e4, seed))).fold(Self::small(), Self::with)
    }

    pub fn with(mut self, batch: Part) -> Self {
        self.batches.push(batch);
        self
    }

    pub fn spec(mut self, change: impl FnOnce(&mut JobSpec)) -> Self {
        change(&mut self.spec);
        self
    }

    pub fn problem(self, change: impl FnOnce(&mut Problem)) -> Self {
        self.spec(|spec| change(spec.problem.get_or_insert_default()))
    }

    pub fn options(self, change: impl FnOnce(&mut SearchOptions)) -> Self {
        self.problem(|problem| change(problem.options.get_or_insert_default()))
    }

    pub fn parts(self) -> Vec<Part> {
        [Part::Spec(self.spec)].into_iter().chain(self.batches).collect()
    }
}

impl UploadPart {
    pub fn the_end() -> Self {
        Self { part: None, end: Some(true) }
    }
}

/// Points of weight 1, spread evenly over a square.
pub fn scatter(count: usize, side: f64, seed: u64) -> PointBatch {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut column = || (0..count).map(|_| side * random.f64()).collect();
    PointBatch { x: column(), y: column(), ..PointBatch::default() }
}

pub fn points(x: &[f64], y: &[f64], weights: &[f64]) -> Part {
    let (x, y, weights) = (x.to_vec(), y.to_vec(), weights.to_vec());
    Part::Points(PointBatch { x, y, weights, ids: Vec::new() })
}

/// Centres on the x axis.
pub fn centres(x: &[f64], ids: &[&str]) -> SiteBatch {
    SiteBatch { x: x.to_vec(), y: vec![0.0; x.len()], ids: strings(ids), ..Default::default() }
}

pub fn set(id: &str, points: &[u32], distances: &[f64]) -> PointSet {
    let (points, distances) = (points.to_vec(), distances.to_vec());
    PointSet { id: id.into(), points, distances, ..PointSet::default() }
}

pub fn sets(sets: impl Into<Vec<PointSet>>) -> Part {
    Part::Sets(SetBatch { sets: sets.into() })
}

/// A tall rectangle between two values of x.
pub fn band(west: f64, east: f64) -> Ring {
    Ring {
        x: vec![west, east, east, west],
        y: vec![-200.0, -200.0, 200.0, 200.0],
        ..Ring::default()
    }
}

pub fn rings(rings: impl Into<Vec<Ring>>) -> AreaBatch {
    AreaBatch { rings: rings.into() }
}

pub fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}
