//! The rota on a simulated replica, whose clock moves in tenths of a second.

use std::collections::HashMap;
use std::time::Duration;

use super::rota::{Rota, Stage};
use super::store::Unfinished;

const TURN: Duration = Duration::from_secs(10);
const TICK: Duration = Duration::from_millis(100);
const LONG: f64 = 1e6;

struct Replica {
    workers: usize,
    rota: Rota,
    now: Duration,
    jobs: Vec<Unfinished>,
    /// For each job, all the time that it needs, and how long it has run in this turn.
    needs: HashMap<String, (Duration, Duration)>,
    /// Each job's time so far.
    spent: HashMap<String, f64>,
    starts: Vec<String>,
}

impl Replica {
    fn new(workers: usize) -> Self {
        let (now, jobs, needs, spent, starts) = Default::default();
        Self { workers, rota: Rota::new(TURN), now, jobs, needs, spent, starts }
    }

    /// The first letter of its id is the job's owner.
    fn submit(&mut self, id: &str, priority: i64, seconds: f64) {
        let (owner, create_time) = (id[..1].to_owned(), self.needs.len() as i64);
        self.jobs.push(Unfinished {
            id: id.into(),
            owner,
            priority,
            create_time,
            ..<_>::default()
        });
        self.needs.insert(id.into(), (Duration::from_secs_f64(seconds), Duration::ZERO));
    }

    fn waiting(&self) -> Vec<Unfinished> {
        self.jobs.iter().filter(|job| !job.is_running).cloned().collect()
    }

    fn move_job(&mut self, id: &str, is_running: bool) {
        let job = self.jobs.iter_mut().find(|job| job.id == id).unwrap();
        (job.is_running, job.waited) = (is_running, Duration::ZERO);
        self.needs.get_mut(id).unwrap().1 = Duration::ZERO;
    }

    fn tick(&mut self) {
        self.rota.enrol(&self.jobs);
        while self.jobs.len() - self.waiting().len() < self.workers {
            let waiting = self.waiting();
            let Some(next) = self.rota.next(&Vec::from_iter(&waiting)) else { break };
            self.move_job(&next.id, true);
            self.starts.push(next.id.clone());
        }
        self.rota.pass(TICK, self.jobs.iter().filter(|job| job.is_running));
        for job in &mut self.jobs {
            *if job.is_running { &mut job.spent } else { &mut job.waited } += TICK;
            self.needs.get_mut(&job.id).unwrap().1 += TICK;
            self.spent.insert(job.id.clone(), job.spent.as_secs_f64());
        }
        self.jobs.retain(|job| job.spent < self.needs[&job.id].0);
        self.now += TICK;

        let waiting = self.waiting();
        let running = self.jobs.iter().filter(|job| job.is_running);
        let is_full = running.clone().count() == self.workers;
        let owing = running.filter(|job| {
            let stage = Stage::after(Duration::ZERO, self.needs[&job.id].1, TURN);
            is_full && self.rota.should_yield(job, stage, &Vec::from_iter(&waiting))
        });
        if let Some(job) = owing.max_by_key(|job| self.rota.dispensability(job)).cloned() {
            self.move_job(&job.id, false);
        }
    }

    fn run(&mut self, seconds: f64) {
        (0..(seconds * 10.0) as usize).for_each(|_| self.tick());
    }

    /// The seconds that a job takes from now to its end.
    fn answer(&mut self, id: &str, priority: i64, seconds: f64) -> f64 {
        let began = self.now;
        self.submit(id, priority, seconds);
        while self.jobs.iter().any(|job| job.id == id) && self.now < began + 100 * TURN {
            self.tick();
        }
        (self.now - began).as_secs_f64()
    }

    /// Of all the time that jobs have had, the share of those whose ids begin so.
    fn share(&self, start: &str) -> f64 {
        let own = self.spent.iter().filter(|(id, _)| id.starts_with(start));
        own.map(|(_, spent)| spent).sum::<f64>() / self.spent.values().sum::<f64>()
    }
}

