//! What to branch on: how many centres lie in a region, or how many disks hold a point.
//!
//! Banning one candidate hardly moves the LP, since it has hundreds of near twins. A count over a
//! region moves it, the more so the wider the empty belt between the shares inside and those
//! outside. The likeliest regions are tried with a few dual pivots each, side by side.

use std::sync::Arc;

use super::pool::Pool;
use super::view::View;
use crate::solver::control::Rule;
use crate::solver::lp::Lp;
use crate::solver::meter::Meter;
use crate::solver::pricing::Row;
use crate::solver::spans::{self, Span, SpanSet};

/// A count this near a whole number is taken for one.
const WHOLE: f64 = 0.01;

/// How many regions a node tries, and how many of them may be balls.
const TRIALS: usize = 12;
const TRIALS_OF_BALLS: usize = 8;

/// Balls are drawn round no more columns than this.
const MOST_BALLS: usize = 400;

/// Every trial gets this many pivots.
const FIRST_PIVOTS: usize = 12;

/// Some of the pool's columns, whose shares add up to a fraction.
pub struct Region {
    pub columns: Arc<[Span]>,
    count: f64,
    rule: Rule,
}

/// A region as the LP sees it: which of the columns in use it holds.
struct Proposal {
    score: f64,
    count: f64,
    members: Vec<bool>,
    shape: Shape,
}

enum Shape {
    Ball { around: u32, radius: f64 },
    Point(u32),
}

fn fractionality(count: f64) -> f64 {
    let fraction = count - count.floor();
    if fraction.min(1.0 - fraction) < WHOLE { 0.0 } else { fraction * (1.0 - fraction) }
}

pub fn regions(pool: &Pool, live: &[u32], shares: &[(u32, f64)], meter: &mut Meter) -> Vec<Region> {
    let used: Vec<(u32, f64)> = shares.iter().copied().filter(|&(_, share)| share > 1e-4).collect();
    let mut chosen = Vec::new();
    pick(balls(pool, &used), TRIALS_OF_BALLS, &used, &mut chosen);
    let wanted = TRIALS - chosen.len();
    pick(points(pool, &used, 8 * wanted), wanted, &used, &mut chosen);
    meter.spend(60 * used.len() * used.len().min(MOST_BALLS) + 10 * chosen.len() * live.len());
    let region = |proposal: Proposal| {
        let holds = |column: &u32| match proposal.shape {
            Shape::Ball { around, radius } => distance(pool, around, *column) <= radius,
            Shape::Point(row) => pool.columns.get(*column as usize).holds(row),
        };
        let columns = spans::from_sorted(live.iter().copied().filter(holds)).into();
        let rule = if matches!(proposal.shape, Shape::Point(_)) {
            Rule::BranchOnPoint
        } else {
            Rule::BranchOnRegion
        };
        Region { columns, count: proposal.count, rule }
    };
    chosen.into_iter().map(region).collect()
}

/// Sets have no places, so two are as far apart as their points differ.
fn distance(pool: &Pool, a: u32, b: u32) -> f64 {
    let (a, b) = (a as usize, b as usize);
    if let (Some(here), Some(there)) = (pool.labels[a].at, pool.labels[b].at) {
        return (here - there).length();
    }
    let (a, b) = (pool.columns.get(a), pool.columns.get(b));
    1.0 - 2.0 * spans::intersection(a, b).size() as f64 / (a.size() + b.size()).max(1) as f64
}

/// For columns in use, the ball round each with the best belt.
fn balls(pool: &Pool, used: &[(u32, f64)]) -> Vec<Proposal> {
    let best_ball = |&(around, _): &(u32, f64)| {
        let mut near: Vec<(f64, f64)> =
            used.iter().map(|&(other, share)| (distance(pool, around, other), share)).collect();
        near.sort_unstable_by_key(|(distance, _)| distance.to_bits());
        let (mut count, mut best) = (0.0, (0.0, 0.0, 0.0));
        for pair in near.windows(2) {
            count += pair[0].1;
            let score = fractionality(count) * (pair[1].0 - pair[0].0) / count.max(1.0).sqrt();
            if score > best.0 {
                best = (score, count, (pair[0].0 + pair[1].0) / 2.0);
            }
        }
        let (score, count, radius) = best;
        let members =
            used.iter().map(|&(other, _)| distance(pool, around, other) <= radius).collect();
        Proposal { score, count, members, shape: Shape::Ball { around, radius } }
    };
    let fractional = used.iter().filter(|(_, share)| fractionality(*share) > 0.0);
    fractional.step_by(used.len() / MOST_BALLS + 1).map(best_ball).collect()
}

