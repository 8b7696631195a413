//! What a solve is asked for, in the instance's units.

use super::Instance;
use crate::geometry::area::Reach;
use crate::geometry::assign::Assigner;
use crate::model::answer::Centre;
use crate::model::error::InputError;
use crate::model::options::{Options, Prove};
use crate::model::problem::Problem;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::ids::PointId;

/// How many of the points out of reach a refusal names.
const NAMED_POINTS: usize = 5;

/// A curve of money has at most this many steps.
const MONEY_STEPS: i64 = 10;

/// What the steps of a solve are.
#[derive(Clone, Copy, Hash, PartialEq, Eq)]
pub enum Ladder {
    Counts,
    /// So many even steps up to a sum of money. Each may have the most disks.
    Money {
        top: Cost,
        steps: usize,
    },
}

impl Ladder {
    /// Each step buys at least the cheapest site.
    pub fn up_to(top: Cost, cheapest: Cost) -> Self {
        Self::Money { top, steps: (top.0 / cheapest.0.max(1)).clamp(1, MONEY_STEPS) as usize }
    }

    pub fn budget(self, step: usize) -> Option<Cost> {
        let Self::Money { top, steps } = self else { return None };
        Some(Cost((i128::from(top.0) * step as i128 / steps as i128) as i64))
    }