#[test]
fn new_jobs_begin_by_priority_and_then_by_arrival() {
    let mut replica = Replica::new(1);
    for (id, priority) in [("a1", 0), ("a2", -1), ("a3", 5), ("a4", 0), ("a5", 5)] {
        replica.submit(id, priority, 0.1);
    }
    replica.run(1.0);
    assert_eq!(replica.starts, ["a3", "a5", "a1", "a4", "a2"]);
}

#[test]
fn a_short_job_of_any_owner_and_priority_is_answered_within_five_seconds_behind_long_ones() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let mut replica = Replica::new(random.usize(1..4));
        let long_jobs = random.usize(1..12);
        for number in 0..long_jobs {
            let id = format!("{}{number}", random.char('a'..'d'));
            replica.submit(&id, random.i64(0..2), LONG);
        }
        replica.run(4.0 * long_jobs as f64);
        for number in 0..10 {
            replica.run(30.0 * random.f64());
            let id = format!("{}-short{number}", random.char('a'..'e'));
            let took = replica.answer(&id, random.i64(-1..3), 0.1);
            assert!(took <= 4.2, "{id} took {took} s");
        }
    }
}

#[test]
fn a_job_of_a_few_seconds_is_not_interrupted_for_the_long_ones_of_its_owner() {
    let mut replica = Replica::new(2);
    (0..5).for_each(|number| replica.submit(&format!("a{number}"), 0, LONG));
    replica.run(100.0);
    assert!(replica.answer("a-middling", 0, 3.0) <= 4.2);
}

#[test]
fn a_batch_of_like_jobs_ends_one_by_one_with_few_yields() {
    let mut replica = Replica::new(1);
    (0..20).for_each(|number| replica.submit(&format!("a{number}"), 0, 15.0));
    replica.run(190.0);
    assert!(replica.jobs.len() <= 12, "{}", replica.jobs.len());
    replica.run(111.0);
    assert!(replica.jobs.is_empty() && replica.starts.len() <= 4 * 20, "{}", replica.starts.len());
}

#[test]
fn owners_share_the_workers_however_many_long_jobs_each_has_and_yields_are_few() {
    for workers in [1, 2] {
        let mut replica = Replica::new(workers);
        (0..6).for_each(|number| replica.submit(&format!("a{number}"), 0, LONG));
        replica.submit("b", 0, LONG);
        replica.run(1200.0);
        assert!((0.45..0.55).contains(&replica.share("b")), "{}", replica.share("b"));
        assert!((0..6).all(|number| replica.share(&format!("a{number}")) > 0.06));
        assert!(replica.starts.len() < 170, "{}", replica.starts.len());
    }
}

#[test]
fn an_owner_s_flood_of_short_jobs_holds_up_no_other_owner_and_starves_no_long_job() {
    for (long, least_share) in [("b-long", 0.4), ("a-long", 0.02)] {
        let mut replica = Replica::new(1);
        replica.submit(long, 0, LONG);
        (0..600).for_each(|number| replica.submit(&format!("a{number}"), 0, 0.5));
        replica.run(250.0);
        assert!(replica.share(long) > least_share, "{long}: {}", replica.share(long));
        assert!(replica.answer("c", 0, 0.1) <= 2.0);
    }
}

#[test]
fn a_long_job_of_higher_priority_keeps_its_worker_but_for_the_others_first_second() {
    let mut replica = Replica::new(1);
    replica.submit("a", 0, LONG);
    replica.run(5.0);
    replica.submit("b", 1, LONG);
    replica.submit("c", 0, LONG);
    replica.run(300.0);
    assert!(replica.spent["a"] <= 5.1 && replica.spent["c"] <= 1.1, "{:?}", replica.spent);
}

#[test]
fn the_places_in_the_queue_take_the_owners_in_turn_and_put_new_jobs_before_long_ones() {
    let mut replica = Replica::new(0);
    for (id, priority) in [("a-long", 0), ("a1", 0), ("a2", 0), ("b1", 0), ("b2", 0), ("a3", 1)] {
        replica.submit(id, priority, LONG);
    }
    replica.jobs[0].spent = TURN;
    let line = replica.rota.line_up(Vec::from_iter(&replica.jobs));
    assert_eq!(
        Vec::from_iter(line.iter().map(|job| &job.id)),
        ["a3", "a1", "b1", "a2", "b2", "a-long"]
    );
}
