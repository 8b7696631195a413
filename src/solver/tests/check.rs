//! Runs a case, and holds all that the solver said against the brute force.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::cases::{Case, Kind};
use crate::hosting::Checkpoints;
use crate::solver::control::{Host, Tuning, lock};
use crate::{Assigner, Cancel, Centre, Event, InputError, Iteration, Options, Problem, Solution};

/// Points typed on the rim must count, and points clearly beyond it must not.
pub const ON_THE_RIM: f64 = 2e-10;
pub const BEYOND_THE_RIM: f64 = 3e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    pub disks: u32,
    pub weight: f64,
    pub bound: f64,
    pub is_iteration: bool,
}

/// For one count, the weight never falls, and the bound rises only to meet widened disks.
pub fn assert_never_backwards(claims: &[Claim], options: &Options) {
    let mut latest = BTreeMap::new();
    for &now in claims {
        let Some(before) = latest.insert(now.disks, now) else { continue };
        let meets_the_weight = options.tolerance > 0.0 && now.bound == now.weight;
        assert!(
            now.weight >= before.weight && (now.bound <= before.bound || meets_the_weight),
            "{now:?} after {before:?}"
        );
    }
}

pub struct Run {
    pub solution: Solution,
    pub reports: Vec<Iteration>,
    /// The count, the weight and the bound of every event, in order.
    pub claims: Vec<Claim>,
    /// How often the solve looked at the clock.
    pub checks: u64,
}

impl Run {
    /// Solves by a clock on which each look takes a microsecond, and cancels at look `stop_at`.
    pub fn of(
        problem: &Problem,
        options: &Options,
        tuning: &'static Tuning,
        stop_at: Option<u64>,
        checkpoints: Option<&dyn Checkpoints>,
    ) -> Result<Self, InputError> {
        let (reports, cancel) = (Mutex::new(Vec::new()), Cancel::new());
        let claims = Mutex::new(Vec::new());
        let report = |event| {
            let is_iteration = matches!(event, Event::Iteration(_));
            let (disks, weight, bound) = match &event {
                Event::Iteration(step) => (step.step, step.covered_weight, step.upper_bound),
                Event::Progress(now) => (now.step, now.covered_weight, now.upper_bound),
            };
            let (claim, mut claims) = (Claim { disks, weight, bound, is_iteration }, lock(&claims));
            if claims.last() != Some(&claim) {
                claims.push(claim);
            }
            if let Event::Iteration(iteration) = event {
                lock(&reports).push(iteration);
            }
        };
        let (began, checks) = (Instant::now(), AtomicU64::new(0));
        let clock = || {
            assert!(began.elapsed() < Duration::from_secs(20), "the search does not end");
            let check = checks.fetch_add(1, Relaxed);
            if Some(check) == stop_at {
                cancel.cancel();
            }
            Duration::from_micros(check)
        };
        let solution = {
            let report = Mutex::new(crate::solver::with_all_centres(report));
            let report = |event| lock(&report)(event);
            let host =
                Host { tuning, clock: &clock, cancel: &cancel, report: &report, checkpoints };
            crate::solver::run(problem, options, host)?
        };
        let (reports, claims) = (reports.into_inner().unwrap(), claims.into_inner().unwrap());
        Ok(Run { solution, reports, claims, checks: checks.into_inner() })
    }

    pub fn used(&self, technique: &str) -> bool {
        self.solution.statistics.techniques.iter().any(|line| line.name == technique)
    }
}

impl Case {
    pub fn options(&self) -> Options {
        Options { threads: 1, ..Options::disks(self.disks) }
    }

    pub fn try_run(
        &self,
        options: &Options,
        tuning: &'static Tuning,
        stop_at: Option<u64>,
    ) -> Result<Run, InputError> {
        self.try_run_with(options, tuning, stop_at, None)
    }

    pub fn try_run_with(
        &self,
        options: &Options,
        tuning: &'static Tuning,
        stop_at: Option<u64>,
        checkpoints: Option<&dyn Checkpoints>,
    ) -> Result<Run, InputError> {
        Run::of(&self.problem(), options, tuning, stop_at, checkpoints)
    }

    pub fn run(&self, options: &Options, tuning: &'static Tuning) -> Run {
        self.try_run(options, tuning, None).unwrap()
    }

