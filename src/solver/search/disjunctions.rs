//! What to branch on: how many centres lie in a ball, or how many disks hold a point.
//!
//! Banning one column hardly moves the LP, since it has hundreds of near twins. A count over a ball
//! moves it, the more so the wider the empty belt between the columns in use inside and outside.

use super::node::BranchingRow;
use crate::solver::base::ids::{ColumnId, RowId};
use crate::solver::base::spans::{self, Span, SpanSet};
use crate::solver::bound::row::Row;
use crate::solver::control::{Meter, Technique, Tuning};
use crate::solver::lp::{self, ColumnValue};
use crate::solver::pool::Pool;

/// A smaller value is the perturbation's.
const UNUSED: f64 = 1e-4;

/// Some of the pool's columns, whose values add up to a fraction. Any answer has either at most
/// `floor` of them, or more.
pub struct Disjunction {
    columns: Vec<Span<ColumnId>>,
    pub floor: i64,
    pub technique: Technique,
}

impl Disjunction {
    pub fn holds(&self, column: ColumnId) -> bool {
        self.columns.holds(column)
    }

    pub fn with_row(&self, row: Row) -> BranchingRow {
        BranchingRow { columns: self.columns.clone(), row }
    }
}

#[derive(Clone, Copy)]
enum Area {
    Ball { around: ColumnId, radius: f64 },
    Point(RowId),
}

#[derive(Clone, Copy)]
struct Proposal {
    score: f64,
    count: f64,
    area: Area,
}

/// A proposal, and whether it holds each of the columns in use.
struct Picked {
    proposal: Proposal,
    members: Vec<bool>,
}

/// The likeliest disjunctions over some of a pool's columns, for an LP that has these values.
pub fn propose(
    pool: &Pool,
    columns: &[ColumnId],
    values: &[ColumnValue],
    meter: &mut Meter,
) -> Vec<Disjunction> {
    let used: Vec<ColumnValue> =
        values.iter().copied().filter(|used| used.value > UNUSED).collect();
    let (tuning, mut picked) = (meter.tuning, Vec::new());
    let proposer = Proposer { pool, used: &used, tuning };
    proposer.pick(proposer.balls(), tuning.ball_trials, &mut picked);
    let wanted = tuning.trials - picked.len();
    proposer.pick(proposer.points(tuning.points_per_trial * wanted), tuning.trials, &mut picked);
    meter.spend(60 * used.len() * used.len().min(tuning.most_balls));
    meter.spend(10 * picked.len() * columns.len());
    let disjunction = |Picked { proposal: Proposal { count, area, .. }, .. }| Disjunction {
        columns: spans::from_sorted(columns.iter().copied().filter(|&at| proposer.holds(area, at))),
        floor: count.floor() as i64,
        technique: match area {
            Area::Ball { .. } => Technique::BallBranching,
            Area::Point(_) => Technique::PointBranching,
        },
    };
    picked.into_iter().map(disjunction).collect()
}

struct Proposer<'a> {
    pool: &'a Pool,
    used: &'a [ColumnValue],
    tuning: &'a Tuning,
}

impl Proposer<'_> {
    fn fractionality(&self, count: f64) -> f64 {
        let fraction = count - count.floor();
        let is_whole = fraction.min(1.0 - fraction) < self.tuning.integrality;
        if is_whole { 0.0 } else { fraction * (1.0 - fraction) }
    }

    #[inline]
    fn holds(&self, area: Area, column: ColumnId) -> bool {
        match area {
            Area::Ball { around, radius } => self.pool.distance(around, column) <= radius,
            Area::Point(row) => self.pool.columns[column].holds(row),
        }
    }

    fn balls(&self) -> Vec<Proposal> {
        let fractional = self.used.iter().filter(|used| self.fractionality(used.value) > 0.0);
        let some = fractional.step_by(self.used.len() / self.tuning.most_balls + 1);
        some.filter_map(|used| self.best_ball(used.column)).collect()
    }

    /// The ball round a column with the best belt.
    fn best_ball(&self, around: ColumnId) -> Option<Proposal> {
        let away = |used: &ColumnValue| (self.pool.distance(around, used.column), used.value);
        let mut near: Vec<(f64, f64)> = self.used.iter().map(away).collect();
        near.sort_unstable_by_key(|(distance, _)| distance.to_bits());
        let (mut count, mut best) = (0.0, None::<Proposal>);
        for (&(inner, value), &(outer, _)) in near.iter().zip(&near[1..]) {
            count += value;
            let score = self.fractionality(count) * (outer - inner) / count.max(1.0).sqrt();
            if score > best.map_or(0.0, |best| best.score) {
                let area = Area::Ball { around, radius: (inner + outer) / 2.0 };
                best = Some(Proposal { score, count, area });
            }
        }
        best
    }

    /// The heaviest points whose coverage is most fractional.
    fn points(&self, most: usize) -> Vec<Proposal> {
        let Pool { rows, columns, .. } = self.pool;
        let coverage = lp::coverage(columns, self.used.iter().copied(), rows.len());
        let propose = |(row, count): (RowId, f64)| {
            let score = self.fractionality(count) * rows[row].weight.as_f64();
            (score > 0.0).then_some(Proposal { score, count, area: Area::Point(row) })
        };
        let mut proposals: Vec<_> = coverage.into_iter_enumerated().filter_map(propose).collect();
        proposals.sort_by(|a, b| b.score.total_cmp(&a.score));
        proposals.truncate(most);
        proposals
    }

    /// Fills `picked` up to `count` with the best proposals that differ from those in it.
    fn pick(&self, mut proposals: Vec<Proposal>, count: usize, picked: &mut Vec<Picked>) {
        proposals.sort_by(|a, b| b.score.total_cmp(&a.score));
        for proposal in proposals {
            if picked.len() >= count {
                break;
            }
            let members: Vec<bool> =
                self.used.iter().map(|used| self.holds(proposal.area, used.column)).collect();
            let differs = |other: &Picked| {
                let pairs = members.iter().zip(&other.members).zip(self.used);
                let apart = pairs.filter(|((a, b), _)| a != b).map(|(_, used)| used.value);
                apart.sum::<f64>() > self.tuning.distinct_value
            };
            if picked.iter().all(differs) {
                picked.push(Picked { proposal, members });
            }
        }
    }
}
