//! When a solve has what it was asked for.

use super::assign::Assigner;
use super::instance::Instance;
use super::ledger::Ledger;
use crate::{Centre, InputError, Options, Prove};

/// How many of the points out of reach a refusal names.
const NAMED_POINTS: usize = 5;

#[derive(Clone, Copy)]
pub struct Goal {
    /// No answer has more disks.
    pub most: usize,
    /// The weight that new disks must add to meet the target.
    pub target: Option<i64>,
    /// The loop ends at the first count that adds this much.
    pub sufficient: i64,
    pub gap: f64,
    pub prove: Prove,
    pub greedy: bool,
}

impl Goal {
    pub fn new(instance: &Instance, options: &Options) -> Result<Self, InputError> {
        let target = options.target_share.map(|share| {
            // 80% of 10 is 8, though the float product may be a little more.
            let exact = share * instance.total as f64;
            let weight = if share == 1.0 {
                instance.total
            } else {
                (exact * (1.0 - 2.0 * f64::EPSILON)).ceil() as i64
            };
            weight - instance.existing
        });
        if let Some(share) = options.target_share.filter(|_| target > Some(instance.open)) {
            return Err(out_of_reach(instance, share));
        }
        Ok(Self {
            most: options
                .disks
                .map_or(usize::MAX, |disks| disks as usize)
                .min(instance.problem.point_count),
            target,
            sufficient: target.unwrap_or(instance.open),
            gap: options.gap,
            prove: options.prove,
            greedy: options.greedy,
        })
    }

    /// The bound that settles an answer of this weight for i disks.
    pub fn enough_at(&self, i: usize, weight: i64, ledger: &Ledger) -> i64 {
        let within_gap =
            weight + (weight as f64 * self.gap / (1.0 - self.gap) * (1.0 - 1e-9)).min(1e17) as i64;
        // Of one disk too few, it is enough to know that they fall short.
        let falls_short = self.prove == Prove::Final && self.one_too_few(ledger) == Some(i);
        if falls_short { within_gap.max(self.sufficient - 1) } else { within_gap }
    }

    /// The counts that must be settled, those that matter most first.
    pub fn counts_to_prove(&self, ledger: &Ledger) -> impl Iterator<Item = usize> + use<> {
        let others = if self.prove == Prove::All { ledger.last() } else { 0 };
        self.one_too_few(ledger).into_iter().chain([ledger.last()]).chain(1..others)
    }

    /// The count below the one that meets the target.
    fn one_too_few(&self, ledger: &Ledger) -> Option<usize> {
        let reached = ledger.entries[ledger.last()].best.weight >= self.target?;
        ledger.last().checked_sub(1).filter(|_| reached)
    }
}

fn out_of_reach(instance: &Instance, share: f64) -> InputError {
    let problem = instance.problem;
    let reached: Box<dyn Fn(usize) -> bool> = match instance.layout() {
        Some(layout) => {
            let sites: Vec<_> = problem
                .sites
                .x
                .iter()
                .zip(&problem.sites.y)
                .map(|(&x, &y)| Centre::new(x, y, None))
                .collect();
            let assigner = Assigner::new(problem, &sites, layout.radii.widening);
            Box::new(move |p| assigner.assign(problem.points.x[p], problem.points.y[p]).is_some())
        }
        None => Box::new(|p| {
            instance.points[p].weight > 0
                || instance.taken.binary_search_by_key(&(p as u32), |t| t.0).is_ok()
        }),
    };
    let missed = (0..problem.point_count).filter(|&p| instance.input_weight(p) > 0 && !reached(p));
    let points: Vec<u64> = missed.take(NAMED_POINTS).map(|point| point as u64).collect();
    let most = instance.existing + instance.open;
    // Rounded down, so that asking for the share shown always works.
    let reachable = (i128::from(most) * 1_000_000 / i128::from(instance.total)) as f64 / 1e4;
    let listed: Vec<String> = points.iter().map(u64::to_string).collect();
    let mut reason = format!(
        "the sites can reach only {reachable}% of the weight ({} of {}), not {}%; the first points out of reach are at index {}",
        instance.scale.to_user(most),
        instance.scale.to_user(instance.total),
        (share * 1e12).round() / 1e10,
        listed.join(", "),
    );
    instance.warnings.iter().for_each(|warning| reason.extend(["; ", warning]));
    InputError { points, ..InputError::new("target_share", reason) }
}
