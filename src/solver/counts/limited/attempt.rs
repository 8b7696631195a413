//! The search of one step, or of one sum of money, over what its source offers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::saved;
use crate::solver::base::trimming::Bulky;
use crate::solver::control::{Meter, NoRoom, Technique};
use crate::solver::instance::Instance;
use crate::solver::instance::candidate::Candidate;
use crate::solver::lp::ColumnValue;
use crate::solver::search::{Search, SearchTree, Start};
use crate::solver::sources::{Listing, Offer, Request, Source};

#[derive(Serialize, Deserialize)]
pub struct Attempt {
    pub disks: usize,
    pub budget: Option<Cost>,
    #[serde(with = "saved::shared")]
    listing: Arc<Listing>,
    search: Search,
    outside: Weight,
    pub round: u32,
    pub effort: u64,
    /// The weight of the last answer that was handed over.
    #[serde(skip)]
    handed_over: Weight,
    /// False if it comes from a checkpoint, whose cutoff may rest on an answer that was never reported.
    #[serde(skip)]
    pub is_fresh: bool,
}

impl Attempt {
    pub fn new(
        source: &mut Source,
        request: &Request,
        bound: Weight,
        meter: &mut Meter,
    ) -> Result<Self, NoRoom> {
        let Offer { listing, pool, disks, start, outside } = source.offer(request, meter)?;
        let values = start.iter().map(|&column| ColumnValue::new(column, 1.0)).collect();
        let bound = if disks == 0 { Weight::ZERO } else { bound.min(pool.total) };
        let mut search =
            Search::new(SearchTree::new(pool, disks, bound, Start { values, cuts: None }), meter);
        search.suggest(&start, meter);
        let Request { disks, budget, round, .. } = *request;
        Ok(Self {
            disks,
            budget,
            listing,
            search,
            outside,
            round,
            effort: 0,
            handed_over: Weight::ZERO,
            is_fresh: true,
        })
    }

    pub fn dual_bound(&self) -> Weight {
        self.search.dual_bound().max(self.outside)
    }

    pub fn is_closed(&self) -> bool {
        self.search.is_closed()
    }

    /// Whether its pool lacks disks that could matter, and has had its share of effort.
    pub fn is_outgrown(&self, cutoff: Weight, meter: &Meter) -> bool {
        self.outside > cutoff
            && (self.is_closed() || self.effort >> self.round > meter.tuning.first_sample_effort)
    }

    /// Ends at an answer that is `enough`, too.
    pub fn run(&mut self, cutoff: Weight, enough: Weight, meter: &mut Meter) -> Result<(), NoRoom> {
        let before = meter.spent;
        let outcome = meter
            .run(Technique::BranchAndBound, |meter| self.search.run_until(cutoff, enough, meter));
        self.effort += meter.spent - before;
        outcome
    }

    /// Its answer, if that is new.
    pub fn hand_over(&mut self, instance: &Instance) -> Option<Vec<Arc<Candidate>>> {
        let incumbent = self.search.incumbent();
        let is_new = incumbent.weight > std::mem::replace(&mut self.handed_over, incumbent.weight);
        is_new.then(|| {
            incumbent.candidates.iter().map(|&id| self.listing.candidate(id, instance)).collect()
        })
    }
}

impl Bulky for Attempt {
    fn bytes(&self) -> usize {
        self.search.bytes() + self.listing.bytes()
    }
}
