//! Plain greed's answer for each count. Ties are broken as under `--greedy`, so it is the very same.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::solver::base::amounts::Weight;
use crate::solver::base::saved;
use crate::solver::control::{Memory, Meter};
use crate::solver::instance::answer::{Answer, DiskList};
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::goal::Goal;
use crate::solver::one_disk::cover::{Cover, GreedyStep};

/// Each count's answer, and the step that made it.
#[derive(Default)]
pub struct Greedy(pub Vec<(Answer, GreedyStep)>);

/// The same for a checkpoint. Each answer is the one before and one disk more.
#[derive(Serialize, Deserialize)]
pub struct SavedGreedy {
    #[serde(with = "saved::shared")]
    disks: Vec<Arc<Candidate>>,
    steps: Vec<(Weight, GreedyStep)>,
}

impl Greedy {
    /// Places one more disk. False if none is needed, or none could be placed.
    pub fn step(&mut self, cover: &mut Cover, goal: &Goal) -> bool {
        let control = cover.forest.instance.control;
        let last = self.0.last().map(|(last, _)| last.clone()).unwrap_or_default();
        let is_needed = last.disks.len() < goal.most_disks && last.weight < goal.sufficient;
        if !is_needed || control.is_past_grace() {
            return false;
        }
        cover.move_to(&last.disks);
        let step = cover.add_best(&mut Meter::unlimited(control));
        let is_placed = cover.current().disks.len() > self.0.len() && !control.is_paused();
        self.0.extend(is_placed.then(|| (cover.current().clone(), step)));
        is_placed
    }

    /// Takes the first pass's step for its own, if that followed on from its own.
    pub fn follow(&mut self, before: &Answer, answer: &Answer, step: GreedyStep) {
        let own = self.0.last().map_or(0, |(last, _)| last.disks.shared_with(&before.disks));
        if [own, before.disks.len(), answer.disks.len().wrapping_sub(1)] == [self.0.len(); 3] {
            self.0.push((answer.clone(), step));
        }
    }

    /// Whether disks are so dense that it has not looked for the very best.
    pub fn is_hasty(&self) -> bool {
        self.0.iter().any(|(_, step)| step.is_hasty)
    }

    /// Goes back to before its first hasty step.
    pub fn undo_haste(&mut self) {
        self.0.truncate(self.0.iter().take_while(|(_, step)| !step.is_hasty).count());
    }

    pub fn save(&self) -> SavedGreedy {
        let disks = self.0.last().into_iter().flat_map(|(last, _)| last.disks.from(0));
        let steps = self.0.iter().map(|(answer, step)| (answer.weight, *step));
        SavedGreedy { disks: disks.cloned().collect(), steps: steps.collect() }
    }

    pub fn restore(saved: SavedGreedy, memory: &Memory) -> Self {
        let mut disks = DiskList::default();
        let answers = saved.disks.into_iter().zip(saved.steps).map(|(disk, (weight, step))| {
            disks.push(disk, memory);
            (Answer { weight, disks: disks.clone() }, step)
        });
        Self(answers.collect())
    }
}
