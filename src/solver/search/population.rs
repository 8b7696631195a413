//! The best answers that differ, and their recombination.
//!
//! Each run of a local search gets some stretches of the map right and others wrong. The disks of a
//! few runs make a small pool, whose exact search puts the right stretches together.

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::batch;
use super::node::Start;
use super::tree::SearchTree;
use crate::solver::base::ids::ColumnId;
use crate::solver::control::{Meter, Tuning};
use crate::solver::heuristics::moves::Moves;
use crate::solver::lp::ColumnValue;
use crate::solver::pool::{Choice, Pool};

/// The best first, each with its columns in order.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Population(Vec<Choice>);

impl Population {
    /// Recombines a newcomer with a few members, and admits the best that comes of it.
    pub fn breed(
        &mut self,
        newcomer: Choice,
        pool: &Pool,
        disks: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) {
        let mut parents = random.choose_multiple(&self.0, meter.tuning.mates);
        parents.push(&newcomer);
        let child = recombine(&parents, pool, disks, meter);
        self.admit(child.unwrap_or(newcomer), meter.tuning);
    }

    /// Recombines its better half.
    pub fn breed_best(&mut self, pool: &Pool, disks: usize, meter: &mut Meter) {
        let parents = Vec::from_iter(self.0.iter().take(meter.tuning.population / 2));
        if let Some(child) = recombine(&parents, pool, disks, meter) {
            self.admit(child, meter.tuning);
        }
    }

    /// A member by chance.
    pub fn any(&self, random: &mut Rng) -> Option<&Choice> {
        random.choice(&self.0)
    }

    pub fn merge(&mut self, other: Self, tuning: &Tuning) {
        other.0.into_iter().for_each(|choice| self.admit(choice, tuning));
    }

    pub fn best(&self) -> Option<&Choice> {
        self.0.first()
    }

    /// Of answers that are alike only the best stays, or its variants would crowd out all others.
    pub fn admit(&mut self, mut choice: Choice, tuning: &Tuning) {
        choice.columns.sort_unstable();
        let is_alike = |other: &Choice| {
            let shared = other.columns.iter().filter(|it| choice.columns.binary_search(it).is_ok());
            shared.count() as f64 >= tuning.alike_share * choice.columns.len() as f64
        };
        if !self.0.iter().any(|other| other.weight >= choice.weight && is_alike(other)) {
            self.0.retain(|other| !is_alike(other));
            self.0.insert(self.0.partition_point(|other| other.weight >= choice.weight), choice);
            self.0.truncate(tuning.population);
        }
    }
}

/// Searches the columns of some answers for one that beats them all.
fn recombine(parents: &[&Choice], pool: &Pool, disks: usize, meter: &mut Meter) -> Option<Choice> {
    let best = parents.iter().max_by_key(|parent| parent.weight).filter(|_| parents.len() > 1)?;
    let mut columns: Vec<ColumnId> = parents.iter().flat_map(|one| &one.columns).copied().collect();
    columns.sort_unstable();
    columns.dedup();
    // The branching rows from above would only get in the way of a good guess.
    let small = pool.of_columns(&columns, meter);
    let place = |column| columns.partition_point(|other| other < column).into();
    let values = best.columns.iter().map(|at| ColumnValue::new(place(at), 1.0)).collect();

    let mut tree = SearchTree::new(small.into(), disks, pool.total, Start { values, cuts: None });
    tree.subproblems[tree.whole].raise_cutoff(best.weight);
    let mut charge = meter.charge(tree.bytes());
    // Without room, it makes do with what it has found.
    batch::run_all(&mut tree, &mut charge, meter).ok();
    let found = tree.whole().standing.incumbent.candidates.iter();
    let found = Vec::from_iter(found.filter_map(|&id| pool.column_of(id)));
    Some(Moves::new(pool, &found, disks, meter).into_choice()).filter(|it| it.weight > best.weight)
}
