//! Writes the search out between two steps, and reads it back into a later solve.
//!
//! A checkpoint has what the search has learnt: the cells, the parts with their LPs, listings, cuts
//! and open nodes, and greed's disks. It has neither the caches nor the ledger, which the reported
//! iterations give back. All of it is true by itself, so it may be older or newer than those.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::greedy::{Greedy, SavedGreedy};
use super::ledger::Ledger;
use super::state::{FewestDisks, State};
use crate::model::checkpoints::{Checkpoint, Unfit};
use crate::solver::base::saved;
use crate::solver::base::trimming::Trim;
use crate::solver::control::{Control, envelope};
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
}

/// Whether to take a checkpoint now. It pauses if that is wanted.
pub fn is_due(control: &Control) -> bool {
    control.checkpoints().is_some_and(|it| !control.pauses_here() && it.is_due())
}

pub fn offer(state: &mut State) {
    if is_due(state.control) {
        take(state);
    }
}

pub fn take(state: &mut State) {
    let State { control, cover, neighbourhood, fewest, ledger, .. } = &*state;
    if control.checkpoints().is_none() {
        return;
    }
    let contents = Contents {
        cover: cover.current().disks.from(0).into_iter().cloned().collect(),
        roots: &cover.forest.roots,
        neighbourhood,
        fewest,
        greedy: state.greedy.save(),
        turns: state.turns,
    };
    state.trim = write(&contents, state.trim, ledger);
}

/// Leaves out at least `trim`, and returns what the next one should.
pub fn write(contents: &impl Serialize, trim: Trim, ledger: &Ledger) -> Trim {
    let control = ledger.instance.control;
    let Some(checkpoints) = control.checkpoints() else { return trim };
    let (began, question, most) = (control.elapsed(), question(ledger), checkpoints.most_bytes());
    let (counters, mut tried) = (control.counters.save(), trim);
    let bytes = std::iter::successors(Some(trim), |trim| trim.more()).find_map(|trim| {
        tried = trim;
        trim.apply(|| envelope::seal(&(contents, trim, &counters), question, most))
    });
    // A level that fails costs a whole writing, so a lower one is tried only with room to spare.
    let has_room = bytes.as_ref().is_some_and(|bytes| bytes.len() < most / 8);
    checkpoints.keep(Checkpoint {
        bytes,
        is_whole: tried == Trim::NONE,
        pause: control.elapsed() - began,
    });
    if has_room { tried.less() } else { tried }
}

/// The earlier checkpoint, if there is one and it fits, with what it left out.
pub fn read<T: DeserializeOwned>(ledger: &Ledger) -> Option<(T, Trim)> {
    let (control, checkpoints) = (ledger.instance.control, ledger.instance.control.checkpoints()?);
    let read = envelope::open::<(T, Trim, Vec<u64>)>(
        &checkpoints.earlier()?,
        question(ledger),
        &control.memory,
    );
    let read =
        read.and_then(|it| if control.memory.is_exhausted() { Err(Unfit::NoRoom) } else { Ok(it) });
    checkpoints.restored(read.as_ref().map(drop).map_err(|&unfit| unfit));
    let (contents, trim, counters) = read.ok()?;
    control.counters.restore(&counters);
    Some((contents, trim))
}

/// Goes on from the earlier checkpoint. No search has begun yet.
pub fn restore(state: &mut State) {
    let Some((contents, trim)) = read::<Contents>(&state.ledger) else { return };
    state.cover.arrange(&contents.cover);
    state.cover.forest.restore(contents.roots);
    state.neighbourhood.restore(contents.neighbourhood, state.ledger.instance.points.len());
    state.greedy = Greedy::restore(contents.greedy, &state.control.memory);
    (state.fewest, state.turns, state.trim) = (contents.fewest, contents.turns, trim);
}

/// A hash of all that the search's numbers and bounds rest on.
fn question(Ledger { goal, instance, .. }: &Ledger) -> u64 {
    let mut hasher = FxHasher::default();
    (goal.most_disks, goal.ladder, goal.target.map(|it| it.0), goal.gap.to_bits(), goal.greedy)
        .hash(&mut hasher);
    instance.fingerprint().hash(&mut hasher);
    hasher.finish()
}
