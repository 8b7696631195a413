//! How long a job goes on between two checkpoints.

use std::time::Duration;

/// The next one waits this many times what the last one took, which keeps their cost to 2%.
const REST_PER_COST: u32 = 50;

/// It also waits this part of the attempt so far, to spare the database where daemons do not crash.
const AGE_PER_REST: u32 = 6;

/// But it is stored within this, which bounds what a crash loses.
const LONGEST_REST: Duration = Duration::from_secs(25);

/// An attempt, as it began.
#[derive(Clone, Copy)]
pub struct Cadence {
    /// The shortest rest.
    pub interval: Duration,
    /// The solver's time in earlier attempts, and how many of those lost their worker.
    pub spent: Duration,
    pub crashes: u32,
}

impl Cadence {
    /// At some age of the attempt, after a checkpoint that took `cost`, and was stored `lateness`
    /// after it was due. The next is likely to be the same.
    pub fn rest(&self, age: Duration, cost: Duration, lateness: Duration) -> Duration {
        let usual = (REST_PER_COST * cost).max(age / AGE_PER_REST);
        // Young's interval balances that cost against the work that crashes at this rate lose.
        // Without it, a job that crashes sooner than its usual rest would never get on.
        let young = (self.spent + age).checked_div(self.crashes).map_or(usual, |between| {
            Duration::from_secs_f64((2.0 * cost.as_secs_f64() * between.as_secs_f64()).sqrt())
        });
        usual.min(young).min(LONGEST_REST.saturating_sub(lateness)).max(self.interval)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rest(spent: f64, crashes: u32, [age, cost, lateness]: [f64; 3]) -> f64 {
        let [interval, spent, age, cost, lateness] =
            [1.0, spent, age, cost, lateness].map(Duration::from_secs_f64);
        Cadence { interval, spent, crashes }.rest(age, cost, lateness).as_secs_f64()
    }

    #[test]
    fn checkpoints_grow_rarer_with_their_cost_and_the_age_but_are_stored_within_25_seconds() {
        assert_eq!(rest(0.0, 0, [0.0, 0.0, 0.0]), 1.0);
        assert_eq!(rest(0.0, 0, [6.0, 0.25, 0.5]), 12.5);
        assert_eq!(rest(0.0, 0, [60.0, 0.01, 0.5]), 10.0);
        assert_eq!(rest(0.0, 0, [3600.0, 1.0, 3.0]), 22.0);
    }

    #[test]
    fn a_job_that_crashes_every_ten_seconds_takes_several_in_that_time_and_a_rare_crash_changes_nothing()
     {
        assert_eq!(rest(30.0, 3, [0.0, 0.2, 0.0]), 2.0);
        assert_eq!(rest(3600.0, 1, [0.0, 0.25, 0.0]), 12.5);
    }
}
