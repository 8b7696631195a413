//! Each limit, alone and with the others, against the brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::check::{Run, assert_never_backwards};
use super::checkpoints::Shelf;
use super::for_tunings;
use super::plans::Limit::{self, Budget, Capacity, Radii, Spacing};
use super::plans::Plan;
use crate::solver::control::lock;
use crate::solver::recount;
use crate::{Iteration, Options, Problem, Prove, Shape, StopReason};

pub const TECHNIQUES: [&str; 3] = ["LP with capacities", "cliques", "ruin and recreate"];

/// Returns the techniques that ran.
fn assert_exact(seeds: u64, limits: &[Limit]) -> BTreeSet<&'static str> {
    let mut reached = BTreeSet::new();
    for_tunings(seeds, |rng, tuning| {
        let plan = Plan::random(limits, rng);
        let options = plan.options();
        let run = Run::of(&plan.problem(), &options, tuning, None, None).unwrap();
        plan.assert_true(&run, &options, &plan.outcomes());
        assert_never_backwards(&run.claims, &options);
        assert_eq!(run.solution.stop_reason, StopReason::Proven, "{:#?}", run.solution);
        assert!(run.solution.iterations.iter().all(|step| step.optimal));
        reached.extend(run.solution.statistics.techniques.iter().map(|line| line.name));
    });
    reached
}

#[test]
fn capacities_are_exact() {
    let reached = assert_exact(250, &[Capacity]);
    let wanted = [
        TECHNIQUES[0],
        "pricing",
        "sampling",
        "split",
        "branching on a ball",
        "branching on a column",
    ];
    assert!(wanted.iter().all(|name| reached.contains(name)), "{reached:?}");
}

#[test]
fn a_spacing_is_exact() {
    assert!(assert_exact(150, &[Spacing]).contains(TECHNIQUES[1]));
}

#[test]
fn a_budget_is_exact() {
    assert!(assert_exact(200, &[Budget]).contains(TECHNIQUES[2]));
}

#[test]
fn radii_of_their_own_are_exact() {
    assert!(assert_exact(150, &[Radii]).contains("greedy step"));
}

#[test]
fn every_pair_of_limits_is_exact_and_so_are_all_together() {
    let all = [Capacity, Budget, Radii, Spacing];
    for (at, &first) in all.iter().enumerate() {
        all[..at].iter().for_each(|&second| drop(assert_exact(60, &[first, second])));
    }
    assert_exact(60, &all);
}

/// Any limits, with whole weights so that a share of them is beyond doubt.
pub fn any_plan(among: &[Limit], rng: &mut Rng) -> Plan {
    let limits = Vec::from_iter(among.iter().copied().filter(|_| rng.bool()));
    let mut plan = Plan::random(&limits, rng);
    plan.case.weights.iter_mut().for_each(|weight| *weight = weight.ceil());
    plan
}

fn any_question(rng: &mut Rng) -> (Plan, Options) {
    let mut plan = any_plan(&[Capacity, Budget, Radii, Spacing], rng);
    let target_share = rng.bool().then(|| [0.25, 0.5, 0.75, 1.0][rng.usize(..4)]);
    plan.budget = plan.budget.filter(|_| target_share.is_none() || rng.bool());
    let options = Options {
        target_share,
        prove: [Prove::All, Prove::Final][rng.usize(..2)],
        ..plan.options()
    };
    (plan, options)
}