    /// The bound for a later step that follows from one for an earlier. Of any i disks, some j serve
    /// j / i of their weight or more. But twice the money can buy far more than twice the weight.
    pub fn carry(self, bound: Weight, from: usize, to: usize) -> Weight {
        match self {
            Self::Counts => bound.scaled_up(from, to),
            Self::Money { .. } if from >= to => bound,
            Self::Money { .. } => Weight::MAX,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// An answer and a bound for every step, each of which is reported.
    Curve(Prove),
    /// Only whether the last step can meet the target, if so much effort tells.
    Verdict { effort: u64 },
}

/// Stands for a problem whose disks are equal in cost, unlimited and independent. The paper's lemma, the
/// floor, the parts and the covering reductions need that.
pub struct PlainProblem(());

#[derive(Clone, Copy)]
pub struct Goal {
    /// No answer has more disks.
    pub most_disks: usize,
    pub ladder: Ladder,
    /// The weight that new disks must add to meet the target.
    pub target: Option<Weight>,
    /// The loop ends at the first step that adds this much.
    pub sufficient: Weight,
    /// No answer adds more.
    pub ceiling: Weight,
    pub gap: f64,
    pub aim: Aim,
    pub greedy: bool,
}

impl Goal {
    pub fn new(instance: &Instance, options: &Options, aim: Aim) -> Result<Self, InputError> {
        let target =
            options.target_share.map(|it| share_of(instance.total, it) - instance.existing);
        if let Some(share) =
            options.target_share.filter(|_| target > Some(instance.reachable - instance.fringe))
        {
            return Err(out_of_reach(instance, share));
        }
        let Problem { point_count, sites, sets, limits, .. } = instance.problem;
        let listed = sites.len() + sets.len();
        let useful = match limits.has_capacity() {
            false => *point_count,
            true if listed > 0 => listed,
            true => point_count
                .saturating_add((instance.total.0 / instance.capacity(None).0.max(1)) as usize),
        };
        let wants_cheapest = target.is_some() && matches!(aim, Aim::Curve(_));
        let ladder =
            instance.money.filter(|_| options.budget.is_some() || wants_cheapest).map(|money| {
                Ladder::Money {
                    top: money
                        .within(options.budget.unwrap_or(f64::INFINITY), instance.total_cost()),
                    steps: 1,
                }
            });
        Ok(Self {
            most_disks: options
                .disks
                .unwrap_or(u32::MAX)
                .try_into()
                .unwrap_or(usize::MAX)
                .min(useful),
            ladder: ladder.unwrap_or(Ladder::Counts),
            target,
            sufficient: target.unwrap_or(instance.reachable),
            ceiling: instance.reachable,
            gap: options.gap,
            aim,
            greedy: options.greedy,
        })
    }

    pub fn plain(&self, instance: &Instance) -> Option<PlainProblem> {
        let limits = &instance.problem.limits;
        (self.ladder == Ladder::Counts && !limits.has_capacity() && limits.min_spacing.is_none())
            .then_some(PlainProblem(()))
    }

    pub fn most_steps(&self) -> usize {
        match self.ladder {
            Ladder::Counts => self.most_disks,
            Ladder::Money { steps, .. } => steps,
        }
    }

    pub fn wants_cheapest(&self) -> bool {
        self.ladder != Ladder::Counts && self.target.is_some() && !self.is_verdict()
    }

    pub fn is_verdict(&self) -> bool {
        matches!(self.aim, Aim::Verdict { .. })
    }
}

/// For a target that the capacities cannot meet, though its points are in reach.
pub fn beyond_capacity(instance: &Instance, most: Weight, target: Weight) -> InputError {
    let [most, target] = [most, target].map(|added| instance.with_existing(added));
    let reason = format!(
        "with their capacities, all the sites together serve a weight of only {most}, and the target is {target}"
    );
    InputError::new("target_share", reason)
}

/// The least weight that makes up a share of a total.
pub fn share_of(total: Weight, share: f64) -> Weight {
    // 80% of 10 is 8, though the float product may be a little more.
    let exact = share * total.as_f64();
    if share == 1.0 { total } else { Weight((exact * (1.0 - 2.0 * f64::EPSILON)).ceil() as i64) }
}

fn out_of_reach(instance: &Instance, share: f64) -> InputError {
    let problem = instance.problem;
    let reached: Box<dyn Fn(usize) -> bool> = match instance.layout() {
        Some(layout) => {
            let site = |&id: &u32| {
                Centre::new(problem.sites.x[id as usize], problem.sites.y[id as usize], Some(id))
            };
            let sites = Vec::from_iter(layout.sites.iter().flat_map(|sites| &sites.ids).map(site));
            let assigner = Assigner::new(problem, &sites, layout.radii.widening);
            let area = layout.area.as_ref().filter(|_| layout.sites.is_none());
            Box::new(move |p| {
                let (x, y) = (problem.points.x[p], problem.points.y[p]);
                let reach = area.map(|area| area.reach_of(layout.frame.lift(x, y), &layout.radii));
                reach == Some(Reach::Sure) || assigner.assign(x, y).is_some()
            })
        }
        None => Box::new(|p| {
            let point = PointId::from(p);
            instance.weight(point) > Weight::ZERO
                || instance.taken.binary_search_by_key(&point, |&(taken, _)| taken).is_ok()
        }),
    };
    let missed = (0..problem.point_count)
        .filter(|&p| instance.input_weight(p) > Weight::ZERO && !reached(p));
    let points: Vec<u64> = missed.take(NAMED_POINTS).map(|point| point as u64).collect();
    let most = instance.existing + instance.reachable - instance.fringe;
    // Rounded down, so that asking for the share shown always works.
    let reachable = (i128::from(most.0) * 1_000_000 / i128::from(instance.total.0)) as f64 / 1e4;
    let listed: Vec<String> = points.iter().map(u64::to_string).collect();
    let what = match (problem.polygons.is_empty(), problem.sites.len()) {
        (true, _) => "the sites",
        (false, 0) => "disks centred in the allowed area",
        (false, _) => "the sites in the allowed area",
    };
    let mut reason = format!(
        "{what} can reach only {reachable}% of the weight ({} of {}), not {}%; the first points out of reach are at index {}",
        instance.scale.to_user(most),
        instance.scale.to_user(instance.total),
        (share * 1e12).round() / 1e10,
        listed.join(", "),
    );
    instance.warnings.iter().for_each(|warning| reason.extend(["; ", warning]));
    InputError { points, ..InputError::new("target_share", reason) }
}
