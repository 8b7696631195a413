//! Writes the search out between two steps, and reads it back into a later solve.
//!
//! A checkpoint has what the search has learnt: the cells, the parts with their LPs, listings, cuts
//! and open nodes, and greed's disks. It has neither the caches nor the ledger, which the reported
//! iterations give back. All of it is true by itself, so it may be older or newer than those.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};

use super::greedy::{Greedy, SavedGreedy};
use super::state::{FewestDisks, State};
use crate::model::checkpoints::{Checkpoint, Unfit};
use crate::solver::base::saved;
use crate::solver::base::trimming::Trim;
use crate::solver::control::envelope;
use crate::solver::instance::candidate::Candidate;
use crate::solver::neighbourhood::Neighbourhood;
use crate::solver::one_disk::forest::Roots;

/// It borrows the large parts to be written, and owns them once it is read.
#[derive(Serialize, Deserialize)]
struct Contents<R = Roots, N = Neighbourhood, F = FewestDisks> {
    /// The disks that the cells' gains are over.
    #[serde(with = "saved::shared")]
    cover: Vec<Arc<Candidate>>,
    roots: R,
    neighbourhood: N,
    fewest: F,
    greedy: SavedGreedy,
    turns: usize,
    trim: Trim,
    counters: Vec<u64>,
}

/// Takes a checkpoint if one is due, or pauses if that is wanted.
pub fn offer(state: &mut State) {
    let control = state.control;
    if control.checkpoints().is_some_and(|it| !control.pauses_here() && it.is_due()) {
        take(state);
    }
}

pub fn take(state: &mut State) {
    let State { control, cover, neighbourhood, fewest, .. } = &*state;
    let Some(checkpoints) = control.checkpoints() else { return };
    let began = control.elapsed();
    let mut contents = Contents {
        cover: cover.current().disks.from(0).into_iter().cloned().collect(),
        roots: &cover.forest.roots,
        neighbourhood,
        fewest,
        greedy: state.greedy.save(),
        turns: state.turns,
        trim: state.trim,
        counters: control.counters.save(),
    };
    let (question, most) = (question(state), checkpoints.most_bytes());
    let mut levels = std::iter::successors(Some(state.trim), |trim| trim.more());
    let bytes = levels.find_map(|trim| {
        contents.trim = trim;
        trim.apply(|| envelope::seal(&contents, question, most))
    });
    let (trim, pause) = (contents.trim, control.elapsed() - began);
    // A level that fails costs a whole writing, so a lower one is tried only with room to spare.
    let has_room = bytes.as_ref().is_some_and(|bytes| bytes.len() < most / 8);
    state.trim = if has_room { trim.less() } else { trim };
    checkpoints.keep(Checkpoint { bytes, is_whole: trim == Trim::NONE, pause });
}

/// Goes on from the earlier checkpoint, if there is one and it fits. No search has begun yet.
pub fn restore(state: &mut State) {
    let Some(checkpoints) = state.control.checkpoints() else { return };
    if let Some(bytes) = checkpoints.earlier() {
        checkpoints.restored(read(state, &bytes));
    }
}

fn read(state: &mut State, bytes: &[u8]) -> Result<(), Unfit> {
    let memory = &state.control.memory;
    let contents: Contents = envelope::open(bytes, question(state), memory)?;
    if memory.is_exhausted() {
        return Err(Unfit::NoRoom);
    }
    state.cover.arrange(&contents.cover);
    state.cover.forest.restore(contents.roots);
    state.neighbourhood.restore(contents.neighbourhood, state.ledger.instance.points.len());
    state.greedy = Greedy::restore(contents.greedy, memory);
    (state.fewest, state.turns, state.trim) = (contents.fewest, contents.turns, contents.trim);
    state.control.counters.restore(&contents.counters);
    Ok(())
}

/// A hash of all that the search's numbers and bounds rest on.
fn question(state: &State) -> u64 {
    let (goal, mut hasher) = (&state.ledger.goal, FxHasher::default());
    (goal.most_disks, goal.target.map(|it| it.0), goal.gap.to_bits(), goal.greedy)
        .hash(&mut hasher);
    state.ledger.instance.fingerprint().hash(&mut hasher);
    hasher.finish()
}