#[test]
fn a_target_takes_the_cheapest_sites_or_the_fewest_disks() {
    let (mut cheapest, mut fewest, mut missed) = (0, 0, 0);
    for_tunings(400, |rng, tuning| {
        let (plan, options) = any_question(rng);
        let Some(share) = options.target_share else { return };
        let (outcomes, target) = (plan.outcomes(), share * plan.case.weights.iter().sum::<f64>());
        let meeting = outcomes
            .iter()
            .filter(|it| it.weight >= target && plan.budget.is_none_or(|most| it.cost <= most));
        let run = match Run::of(&plan.problem(), &options, tuning, None, None) {
            Ok(run) => run,
            Err(error) => {
                return assert!(error.field == "target_share" && meeting.count() == 0, "{error}");
            }
        };
        plan.assert_true(&run, &options, &outcomes);
        let (solution, outcome) = (&run.solution, run.solution.target.unwrap());
        assert!(solution.optimal && solution.stop_reason == StopReason::Proven, "{solution:#?}");
        assert_eq!(outcome.reached, meeting.clone().count() > 0);
        if !outcome.reached {
            missed += 1;
        } else if plan.costs.is_empty() {
            assert_eq!(Some(solution.disks.len()), meeting.map(|it| it.disks).min());
            assert_eq!(solution.disks.len(), outcome.min_disks as usize);
            fewest += 1;
        } else {
            assert_eq!(solution.cost, meeting.map(|it| it.cost).reduce(f64::min));
            assert_eq!(solution.cost, solution.cost_lower_bound);
            cheapest += 1;
        }
    });
    assert!(cheapest > 40 && fewest > 40 && missed > 10, "{cheapest} {fewest} {missed}");
}

#[test]
fn a_stop_a_gap_or_greed_still_tells_the_truth_and_so_does_the_answer_so_far() {
    for_tunings(200, |rng, tuning| {
        let (plan, options) = any_question(rng);
        let options =
            Options { gap: [0.0, 0.0, 0.1][rng.usize(..3)], greedy: rng.u8(..8) == 0, ..options };
        let (problem, outcomes) = (plan.problem(), plan.outcomes());
        let Ok(whole) = Run::of(&problem, &options, tuning, None, None) else { return };
        plan.assert_true(&whole, &options, &outcomes);
        assert!(
            options.greedy || whole.solution.covered_weight >= 0.9 * whole.solution.upper_bound
        );
        let run =
            Run::of(&problem, &options, tuning, Some(rng.u64(..=whole.checks)), None).unwrap();
        plan.assert_true(&run, &options, &outcomes);

        let reports = whole.reports[..rng.usize(..=whole.reports.len())].to_vec();
        let (iterations, mut totals) = (Iteration::latest(&reports), recount::Totals::default());
        totals.add_points(&[], &[], &plan.case.weights);
        if let Some(best) = totals.best_of(&iterations, &options) {
            let solution = recount::of_problem(
                &problem,
                &options,
                iterations[best].centres.clone(),
                &iterations,
            );
            plan.assert_true(&Run { solution, reports, ..whole }, &options, &outcomes);
        }
    });
}

#[test]
fn a_plan_that_is_paused_again_and_again_ends_with_the_same_proof() {
    let mut pauses = 0;
    for_tunings(100, |rng, tuning| {
        let (plan, mut options) = any_question(rng);
        let (problem, outcomes, mut earlier) = (plan.problem(), plan.outcomes(), None);
        let Ok(undisturbed) = Run::of(&problem, &options, tuning, None, None) else { return };
        let run = loop {
            let (had_one, shelf) = (earlier.is_some(), Shelf::new(earlier, rng.usize(1..3)));
            let run = Run::of(&problem, &options, tuning, None, Some(&shelf)).unwrap();
            assert_eq!(*lock(&shelf.restored), had_one.then_some(Ok(())));
            plan.assert_true(&run, &options, &outcomes);
            if run.solution.stop_reason != StopReason::Cancelled {
                break run;
            }
            options.resume.extend(run.reports);
            (earlier, pauses) = (shelf.last(), pauses + 1);
            assert!(pauses < 100_000, "it makes no headway");
        };
        assert_eq!(run.solution.stop_reason, StopReason::Proven);
        assert_eq!(run.solution.cost_lower_bound, undisturbed.solution.cost_lower_bound);
        plan.case.assert_same(run.solution.covered_weight, undisturbed.solution.covered_weight);
    });
    assert!(pauses > 100, "{pauses}");
}

