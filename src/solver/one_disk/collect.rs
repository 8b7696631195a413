//! What a search of a box tree is after: the best candidate, all above a threshold, or a sample.

use super::boxes::Lane;
use crate::geometry::vector::{Ball, Vector};
use crate::solver::base::amounts::Price;
use crate::solver::control::Tuning;

/// A candidate of a box tree, and its price.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub price: Price,
    pub(super) lane: Lane,
}

pub trait Collector {
    /// Candidates priced no higher than this are of no interest.
    fn threshold(&self) -> Price;
    fn take(&mut self, hit: Hit);
    /// Whether the search may be cut short on a stop.
    fn has_enough(&self) -> bool;
    /// Hears, at even steps of effort, how much the search has spent.
    fn pace(&mut self, _spent: u64, _: &Tuning) {}
    /// Whether it wants something of each lane of the box whose centres are in this ball.
    fn is_coarse(&self, _ball: impl FnOnce() -> Option<Ball>) -> bool {
        false
    }
    /// Hears that the search turns to a lane of a coarse box.
    fn start_afresh(&mut self) {}
}

/// The highest price above a threshold, to within `slack`.
#[derive(Clone)]
pub struct Best {
    least: Price,
    slack: Price,
    /// Past this effort the search settles for less and less, and its bound says so.
    exact_effort: u64,
    loosening: f64,
    pub hit: Option<Hit>,
}

impl Best {
    pub fn above(least: Price, slack: Price) -> Self {
        Self { least, slack, exact_effort: u64::MAX, loosening: 0.0, hit: None }
    }

    pub fn exact_for(self, exact_effort: u64) -> Self {
        Self { exact_effort, ..self }
    }

    pub fn has_loosened(&self) -> bool {
        self.loosening > 0.0
    }
}

impl Collector for Best {
    #[inline]
    fn threshold(&self) -> Price {
        let threshold = self.hit.map_or(self.least, |hit| hit.price + self.slack);
        if self.loosening == 0.0 { threshold } else { threshold + threshold.share(self.loosening) }
    }

    fn pace(&mut self, spent: u64, tuning: &Tuning) {
        if spent > self.exact_effort {
            let overrun = spent as f64 / self.exact_effort as f64 - 1.0;
            self.loosening = (tuning.loosening * overrun.powi(2)).min(tuning.most_loosening);
        }
    }

    fn take(&mut self, hit: Hit) {
        self.hit = Some(hit);
    }

    fn has_enough(&self) -> bool {
        self.hit.is_some() || self.least > Price::ZERO
    }
}

/// Every candidate above a threshold, which it raises if they pass a limit.
pub struct AllAbove {
    pub threshold: Price,
    limit: usize,
    pub hits: Vec<Hit>,
}

impl AllAbove {
    pub fn new(threshold: Price, limit: usize) -> Self {
        Self { threshold, limit, hits: Vec::new() }
    }
}

impl Collector for AllAbove {
    #[inline]
    fn threshold(&self) -> Price {
        self.threshold
    }

    fn take(&mut self, hit: Hit) {
        self.hits.push(hit);
        if self.hits.len() > self.limit {
            // Dropping a quarter at once makes the selection cost a constant for each hit.
            let kept = self.limit - self.limit / 4;
            self.threshold = self.hits.select_nth_unstable_by_key(kept, |hit| -hit.price).1.price;
            self.hits.retain(|hit| hit.price > self.threshold);
        }
    }

    fn has_enough(&self) -> bool {
        true
    }
}

/// Every candidate above a threshold, or none at all if that takes more than some effort.
pub struct AllOrNone {
    threshold: Price,
    effort: u64,
    pub hits: Option<Vec<Hit>>,
}

impl AllOrNone {
    pub fn new(threshold: Price, effort: u64) -> Self {
        Self { threshold, effort, hits: Some(Vec::new()) }
    }
}

impl Collector for AllOrNone {
    fn threshold(&self) -> Price {
        if self.hits.is_some() { self.threshold } else { Price::MAX }
    }

    fn pace(&mut self, spent: u64, _: &Tuning) {
        self.hits.take_if(|_| spent > self.effort);
    }

    fn take(&mut self, hit: Hit) {
        self.hits.iter_mut().for_each(|hits| hits.push(hit));
    }

    fn has_enough(&self) -> bool {
        true
    }
}

/// The best candidate of each small box. The boxes are smallest near some places.
#[derive(Clone)]
pub struct Sample<'a> {
    pub best: Best,
    pub places: &'a [Vector],
    pub disk_radius: f64,
    pub tuning: &'static Tuning,
    pub hits: Vec<Hit>,
}

impl Collector for Sample<'_> {
    #[inline]
    fn threshold(&self) -> Price {
        self.best.threshold()
    }

    fn take(&mut self, hit: Hit) {
        if self.best.hit.replace(hit).is_some() {
            self.hits.pop();
        }
        self.hits.push(hit);
    }

    fn has_enough(&self) -> bool {
        true
    }

    fn is_coarse(&self, ball: impl FnOnce() -> Option<Ball>) -> bool {
        let Some(Ball { centre, radius }) = ball() else { return true };
        let Tuning { ref sample_boxes, sample_grading, .. } = *self.tuning;
        let is_near = |&place: &Vector| (place - centre).length() * sample_grading < radius;
        radius > sample_boxes.end * self.disk_radius
            || (radius > sample_boxes.start * self.disk_radius && self.places.iter().any(is_near))
    }

    fn start_afresh(&mut self) {
        self.best.hit = None;
    }
}
