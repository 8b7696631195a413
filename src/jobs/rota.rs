//! Whose turn it is: which waiting job a free worker takes, and which running job yields.
//!
//! Higher priority goes first. Among equals a job's rank is its owner's recent time on the workers
//! plus its own age, and the lowest rank goes first. So owners share the workers, and a job that has
//! not begun, and may be short, goes ahead of those that have proved long. Those take turns.
//!
//! That order alone would let either kind starve the other: new jobs behind a long one of higher
//! priority, or a long one behind a stream of new ones. So the kind that is passed over gets a short
//! courtesy every few seconds.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Duration;

use super::store::Unfinished;

/// How far a running job's turn has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It would lose more by yielding than it has gained.
    Beginning,
    UnderWay,
    Over,
}

impl Stage {
    /// For a job that took `set_up` to load, and has searched for so long since.
    pub fn after(set_up: Duration, searched: Duration, turn: Duration) -> Self {
        let full = turn.max(10 * set_up);
        match searched {
            _ if searched < full / 10 => Self::Beginning,
            _ if searched < full => Self::UnderWay,
            _ => Self::Over,
        }
    }
}

/// One replica's account of the owners, who are forgotten once they have no unfinished job.
pub struct Rota {
    turn: Duration,
    /// Each owner's time on the workers. Only the differences count.
    served: HashMap<String, Duration>,
    since_courtesy: Duration,
}

impl Rota {
    pub fn new(turn: Duration) -> Self {
        Self { turn, served: HashMap::new(), since_courtesy: turn }
    }

    /// Time further back counts for nothing, a job's or an owner's. So nobody saves up a claim to
    /// hours, and a new job never ranks behind a long one.
    fn memory(&self) -> Duration {
        2 * self.turn
    }

    /// Keeps to the owners of these jobs. A new one starts level with the least served.
    pub fn enrol(&mut self, jobs: &[Unfinished]) {
        let mut before = std::mem::take(&mut self.served);
        self.served.extend(jobs.iter().filter_map(|job| before.remove_entry(&job.owner)));
        let least = self.served.values().min().copied().unwrap_or_default();
        for job in jobs {
            if !self.served.contains_key(&job.owner) {
                self.served.insert(job.owner.clone(), least);
            }
        }
    }

    /// Lets some time pass, in which these jobs ran.
    pub fn pass<'a>(&mut self, time: Duration, running: impl Iterator<Item = &'a Unfinished>) {
        self.since_courtesy += time;
        for job in running {
            self.served.get_mut(&job.owner).into_iter().for_each(|served| *served += time);
        }
        let least = self.served.values().max().map(|most| most.saturating_sub(self.memory()));
        self.served
            .values_mut()
            .for_each(|served| *served = least.unwrap_or_default().max(*served));
    }

    /// A job's time, in steps. Within one, jobs go by arrival, as in a multilevel feedback queue.
    /// Otherwise a batch of like jobs would keep level, and none would end before all did.
    fn age(&self, job: &Unfinished) -> Duration {
        let steps = [self.memory(), self.turn * 2 / 5];
        let least = if is_new(job) { Duration::ZERO } else { self.turn / 10 };
        steps.into_iter().find(|&step| job.spent >= step).unwrap_or(least)
    }

    fn is_long(&self, job: &Unfinished) -> bool {
        job.spent >= self.memory()
    }

    fn rank(&self, job: &Unfinished) -> Duration {
        self.served.get(&job.owner).copied().unwrap_or_default() + self.age(job)
    }

    /// The lowest goes first. Long jobs go round.
    fn order<'a>(&self, job: &'a Unfinished, rank: Duration) -> impl Ord + use<'a> {
        let waited = if self.is_long(job) { job.waited } else { Duration::ZERO };
        (Reverse(job.priority), rank, Reverse(waited), job.create_time, &job.id)
    }

    fn first<'a>(&self, jobs: impl Iterator<Item = &'a Unfinished>) -> Option<&'a Unfinished> {
        jobs.min_by_key(|job| self.order(job, self.rank(job)))
    }

    /// With the usual turn, a courtesy lasts half a second and comes every three.
    fn is_courtesy_due(&self) -> bool {
        self.since_courtesy >= self.turn * 3 / 10
    }

    /// The job that a free worker should take.
    pub fn next<'a>(&mut self, waiting: &[&'a Unfinished]) -> Option<&'a Unfinished> {
        let first = self.first(waiting.iter().copied())?;
        if !self.is_courtesy_due() && self.since_courtesy >= self.turn / 20 {
            return Some(first);
        }
        let others = waiting.iter().copied().filter(|job| is_new(job) != is_new(first));
        let passed_over = if is_new(first) {
            let is_overdue = |job: &&Unfinished| job.waited >= 3 * self.turn;
            others
                .filter(is_overdue)
                .filter(|job| job.priority == first.priority)
                .max_by_key(|job| job.waited)
        } else {
            self.first(others)
        };
        if passed_over.is_some() && self.is_courtesy_due() {
            self.since_courtesy = Duration::ZERO;
        }
        passed_over.or(Some(first))
    }

    /// Of two running jobs, the one for which this is higher yields first.
    pub fn dispensability(&self, job: &Unfinished) -> impl Ord + use<> {
        (Reverse(job.priority), self.rank(job), job.spent)
    }

    /// Whether a running job should yield to any of these.
    pub fn should_yield(&self, job: &Unfinished, stage: Stage, waiting: &[&Unfinished]) -> bool {
        let is_owed = |other: &&Unfinished| {
            if other.priority != job.priority {
                return other.priority > job.priority;
            }
            let is_younger = self.age(other) < self.age(job);
            if other.owner == job.owner {
                return is_younger || (stage == Stage::Over && self.is_long(job));
            }
            // Without a lead to make up, two owners would change places at every chance.
            let lead = other.spent.min(self.turn / 2);
            (is_younger || stage == Stage::Over) && self.rank(other) + lead <= self.rank(job)
        };
        let is_owed_courtesy = |other: &&Unfinished| is_new(other) && self.is_courtesy_due();
        stage != Stage::Beginning && waiting.iter().any(|it| is_owed(it) || is_owed_courtesy(it))
    }

    /// The waiting jobs in the order that they would be taken, if the owners were level and each
    /// job ran for the least that it may.
    pub fn line_up<'a>(&self, mut waiting: Vec<&'a Unfinished>) -> Vec<&'a Unfinished> {
        waiting.sort_by_cached_key(|job| self.order(job, self.age(job)));
        let mut served: HashMap<_, Duration> = HashMap::new();
        let mut ranked = Vec::from_iter(waiting.into_iter().map(|job| {
            let served = served.entry((&job.owner, job.priority)).or_default();
            *served += self.turn / 10;
            (job, *served + self.age(job))
        }));
        ranked.sort_by_cached_key(|&(job, rank)| self.order(job, rank));
        ranked.into_iter().map(|(job, _)| job).collect()
    }
}

fn is_new(job: &Unfinished) -> bool {
    job.spent.is_zero()
}
