//! Small problems with limits, and their true optima by trying every answer.
//!
//! What some disks serve is found as the least cut, by trying every one, so no flow is needed.

use fastrand::Rng;

use super::brute_force::Set;
use super::cases::{self, Case, Kind};
use super::check::{BEYOND_THE_RIM, ON_THE_RIM, Run};
use crate::{Centre, Options, Problem, Solution};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Capacity,
    Budget,
    Radii,
    Spacing,
}

/// Radii and the spacing are in radii of the case. A list is empty or has a value for each.
#[derive(Clone, Debug)]
pub struct Plan {
    pub case: Case,
    pub costs: Vec<f64>,
    pub budget: Option<f64>,
    pub radii: [Vec<f64>; 2],
    pub capacities: [Vec<f64>; 2],
    pub capacity: Option<f64>,
    pub spacing: Option<f64>,
}

/// What a disk holds, and its capacity.
type Server = (Set, f64);

/// One of all the answers there are.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub disks: usize,
    pub cost: f64,
    pub weight: f64,
}

fn scaled(kind: Kind, by: f64) -> Kind {
    match kind {
        Kind::Disk(radius) => Kind::Disk(radius * by),
        Kind::Earth(radius) => Kind::Earth(radius * by),
        Kind::Wgs84(radius) => Kind::Wgs84(radius * by),
        other => other,
    }
}

impl Plan {
    pub fn random(limits: &[Limit], rng: &mut Rng) -> Self {
        let needs_places = limits.contains(&Limit::Radii) || limits.contains(&Limit::Spacing);
        let may_be_free = limits.iter().all(|it| matches!(it, Limit::Capacity | Limit::Radii));
        let mut case = match rng.u8(..8) {
            0 | 1 if !needs_places => [cases::sets, cases::tangled][rng.usize(..2)](rng),
            2 if !needs_places => cases::any_shape(rng),
            3 => cases::earth(rng),
            4 => cases::wgs84(rng),
            _ => cases::disks(rng),
        };
        if let Kind::Earth(2e6..) | Kind::Wgs84(3e5..) = case.kind {
            return Self::random(limits, rng);
        }
        case.sets.truncate(13);
        case.disks = case.disks.min(5);
        if case.sets.is_empty() {
            if may_be_free && rng.u8(..3) == 0 {
                case.points.truncate(14);
                case.weights.truncate(14);
                case.disks = case.disks.min(4);
            } else {
                case.sites = case.places(rng.usize(1..=13), rng);
            }
            case.existing = case.places(rng.usize(..5).saturating_sub(2), rng);
        }
        let (sites, existing) = (case.sites.len() + case.sets.len(), case.existing.len());
        let usual = case.weights.iter().sum::<f64>().max(1.0) / f64::from(rng.u8(3..10));
        let mut plan = Self {
            case,
            costs: Vec::new(),
            budget: None,
            radii: Default::default(),
            capacities: Default::default(),
            capacity: None,
            spacing: None,
        };
        for limit in limits {
            let each = |rng: &mut Rng, value: &dyn Fn(&mut Rng) -> f64| {
                [sites, existing].map(|count| {
                    let count = if rng.u8(..4) == 0 { 0 } else { count };
                    Vec::from_iter((0..count).map(|_| value(rng)))
                })
            };
            match limit {
                Limit::Capacity => {
                    if rng.bool() {
                        plan.capacities =
                            each(rng, &|rng| (usual * f64::from(rng.u8(..5))).ceil() / 2.0);
                    }
                    plan.capacity = (plan.capacities[0].is_empty() || rng.bool())
                        .then(|| (usual * 4.0).ceil() / 4.0);
                }
                Limit::Budget => {
                    let (unit, range) = [(1.0, 0..5), (0.25, 4..40), (1.0, 100_000..200_000)]
                        [rng.usize(..3)]
                    .clone();
                    plan.costs =
                        (0..sites).map(|_| unit * f64::from(rng.u32(range.clone()))).collect();
                    plan.budget =
                        Some(unit * f64::from(range.end) * (1.0 + f64::from(rng.u8(..8)) / 4.0));
                }
                Limit::Radii => {
                    plan.radii = each(rng, &|rng| [0.25, 0.5, 1.0, 1.5, 2.0][rng.usize(..5)])
                }
                Limit::Spacing => plan.spacing = Some([0.5, 1.0, 2.0, 3.0][rng.usize(..4)]),
            }
        }
        if plan.is_in_doubt() { Self::random(limits, rng) } else { plan }
    }

    /// Whether a point is so near beyond some rim that the rim's slack may take it in or not.
    fn is_in_doubt(&self) -> bool {
        let lists = [&self.case.sites, &self.case.existing].into_iter().zip(&self.radii);
        lists
            .flat_map(|(places, radii)| {
                places.iter().zip(radii.iter().chain(std::iter::repeat(&1.0)))
            })
            .any(|(&at, &radius)| {
                let case = self.times(radius);
                case.held_from(at, ON_THE_RIM) != case.held_from(at, 2.0 * BEYOND_THE_RIM)
            })
    }

