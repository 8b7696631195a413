//! Takes up the iterations that an earlier solve reported, and its checkpoint if it left one. The
//! iterations' disks are recounted, and their bounds are trusted.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::checkpoint;
use super::state::State;
use crate::model::answer::{Centre, Iteration};
use crate::solver::control::Meter;
use crate::solver::instance::candidate::Candidate;

pub fn take_up(state: &mut State, earlier: &[Iteration]) {
    let latest: BTreeMap<_, _> =
        earlier.iter().map(|iteration| (iteration.place(), iteration)).collect();
    let (instance, mut known, mut disks) =
        (state.ledger.instance, FxHashMap::default(), Vec::new());
    let key = |centre: &Centre| (centre.x.to_bits(), centre.y.to_bits(), centre.site);
    while !state.ledger.is_complete()
        && let Some(iteration) = latest.get(&(state.ledger.last() + 1))
    {
        let shared = iteration.shared_centres.min(disks.len());
        let centres = iteration.centres.iter().take(iteration.disks as usize - shared);
        if shared == disks.len() {
            // This costs only what is added, where arranging would cost a step for every disk.
            let mut list = state.cover.current().disks.clone();
            for centre in centres {
                let disk = Candidate::at_centre(*centre, instance);
                known.insert(key(centre), Arc::clone(&disk));
                list.push(Arc::clone(&disk), &state.control.memory);
                disks.push(disk);
            }
            state.cover.move_to(&list);
        } else {
            disks.truncate(shared);
            disks.extend(centres.map(|centre| {
                let new = || Candidate::at_centre(*centre, instance);
                Arc::clone(known.entry(key(centre)).or_insert_with(new))
            }));
            state.cover.arrange(&disks);
        }
        state.ledger.push_earlier(state.cover.current().clone(), iteration);
    }
    checkpoint::restore(state);
    state.pass_on(None, &mut Meter::new(state.control, 0));
    state.ledger.report_all();
}
