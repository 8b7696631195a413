//! Takes up the iterations that an earlier solve reported. Their disks are recounted, and their
//! bounds are trusted.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::state::State;
use crate::model::answer::{Centre, Iteration};
use crate::solver::control::Meter;
use crate::solver::instance::candidate::Candidate;

pub fn take_up(state: &mut State, earlier: &[Iteration]) {
    let latest: BTreeMap<_, _> =
        earlier.iter().map(|iteration| (iteration.disks as usize, iteration)).collect();
    let (instance, mut disks_at) = (state.ledger.instance, BTreeMap::new());
    let mut disk_at = |&centre: &Centre| {
        let known = disks_at.entry((centre.x.to_bits(), centre.y.to_bits(), centre.site));
        Arc::clone(known.or_insert_with(|| Candidate::at_centre(centre, instance)))
    };
    while !state.ledger.is_complete()
        && let Some(iteration) = latest.get(&(state.ledger.last() + 1))
    {
        let centres = iteration.centres.iter().take(iteration.disks as usize);
        state.cover.arrange(&centres.map(&mut disk_at).collect::<Vec<_>>());
        state.ledger.push_earlier(state.cover.current().clone(), iteration);
    }
    state.pass_on(None, &mut Meter::new(state.control, 0));
    state.ledger.report_all();
}