    pub fn radius(&self) -> f64 {
        match self.case.kind {
            Kind::Disk(it) | Kind::Earth(it) | Kind::Wgs84(it) => it,
            _ => 1.0,
        }
    }

    pub fn problem(&self) -> Problem {
        let (mut problem, radius) = (self.case.problem(), self.radius());
        let [of_sites, of_existing] =
            self.radii.each_ref().map(|all| Vec::from_iter(all.iter().map(|it| it * radius)));
        problem.add_site_costs(&self.costs).unwrap();
        problem.add_site_radii(&of_sites).unwrap();
        problem.add_existing_radii(&of_existing).unwrap();
        problem.add_site_capacities(&self.capacities[0]).unwrap();
        problem.add_existing_capacities(&self.capacities[1]).unwrap();
        self.capacity.iter().for_each(|&it| problem.set_capacity(it).unwrap());
        self.spacing.iter().for_each(|&it| problem.set_min_spacing(it * radius).unwrap());
        problem
    }

    pub fn options(&self) -> Options {
        Options { budget: self.budget, ..self.case.options() }
    }

    /// The same places with disks of so many times the radius, but for those that have their own.
    pub fn resized(&self, by: f64) -> Self {
        let radii = self.radii.each_ref().map(|all| all.iter().map(|it| it / by).collect());
        Self {
            case: self.times(by),
            radii,
            spacing: self.spacing.map(|it| it / by),
            ..self.clone()
        }
    }

    fn times(&self, by: f64) -> Case {
        Case { kind: scaled(self.case.kind, by), ..self.case.clone() }
    }

    /// A new disk (0) or an existing one (1), by its place in its list if it has one.
    fn server(&self, list: usize, index: Option<usize>, at: [f64; 2]) -> Server {
        let own = |values: &[Vec<f64>; 2]| index.and_then(|it| values[list].get(it).copied());
        let held = match (self.case.kind, index) {
            (Kind::Sets, Some(set)) => self.case.held_by_set(set),
            _ => self.times(own(&self.radii).unwrap_or(1.0)).held_from(at, ON_THE_RIM),
        };
        (held, own(&self.capacities).or(self.capacity).unwrap_or(f64::INFINITY))
    }

    fn existing(&self) -> Vec<Server> {
        let sets = self
            .case
            .sets
            .iter()
            .enumerate()
            .filter(|(_, set)| set.1)
            .map(|(set, _)| self.server(0, Some(set), [0.0; 2]));
        sets.chain(
            self.case
                .existing
                .iter()
                .enumerate()
                .map(|(index, &at)| self.server(1, Some(index), at)),
        )
        .collect()
    }

    fn least_cut(&self, servers: &[Server], held: Set) -> f64 {
        let Some((&(set, capacity), rest)) = servers.split_first() else {
            return self.case.weigh(held);
        };
        let by_points = self.least_cut(rest, held | set);
        if capacity < self.case.weigh(set & !held) {
            by_points.min(capacity + self.least_cut(rest, held))
        } else {
            by_points
        }
    }

    fn is_spaced(&self, at: [f64; 2], others: impl Iterator<Item = [f64; 2]>) -> bool {
        self.spacing.is_none_or(|spacing| {
            let case = self.times(spacing);
            others
                .chain(self.case.existing.iter().copied())
                .all(|other| case.apart(at, other) >= 1.0 - ON_THE_RIM)
        })
    }

