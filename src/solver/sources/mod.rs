//! Where the columns of a problem with limits come from.
//!
//! The `sites` are all written out, once, with their `spacing`. The candidates of `free` disks are too
//! many, so those that a step needs are found by their prices. Either way the search gets a `listing`.

mod free;
mod listing;
mod sites;
mod spacing;

use std::sync::Arc;

use free::Free;
pub use listing::{Listing, Offer, Request};
use sites::Sites;

use super::base::amounts::Weight;
use super::control::{Meter, NoRoom};
use super::instance::Instance;
use super::instance::candidate::Candidate;
use super::instance::goal::Goal;
use super::instance::service::Service;

pub enum Source<'a> {
    Sites(Sites<'a>),
    Free(Free<'a>),
}

impl<'a> Source<'a> {
    /// It also narrows the goal to the disks and the money that can be of use.
    pub fn new(
        instance: &'a Instance<'a>,
        goal: &mut Goal,
        meter: &mut Meter,
    ) -> Result<Self, NoRoom> {
        match instance.layout().is_some_and(|layout| layout.sites.is_none()) {
            true => Free::new(instance).map(Self::Free).ok_or(NoRoom),
            false => Sites::new(instance, goal, meter).map(Self::Sites),
        }
    }

    /// Greed's disks, in their order.
    pub fn greedy(
        &mut self,
        goal: &Goal,
        service: &mut Service,
        meter: &mut Meter,
    ) -> Vec<Arc<Candidate>> {
        match self {
            Self::Sites(it) => it.greedy(goal, meter),
            Self::Free(it) => it.greedy(goal, service, meter),
        }
    }

    /// A bound for a step, from what each disk serves by itself.
    pub fn first_bound(&self, goal: &Goal, step: usize) -> Weight {
        match self {
            Self::Sites(it) => it.first_bound(goal, step),
            Self::Free(it) => it.heaviest.scaled_up(1, step),
        }
    }

    pub fn offer(&mut self, request: &Request, meter: &mut Meter) -> Result<Offer, NoRoom> {
        match self {
            Self::Sites(it) => it.offer(request, meter),
            Self::Free(it) => it.offer(request, meter),
        }
    }

    pub fn sites(&self) -> Option<&Sites<'a>> {
        match self {
            Self::Sites(it) => Some(it),
            Self::Free(_) => None,
        }
    }
}