    fn held_by(&self, centre: &Centre, growth: f64) -> u128 {
        match (self.kind, centre.site) {
            (Kind::Sets, Some(set)) => self.held_by_set(set as usize),
            (_, site) => {
                assert_eq!(
                    site.map(|site| self.sites[site as usize]),
                    (!self.sites.is_empty()).then_some([centre.x, centre.y])
                );
                self.held_from([centre.x, centre.y], growth)
            }
        }
    }

    /// Weights are kept to 15 digits of the total.
    pub fn at_most(&self, a: f64, b: f64) -> bool {
        a <= b + 1e-12 * self.weights.iter().sum::<f64>()
    }

    fn assert_covers(&self, centres: &[Centre], weight: f64, tolerance: f64) {
        let recount =
            |growth| {
                self.weigh(centres.iter().fold(self.held_already(growth), |set, centre| {
                    set | self.held_by(centre, growth)
                }))
            };
        let (least, most) = (recount(ON_THE_RIM), recount(tolerance + BEYOND_THE_RIM));
        assert!(
            self.at_most(least, weight) && self.at_most(weight, most),
            "claimed {weight}, recounted {least} to {most}"
        );
    }

    /// Everything that must hold of any answer, however the solve ended.
    pub fn assert_true(&self, run: &Run, options: &Options, optima: &[f64]) {
        let Run { solution, reports, claims, .. } = run;
        assert_never_backwards(claims, options);
        for claim in claims {
            assert!(self.at_most(optima[claim.disks as usize], claim.bound), "{claim:?}");
        }
        for step in reports.iter().chain(&solution.iterations) {
            let optimum = optima[step.disks as usize];
            assert!(self.at_most(optimum, step.upper_bound), "{step:?} is below {optimum}");
            assert!(step.covered_weight <= step.upper_bound);
            assert_eq!(step.optimal, step.covered_weight == step.upper_bound);
        }
        let mut highest = options.resume.iter().map(|step| step.disks).max().unwrap_or(0);
        for step in reports {
            assert!(step.centres.len() <= step.disks as usize && step.disks <= highest + 1);
            self.assert_covers(&step.centres, step.covered_weight, options.tolerance);
            highest = highest.max(step.disks);
        }
        assert!(
            solution
                .iterations
                .iter()
                .map(|step| step.disks)
                .eq(1..=solution.iterations.len() as u32)
        );
        assert!(solution.iterations.is_sorted_by_key(|step| step.covered_weight));
        if options.target_share.is_none() {
            assert_eq!(solution.iterations.last().unwrap().covered_weight, solution.covered_weight);
            assert!(self.at_most(optima[self.disks as usize], solution.upper_bound));
            assert!(
                solution.optimal
                    || solution.iterations.len() == self.weights.len().min(self.disks as usize)
            );
        }
        assert_eq!(solution.optimal, solution.covered_weight == solution.upper_bound);
        assert!(solution.disks.len() <= solution.iterations.len());
        let centres: Vec<Centre> = solution.disks.iter().map(|disk| disk.centre).collect();
        self.assert_covers(&centres, solution.covered_weight, options.tolerance);
        let added: f64 = solution.disks.iter().map(|disk| disk.added_weight).sum();
        self.assert_same(solution.existing_weight + added, solution.covered_weight);
        assert!(
            solution
                .disks
                .iter()
                .all(|disk| disk.added_weight > 0.0 && disk.added_weight <= disk.covered_weight)
        );
        if !self.points.is_empty() {
            let assigner = Assigner::new(&self.problem(), &centres, solution.widening);
            let assigned = self
                .points
                .iter()
                .zip(&self.weights)
                .filter(|([x, y], _)| assigner.assign(*x, *y).is_some());
            self.assert_same(assigned.map(|(_, weight)| weight).sum(), solution.covered_weight);
        }
    }

    #[track_caller]
    pub fn assert_same(&self, a: f64, b: f64) {
        assert!(self.at_most(a, b) && self.at_most(b, a), "{a} is not {b}");
    }

    /// Solves with the usual options, and demands a true proof for every count.
    pub fn assert_solved(&self, tuning: &'static Tuning) -> Run {
        let (options, optima) = (self.options(), self.optima(self.disks as usize, ON_THE_RIM));
        let run = self.run(&options, tuning);
        self.assert_true(&run, &options, &optima);
        assert!(run.solution.iterations.iter().all(|step| step.optimal), "{:#?}", run.solution);
        assert_eq!(run.solution.stop_reason, crate::StopReason::Proven);
        run
    }
}