    /// Every answer of at most the case's disks, whatever it costs.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let Case { sites, sets, .. } = &self.case;
        let listed =
            (0..sites.len() + sets.len()).filter(|&it| !sets.get(it).is_some_and(|set| set.1));
        let mut candidates = Vec::from_iter(listed.map(|site| {
            let at = sites.get(site).copied().unwrap_or_default();
            (self.server(0, Some(site), at), at, self.costs.get(site).copied().unwrap_or(0.0))
        }));
        let is_free = sites.is_empty() && sets.is_empty();
        if is_free {
            let capacity = self.capacity.unwrap_or(f64::INFINITY);
            candidates.extend(
                self.case
                    .candidates(ON_THE_RIM)
                    .into_iter()
                    .map(|set| ((set, capacity), [0.0; 2], 0.0)),
            );
        }
        let (existing, mut outcomes, mut stack) =
            (self.existing(), Vec::new(), vec![Vec::<usize>::new()]);
        while let Some(chosen) = stack.pop() {
            let servers = Vec::from_iter(
                chosen.iter().map(|&it| candidates[it].0).chain(existing.iter().copied()),
            );
            let cost = chosen.iter().map(|&it| candidates[it].2).sum();
            outcomes.push(Outcome {
                disks: chosen.len(),
                cost,
                weight: self.least_cut(&servers, 0),
            });
            let first = chosen.last().map_or(0, |last| last + usize::from(!is_free));
            let further =
                (first..candidates.len()).filter(|_| chosen.len() < self.case.disks as usize);
            let spaced = further.filter(|&next| {
                self.is_spaced(candidates[next].1, chosen.iter().map(|&it| candidates[it].1))
            });
            stack.extend(spaced.map(|next| [&chosen[..], &[next]].concat()));
        }
        outcomes
    }

    /// The weight and the cost of some centres, which must keep to the limits on where they go.
    pub fn recount(&self, centres: &[Centre]) -> (f64, f64) {
        let (mut servers, mut cost) = (self.existing(), 0.0);
        for (done, centre) in centres.iter().enumerate() {
            let (site, at) = (centre.site.map(|it| it as usize), [centre.x, centre.y]);
            assert!(
                site.is_none() || centres[..done].iter().all(|other| other.site != centre.site)
            );
            assert!(self.is_spaced(at, centres[..done].iter().map(|it| [it.x, it.y])));
            servers.push(self.server(0, site, at));
            cost += site.and_then(|it| self.costs.get(it)).unwrap_or(&0.0);
        }
        assert!(
            centres.len() <= self.case.disks as usize
                && self.budget.is_none_or(|budget| cost <= budget)
        );
        (self.least_cut(&servers, 0), cost)
    }

    /// Everything that must hold of any answer, however the solve ended.
    pub fn assert_true(
        &self,
        Run { solution, reports, .. }: &Run,
        options: &Options,
        outcomes: &[Outcome],
    ) {
        let case = &self.case;
        let best = |disks: u32, budget: Option<f64>| {
            let within = outcomes.iter().filter(|it| {
                it.disks <= disks as usize && budget.is_none_or(|most| it.cost <= most)
            });
            within.map(|it| it.weight).fold(0.0, f64::max)
        };
        let target = options.target_share.map(|share| share * solution.total_weight);
        let meeting = outcomes
            .iter()
            .filter(|it| target.is_some_and(|target| case.at_most(target, it.weight)));
        for step in reports.iter().chain(&solution.iterations) {
            let optimum =
                best(if step.budget.is_some() { case.disks } else { step.disks }, step.budget);
            assert!(case.at_most(optimum, step.upper_bound), "{step:?} is below {optimum}");
            assert!(
                step.covered_weight <= step.upper_bound
                    && (step.budget.is_none() || step.cost <= step.budget)
            );
            assert_eq!(step.optimal, step.covered_weight == step.upper_bound);
            assert!(
                meeting
                    .clone()
                    .all(|it| step.cost_lower_bound.is_none_or(|least| least <= it.cost))
            );
        }
        for step in reports {
            let (weight, cost) = self.recount(&step.centres);
            case.assert_same(weight, step.covered_weight);
            assert_eq!(step.cost.unwrap_or(0.0), cost);
            assert!(step.centres.len() <= step.disks as usize);
        }
        assert!(
            solution.iterations.iter().map(|it| it.step).eq(1..=solution.iterations.len() as u32)
        );
        let (weight, cost) =
            self.recount(&Vec::from_iter(solution.disks.iter().map(|it| it.centre)));
        case.assert_same(weight, solution.covered_weight);
        assert_eq!(solution.cost.unwrap_or(0.0), cost);
        match solution.target {
            Some(it) if it.reached => {
                assert!(meeting.clone().all(|met| met.disks >= it.min_disks as usize))
            }
            _ => assert!(
                case.at_most(best(case.disks, self.budget), solution.upper_bound),
                "{solution:?}"
            ),
        }
        self.assert_shared(solution);
    }

    /// The loads fit the capacities, and the shares add up to them.
    pub fn assert_shared(&self, solution: &Solution) {
        let case = &self.case;
        case.assert_same(
            solution.existing_weight + solution.disks.iter().map(|it| it.added_weight).sum::<f64>(),
            solution.covered_weight,
        );
        if self.capacity.is_none() && self.capacities.iter().all(Vec::is_empty) {
            return assert!(solution.disks.iter().all(|disk| disk.load.is_none()));
        }
        let new = solution.disks.iter().map(|it| {
            self.server(0, it.centre.site.map(|it| it as usize), [it.centre.x, it.centre.y])
        });
        let servers = [Vec::from_iter(new), self.existing()];
        let loads = [
            solution.disks.iter().map(|it| it.load.unwrap()).collect(),
            solution.existing_loads.clone(),
        ];
        let mut served = loads.each_ref().map(|it: &Vec<f64>| vec![0.0; it.len()]);
        for (point, shares) in crate::shares(&self.problem(), solution).iter().enumerate() {
            assert!(shares.iter().map(|it| it.share).sum::<f64>() <= 1.0 + 1e-12);
            for share in shares {
                assert!(servers[usize::from(share.existing)][share.disk].0 >> point & 1 == 1);
                served[usize::from(share.existing)][share.disk] +=
                    share.share * case.weights[point];
            }
        }
        for ((load, served), server) in
            loads.iter().flatten().zip(served.concat()).zip(servers.concat())
        {
            case.assert_same(*load, served);
            assert!(case.at_most(*load, server.1));
        }
        case.assert_same(loads.concat().iter().sum(), solution.covered_weight);
    }
}
