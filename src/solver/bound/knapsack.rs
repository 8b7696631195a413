//! Allocates disks to parts that have no point in common.
//!
//! A curve gives a part's weight for 0, 1, 2... disks. For any price μ of a disk, the total is at
//! most μ·count + Σ max(curve(k) - μ·k). So a part can only take a count that loses less against
//! its own maximum than the gap, which leaves the dynamic programme few choices, and mostly none.

use crate::solver::base::amounts::Weight;

/// A total weight, and the count of disks in each part that gives it.
#[derive(Debug, PartialEq, Eq)]
pub struct Allocation {
    pub weight: Weight,
    pub counts: Vec<usize>,
}

/// The best way to allocate at most `count` disks, if it weighs more than `cutoff`.
pub fn best_allocation(curves: &[&[Weight]], count: usize, cutoff: Weight) -> Option<Allocation> {
    let (greedy, price) = climb_hulls(curves, count);
    let better = price.and_then(|price| search(curves, count, cutoff.max(greedy.weight), price));
    let best = better.unwrap_or(greedy);
    debug_assert!(best.counts.iter().sum::<usize>() <= count);
    (best.weight > cutoff).then_some(best)
}

/// For each count up to this one, a bound on all allocations: the concave hull of their weights.
pub fn hull(curves: &[&[Weight]], count: usize) -> Vec<Weight> {
    let mut hull = vec![curves.iter().map(|curve| curve[0]).sum()];
    for HullEdge { rise, run, .. } in steepest_edges(curves, count) {
        let (start, steps) = (hull[hull.len() - 1], run.min(count + 1 - hull.len()));
        hull.extend((1..=steps).map(|step| start + rise.scaled_up(run, step)));
    }
    hull
}

struct HullEdge {
    rise: Weight,
    run: usize,
    part: usize,
    end: usize,
}

/// The rising edges of the curves' concave hulls that so many disks could take, steepest first.
fn steepest_edges(curves: &[&[Weight]], count: usize) -> Vec<HullEdge> {
    let steeper = |a: &HullEdge, b: &HullEdge| {
        (i128::from(b.rise.0) * a.run as i128).cmp(&(i128::from(a.rise.0) * b.run as i128))
    };
    let mut edges: Vec<HullEdge> = Vec::new();
    for (part, curve) in curves.iter().enumerate() {
        let first = edges.len();
        for end in 1..curve.len().min(count + 1) {
            let mut edge = HullEdge { rise: curve[end] - curve[end - 1], run: 1, part, end };
            while edges.len() > first
                && let Some(last) = edges.pop_if(|last| steeper(&edge, last).is_lt())
            {
                (edge.rise, edge.run) = (edge.rise + last.rise, edge.run + last.run);
            }
            edges.push(edge);
        }
    }
    edges.retain(|edge| edge.rise > Weight::ZERO);
    let order =
        |a: &HullEdge, b: &HullEdge| steeper(a, b).then((a.end, a.part).cmp(&(b.end, b.part)));
    if edges.len() > count {
        edges.select_nth_unstable_by(count, order);
        edges.truncate(count);
    }
    edges.sort_unstable_by(order);
    edges
}

/// Takes the steepest edges of the curves' concave hulls first. The result is best, unless an
/// edge did not fit: then its slope comes back as the price.
fn climb_hulls(curves: &[&[Weight]], count: usize) -> (Allocation, Option<Weight>) {
    let mut allocation = Allocation {
        weight: curves.iter().map(|curve| curve[0]).sum(),
        counts: vec![0; curves.len()],
    };
    let mut left = count;
    for edge in steepest_edges(curves, count) {
        if edge.run > left {
            return (allocation, (left > 0).then_some(edge.rise / edge.run as i64));
        }
        left -= edge.run;
        allocation.weight += edge.rise;
        allocation.counts[edge.part] = edge.end;
    }
    (allocation, None)
}

fn search(curves: &[&[Weight]], count: usize, cutoff: Weight, price: Weight) -> Option<Allocation> {
    let profit =
        |curve: &[Weight], k: usize| i128::from(curve[k].0) - i128::from(price.0) * k as i128;
    let counts_of = |curve: &[Weight]| 0..curve.len().min(count + 1);
    let peak = |curve: &&[Weight]| counts_of(curve).map(|k| profit(curve, k)).max().unwrap_or(0);
    let peaks: Vec<i128> = curves.iter().map(peak).collect();
    let bound = peaks.iter().sum::<i128>() + i128::from(price.0) * count as i128;
    let best_within = |gap: i128| {
        let choices = curves.iter().zip(&peaks).map(|(curve, peak)| {
            counts_of(curve).filter(|&k| peak - profit(curve, k) <= gap).collect()
        });
        best_of(curves, &Vec::from_iter(choices), count)
            .filter(|best| i128::from(best.weight.0) >= bound - gap)
    };
    let gap = bound - i128::from(cutoff.0) - 1;
    if gap < 0 {
        return None;
    }
    // Among many parts the best is very near the bound, and a narrow gap leaves few choices.
    (0..=curves.len().max(1).ilog2() / 4).rev().find_map(|step| best_within(gap >> (4 * step)))
}

/// The dynamic programme, over some rising counts for each part.
fn best_of(curves: &[&[Weight]], choices: &[Vec<usize>], count: usize) -> Option<Allocation> {
    let mut counts: Vec<usize> = choices.iter().map(|choices| choices[0]).collect();
    let spare = count.checked_sub(counts.iter().sum())?;

    // best[j]: the most that at most j spare disks add among the parts so far.
    let (mut best, mut taken) = (vec![Weight::ZERO; spare + 1], Vec::new());
    for (part, choices) in choices.iter().enumerate().filter(|(_, choices)| choices.len() > 1) {
        let (curve, least) = (curves[part], choices[0]);
        let mut extras = vec![0u32; spare + 1];
        for j in (0..=spare).rev() {
            for &k in choices[1..].iter().take_while(|&&k| k - least <= j) {
                let weight = best[j - (k - least)] + curve[k] - curve[least];
                if weight > best[j] {
                    (best[j], extras[j]) = (weight, (k - least) as u32);
                }
            }
        }
        taken.push((part, extras));
    }
    let mut left = spare;
    for (part, extras) in taken.into_iter().rev() {
        counts[part] += extras[left] as usize;
        left -= extras[left] as usize;
    }
    let weight = curves.iter().zip(&counts).map(|(curve, &k)| curve[k]).sum();
    Some(Allocation { weight, counts })
}

/// The curve of two parts together, for up to `count` disks.
pub fn join(a: &[Weight], b: &[Weight], count: usize) -> Vec<Weight> {
    let mut joined = vec![-Weight::MAX; (a.len() + b.len() - 1).min(count + 1)];
    for (first, &weight) in a.iter().enumerate().take(count + 1) {
        for (entry, &other) in joined[first..].iter_mut().zip(b) {
            *entry = (weight + other).max(*entry);
        }
    }
    joined
}
