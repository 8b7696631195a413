//! What a solve is asked for, in the instance's units.

use super::Instance;
use crate::geometry::area::Reach;
use crate::geometry::assign::Assigner;
use crate::model::answer::Centre;
use crate::model::error::InputError;
use crate::model::options::{Options, Prove};
use crate::solver::base::amounts::Weight;
use crate::solver::base::ids::PointId;

/// How many of the points out of reach a refusal names.
const NAMED_POINTS: usize = 5;

#[derive(Clone, Copy)]
pub struct Goal {
    /// No answer has more disks.
    pub most_disks: usize,
    /// The weight that new disks must add to meet the target.
    pub target: Option<Weight>,
    /// The loop ends at the first count that adds this much.
    pub sufficient: Weight,
    pub gap: f64,
    pub prove: Prove,
    pub greedy: bool,
}

impl Goal {
    pub fn new(instance: &Instance, options: &Options) -> Result<Self, InputError> {
        let target =
            options.target_share.map(|it| share_of(instance.total, it) - instance.existing);
        if let Some(share) =
            options.target_share.filter(|_| target > Some(instance.reachable - instance.fringe))
        {
            return Err(out_of_reach(instance, share));
        }
        Ok(Self {
            most_disks: options
                .disks
                .map_or(usize::MAX, |disks| disks as usize)
                .min(instance.problem.point_count),
            target,
            sufficient: target.unwrap_or(instance.reachable),
            gap: options.gap,
            prove: options.prove,
            greedy: options.greedy,
        })
    }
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
                Centre::new(problem.sites.x[id as usize], problem.sites.y[id as usize], None)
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
