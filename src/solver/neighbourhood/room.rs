//! Shares the memory among the parts, so that one that is too large does not end the solve.
//!
//! Caches go first. Then the largest LP or listing is given up, and its count waits until much more
//! is available than it had. So each count is given up only a few times.

use super::parts::Parts;
use crate::solver::control::{Meter, Technique};
use crate::solver::one_disk::forest::Forest;
use crate::solver::part::Part;

/// Frees some memory, if the parts hold any that they can do without.
pub fn make(parts: &mut Parts, forest: &Forest, meter: &Meter) {
    let (memory, before) = (meter.memory(), meter.memory().used());
    meter.note(Technique::MakingRoom);
    drop_caches(parts, forest);
    let freed = before.saturating_sub(memory.used());
    if freed > memory.share_of_room(meter.tuning.tight_share) && !memory.is_tight() {
        return;
    }
    let largest = parts.by_id.values_mut().filter_map(|part| Some((part.holdings().max()?, part)));
    if let Some(((_, disks), part)) = largest.max_by_key(|&(holding, _)| holding) {
        part.give_up(disks, meter);
    }
}

/// Takes up the counts that wait, if there is room for them now. True if there was.
pub fn wake(parts: &mut Parts, forest: &Forest, meter: &Meter) -> bool {
    drop_caches(parts, forest);
    parts.by_id.values_mut().fold(false, |woke, part| part.wake(meter.memory()) | woke)
}

fn drop_caches(parts: &mut Parts, forest: &Forest) {
    forest.clear();
    parts.by_id.values_mut().for_each(Part::drop_finished_relaxations);
}