fn points(pool: &Pool, used: &[(u32, f64)], most: usize) -> Vec<Proposal> {
    let mut differences = vec![0.0; pool.rows.len() + 1];
    used.iter().for_each(|&(column, share)| {
        pool.columns.get(column as usize).spread(share, &mut differences)
    });
    let (mut count, mut scored) = (0.0, Vec::new());
    for ((at, row), step) in (0..).zip(&pool.rows).zip(differences) {
        count += step;
        scored.push((fractionality(count) * row.weight as f64, count, at));
    }
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let propose = |(score, count, row): (f64, f64, u32)| {
        let members =
            used.iter().map(|&(column, _)| pool.columns.get(column as usize).holds(row)).collect();
        Proposal { score, count, members, shape: Shape::Point(row) }
    };
    scored.into_iter().take(most).map(propose).collect()
}

/// Adds the best proposals that differ from those already chosen.
fn pick(
    mut proposals: Vec<Proposal>,
    count: usize,
    used: &[(u32, f64)],
    chosen: &mut Vec<Proposal>,
) {
    proposals.sort_by(|a, b| b.score.total_cmp(&a.score));
    let wanted = chosen.len() + count;
    for proposal in proposals.into_iter().take_while(|proposal| proposal.score > 0.0) {
        let differs = |other: &Proposal| {
            let apart =
                proposal.members.iter().zip(&other.members).zip(used).filter(|((a, b), _)| a != b);
            apart.map(|(_, (_, share))| share).sum::<f64>() > 0.1
        };
        if chosen.len() < wanted && chosen.iter().all(differs) {
            chosen.push(proposal);
        }
    }
}

/// Tries each region, whose idle rows are the last of the view. Returns the one whose children's
/// bounds fall most, and those children, solved. A fall of `gap` closes a child.
pub fn choose(
    view: &View,
    lp: &Lp,
    regions: &[Region],
    (gap, penalty): (f64, i64),
    meter: &mut Meter,
) -> (usize, [(Row, Lp); 2]) {
    let by_row = view.matrix.transpose(view.rows.len());
    meter.spend(20 * by_row.span_count());
    let (matrices, first) = ((&view.matrix, &by_row), view.rows.len() - regions.len());
    // A little more than the gap, since the bound in integers is a little higher than the LP's.
    let enough = gap + 1e-3 * gap.abs() + 1e-3;
    let pivot = lp.dual_pivot_ticks(&view.matrix);
    let mut trials: Vec<Trial> = (0..regions.len())
        .flat_map(|index| {
            let count = regions[index].count.floor() as i64;
            [Row::at_most(count, penalty), Row::at_least(count + 1, penalty)].map(|row| Trial {
                index,
                row,
                lp: None,
                drop: 0.0,
                finished: false,
            })
        })
        .collect();
    // Each round doubles the pivots and halves the field.
    let mut pivots = FIRST_PIVOTS;
    loop {
        let last = trials.len() == 2;
        let effort = if last { u64::MAX } else { (pivots * pivot) as u64 };
        meter.each(trials.iter_mut().collect(), (effort, pivots * pivot), |trial, meter| {
            let lp = trial.lp.get_or_insert_with(|| {
                let mut child = lp.clone();
                child.activate(first + trial.index, &trial.row);
                child
            });
            if !trial.finished {
                let descent = lp.solve_dual(matrices, enough - trial.drop, meter);
                trial.drop += descent.drop;
                trial.finished = descent.finished || trial.drop >= enough;
            }
        });
        if last {
            break;
        }
        let (pairs, _) = trials.as_chunks_mut::<2>();
        let score = |pair: &[Trial; 2]| {
            pair.iter().map(|trial| trial.drop.min(enough) + 1e-3 * enough).product::<f64>()
        };
        pairs.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let closes = pairs[0].iter().all(|trial| trial.drop >= enough);
        let kept = if closes { 1 } else { pairs.len() / 2 };
        trials.truncate(2 * kept);
        pivots *= 2;
    }
    let index = trials[0].index;
    meter.control.note(regions[index].rule);
    (
        index,
        [0, 1].map(|child| {
            (trials[child].row, trials[child].lp.take().unwrap_or_else(|| lp.clone()))
        }),
    )
}

struct Trial {
    index: usize,
    row: Row,
    lp: Option<Lp>,
    drop: f64,
    finished: bool,
}