#[test]
fn any_checkpoint_of_a_plan_goes_with_any_of_its_iterations() {
    for_tunings(100, |rng, tuning| {
        let (plan, options) = any_question(rng);
        let (problem, first) = (plan.problem(), Shelf::new(None, usize::MAX));
        let Ok(whole) = Run::of(&problem, &options, tuning, None, Some(&first)) else { return };
        let earlier = rng.choice(lock(&first.kept).iter()).and_then(|it| it.bytes.clone());
        let options = Options {
            resume: whole.reports[..rng.usize(..=whole.reports.len())].to_vec(),
            ..options
        };
        let run = Run::of(&problem, &options, tuning, None, Some(&Shelf::new(earlier, usize::MAX)))
            .unwrap();
        plan.assert_true(&run, &options, &plan.outcomes());
        assert_eq!(run.solution.stop_reason, StopReason::Proven);
    });
}

#[test]
fn a_plan_that_is_starved_of_memory_ends_with_the_truth() {
    let mut starved = 0;
    for_tunings(100, |rng, tuning| {
        let (plan, options) = any_question(rng);
        let options = Options { memory_limit: rng.u64(4000..60_000), ..options };
        let Ok(run) = Run::of(&plan.problem(), &options, tuning, None, None) else { return };
        if !run.solution.disks.is_empty() {
            plan.assert_true(&run, &options, &plan.outcomes());
        }
        assert!(matches!(run.solution.stop_reason, StopReason::Proven | StopReason::MemoryLimit));
        starved += usize::from(run.solution.stop_reason == StopReason::MemoryLimit);
    });
    assert!(starved > 10, "{starved}");
}

#[test]
fn limits_that_make_no_sense_are_refused_by_name() {
    let refusal =
        |options: Options, change: &dyn Fn(&mut Problem) -> Result<(), crate::InputError>| {
            let mut problem = Problem::plane(Shape::disk(1.0)).unwrap();
            problem.add_points(&[0.0, 9.0], &[0.0; 2], &[5.0; 2]).unwrap();
            change(&mut problem)
                .and_then(|()| crate::solve(&problem, &options))
                .unwrap_err()
                .to_string()
        };
    let sites = |problem: &mut Problem| problem.add_sites(&[0.0, 9.0], &[0.0; 2]);
    let found = [
        refusal(Options::disks(1), &|it| it.add_site_costs(&[1.0, -2.0])),
        refusal(Options::disks(1), &|it| sites(it).and(it.add_site_capacities(&[1.0]))),
        refusal(Options::disks(1), &|it| it.add_site_radii(&[0.0])),
        refusal(Options::budget(2.0), &|it| sites(it).and(it.add_site_costs(&[4.0, 3.0]))),
        refusal(Options::budget(2.0), &sites),
        refusal(Options::disks(1), &|it| it.set_min_spacing(1.0)),
        refusal(Options::smallest_radius(1, 1.0), &|it| {
            sites(it).and(it.add_site_radii(&[1.0; 2]))
        }),
        refusal(Options::target(1.0), &|it| sites(it).and(it.set_capacity(4.0))),
    ];
    let expected = [
        "sites.costs[1]: cost -2 is negative",
        "sites.capacities[1]: this site has no capacity",
        "sites.radii[0]: radius must be above 0",
        "sites.costs[1]: the budget of 2 buys nothing",
        "budget: a budget needs sites with costs",
        "min_spacing: a least spacing does not combine with free disks",
        "smallest_radius: the smallest radius does not combine with a radius for each site",
        "target_share: with their capacities, all the sites together serve a weight of only 8",
    ];
    found
        .iter()
        .zip(expected)
        .for_each(|(found, start)| assert!(found.starts_with(start), "{found}"));
}
