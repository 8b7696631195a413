//! The work so far on a count of disks whose LP has left a gap.
//!
//! Where disks hold hundreds of points, the best-priced candidates are near twins in a few spots. A
//! listing of them has no good answer and closes little of the gap. So it takes turns with a sample.

use serde::{Deserialize, Serialize};

use super::curves::{Aim, Curves};
use super::listing::Listing;
use crate::solver::base::amounts::Weight;
use crate::solver::base::trimming::{self, Bulky};
use crate::solver::control::Tuning;

#[derive(Default, Serialize, Deserialize)]
pub struct Attempt {
    #[serde(serialize_with = "trimming::if_it_fits")]
    pub listing: Option<Listing>,
    #[serde(serialize_with = "trimming::if_it_fits")]
    pub sample: Option<Listing>,
    /// The size of a listing that a stop has cut short.
    pub unfinished_size: Option<usize>,
    /// Whether this turn is the sample's.
    pub is_sampling: bool,
    /// All of it, and the part of that which went to samples.
    pub effort: u64,
    sample_effort: u64,
    /// The incumbent's weight when the sample was drawn, and the samples' effort at which it is old.
    drawn_for: Option<Weight>,
    expiry: u64,
}

impl Attempt {
    /// Decides whose turn it is, and drops a sample that should be drawn anew.
    pub fn begin_turn(&mut self, aim: Aim, curves: &Curves, tuning: &Tuning) {
        let (dual, is_stale) =
            (curves.dual(aim.disks), self.drawn_for != Some(curves.primal(aim.disks)));
        self.sample.take_if(|it| it.is_closed() || (is_stale && self.sample_effort >= self.expiry));
        let enough = dual - (dual - curves.to_beat(aim)).share(tuning.sampling_share);
        let falls_short = self.listing.as_ref().is_some_and(|it| it.lowest_bound() > enough);
        // With hundreds of disks the gap is wider than any reduced cost.
        self.is_sampling = ((falls_short && self.effort >= tuning.sampling_effort)
            || aim.disks > tuning.many_disks)
            && self.sample_effort
                <= tuning.sample_turns
                    * (self.effort - self.sample_effort).max(tuning.sampling_effort)
            && (self.sample.is_some() || is_stale);
    }

    /// Whether its turn needs new candidates.
    pub fn is_empty(&mut self) -> bool {
        self.in_turn().is_none_or(|listing| listing.is_closed())
    }

    pub fn in_turn(&mut self) -> Option<&mut Listing> {
        if self.is_sampling { self.sample.as_mut() } else { self.listing.as_mut() }
    }

    /// Takes a sample round an incumbent of this weight. Without one, it waits for a better.
    pub fn take_sample(
        &mut self,
        sample: Option<Listing>,
        weight: Weight,
        cost: u64,
        tuning: &Tuning,
    ) {
        let life = (tuning.sample_life * cost).max(self.sample_effort / 2);
        (self.sample, self.drawn_for, self.expiry) =
            (sample, Some(weight), self.sample_effort + life);
    }

    pub fn spend(&mut self, effort: u64) {
        self.effort += effort;
        self.sample_effort += if self.is_sampling { effort } else { 0 };
    }

    pub fn bytes(&self) -> Option<usize> {
        [&self.listing, &self.sample].into_iter().flatten().map(Listing::bytes).reduce(|a, b| a + b)
    }
}
