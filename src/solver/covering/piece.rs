//! One piece of a covering problem. The weighting search shrinks its cover while the proof raises
//! its bound.

use std::sync::Arc;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::proof::Proof;
use super::reductions::Table;
use crate::solver::base::ids::{CandidateId, ColumnId};
use crate::solver::base::matrix::Transpose;
use crate::solver::base::saved;
use crate::solver::control::{Charge, Counter, Meter, Technique};
use crate::solver::heuristics::patches::{self, Excerpt};
use crate::solver::heuristics::scores::Scores;
use crate::solver::heuristics::swaps::Swaps;
use crate::solver::heuristics::weighting::Weighting;
use crate::solver::pool::Pool;

#[derive(Serialize, Deserialize)]
pub struct Piece {
    #[serde(with = "saved::shared")]
    pool: Arc<Pool>,
    /// Made again at the first turn after a checkpoint.
    #[serde(skip)]
    by_row: Transpose,
    cover: Vec<ColumnId>,
    proof: Proof,
    /// The searches of the whole piece. They keep their pressures from turn to turn.
    #[serde(skip)]
    chains: [Option<Weighting>; 2],
    #[serde(with = "saved::random")]
    random: Rng,
    weighting_effort: u64,
    proof_effort: u64,
    /// The weighting's effort when it last saved a disk.
    last_gain: u64,
    /// No more work is likely to help, unless there is more room.
    lacks_room: bool,
    charge: Charge,
}

impl Piece {
    pub fn new(table: Table, meter: &mut Meter) -> Self {
        let (pool, by_row) = table.into_pool();
        let mut greedy = Swaps::new(&pool.rows, &pool.columns);
        meter.run(Technique::Rounding, |meter| greedy.fill(pool.columns.keys(), usize::MAX, meter));
        let cover = greedy.choice.columns;
        Self {
            charge: meter.charge(size_of::<Self>() + pool.bytes() + by_row.bytes()),
            proof: Proof::new(&pool, meter),
            pool: pool.into(),
            by_row,
            cover,
            chains: [None, None],
            random: Rng::with_seed(0),
            weighting_effort: 0,
            proof_effort: 0,
            last_gain: 0,
            lacks_room: false,
        }
    }

    pub fn fewest(&self) -> usize {
        self.proof.fewest
    }

    pub fn cover(&self) -> impl ExactSizeIterator<Item = CandidateId> {
        self.cover.iter().map(|&column| self.pool.origins[column].id)
    }

    /// How many disks more work could save, at most.
    pub fn gap(&self) -> usize {
        if self.lacks_room { 0 } else { self.cover.len() - self.fewest() }
    }

    pub fn bytes(&self) -> usize {
        self.charge.bytes() + self.proof.bytes()
    }

    pub fn effort(&self) -> u64 {
        self.weighting_effort + self.proof_effort
    }

    /// A turn grows with the work so far, so that an easy piece is done at once.
    pub fn take_turn(&mut self, meter: &mut Meter) {
        if self.by_row.len() == 0 {
            self.by_row = self.pool.columns.transpose(self.pool.rows.len());
        }
        let (tuning, spans) = (meter.tuning, self.pool.columns.span_count() as u64);
        let effort = (self.weighting_effort / 2)
            .min(tuning.part_turn)
            .max(tuning.cover_turn_per_span * spans);
        let (size, fewest) = (self.cover.len(), self.fewest());
        let is_large = size * self.pool.columns.len() > tuning.largest_scores
            || (self.chains[0].is_none() && self.chain_bytes() > meter.memory().available());
        let share = match is_large || self.proof.is_stalled(size, meter) {
            true => (tuning.even_proof_gap / (size - fewest) as f64)
                .powi(2)
                .max(tuning.least_proof_share),
            false => 1.0,
        };
        let is_proof_owed = self.proof_effort as f64 <= share * self.weighting_effort as f64
            && (self.weighting_effort > 0 || !is_large);

        let Self { pool, by_row, cover, proof, chains: [first, second], random, .. } = self;
        let (one, other) = (random.fork(), random.fork());
        let run_chain = |chain: &mut Option<Weighting>, random, meter: &mut Meter| {
            meter.run(Technique::Weighting, |meter| {
                let new = || Weighting::from_cover(&pool.columns, by_row, cover, random, meter);
                chain.get_or_insert_with(new).shrink_cover(fewest, meter)
            })
        };
        let before = meter.spent;
        let (shrunk, (found, proof_effort)) = meter.both(
            effort,
            |meter| match is_large {
                true => {
                    shrink_by_patches(pool, by_row, cover, self.weighting_effort, random, meter)
                }
                false => run_chain(first, one, meter),
            },
            |meter| match (is_proof_owed, is_large) {
                (true, _) => (proof.run(pool, size, meter), meter.spent),
                (false, false) => (Ok(run_chain(second, other, meter)), 0),
                (false, true) => (Ok(None), 0),
            },
        );
        // Without a proof, nothing else would end the search for a cover that may not exist.
        let is_stale = self.weighting_effort > tuning.cover_patience * self.last_gain.max(effort);
        self.lacks_room = (found.is_err() && is_stale)
            || (shrunk.is_none() && is_large && meter.memory().is_tight());
        self.proof_effort += proof_effort;
        self.weighting_effort += meter.spent - before - proof_effort;
        for cover in [shrunk, found.unwrap_or(None)].into_iter().flatten() {
            if cover.len() <= self.cover.len() {
                self.cover = cover;
            }
        }
        if self.cover.len() < size {
            self.last_gain = self.weighting_effort;
        }
        meter.count_for(Technique::Weighting, Counter::Incumbents, size - self.cover.len());
        if self.gap() == 0 {
            self.chains = [None, None];
        }
    }

    fn chain_bytes(&self) -> usize {
        self.chains.len() * Scores::bytes_for(&self.pool.columns, &self.by_row, self.cover.len())
    }
}

/// One sweep over a cover, the longer the more effort it has had. None if there is no room.
fn shrink_by_patches(
    pool: &Pool,
    by_row: &Transpose,
    cover: &[ColumnId],
    effort_so_far: u64,
    random: &mut Rng,
    meter: &mut Meter,
) -> Option<Vec<ColumnId>> {
    let effort = meter.left().max((effort_so_far as f64 * meter.tuning.sweep_growth) as u64);
    let shrink = |part: &Excerpt, random, meter: &mut Meter| {
        Weighting::from_cover(&part.matrix, &part.by_row, &part.disks, random, meter)
            .shrink_cover(0, meter)
    };
    meter.run(Technique::PatchWeighting, |meter| {
        meter.within(effort, |meter| {
            patches::sweep(pool, by_row, cover, usize::MAX, random, shrink, meter)
        })
    })
}
