//! The cheapest sites that meet a target: each sum of money that the bracket names is searched for
//! an answer that does.

use super::Limited;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::control::{Meter, NoRoom};
use crate::solver::counts::bracket::Verdict;

impl Limited<'_> {
    /// Goes on with one try. Refuting `last` would end the search.
    pub(super) fn economise(&mut self, last: Cost, meter: &mut Meter) -> Result<(), NoRoom> {
        let (step, target) = (self.ledger.last(), self.ledger.goal.sufficient);
        let probe = self.work.bracket.next(
            self.ledger.least_cost.as_f64() - 1.0,
            last.as_f64(),
            meter.tuning,
        );
        let budget = Cost(probe.at as i64).clamp(self.ledger.least_cost, last);
        let cost = self.ledger.entries[step].cost;
        let mut attempt = self.attempt(step, Some(budget), target - Weight::UNIT, meter)?;
        let effort = probe.effort.saturating_sub(attempt.effort).min(meter.left()).max(1);
        meter.within(effort, |meter| attempt.run(target - Weight::UNIT, target, meter))?;
        self.record(&mut attempt, meter);
        let verdict = if self.ledger.entries[self.ledger.last()].cost < cost {
            Verdict::Met
        } else if attempt.dual_bound() < target {
            self.ledger.refute(budget);
            Verdict::Refuted
        } else if attempt.effort >= probe.effort || attempt.is_closed() {
            Verdict::Undecided
        } else {
            self.work.attempts.push(attempt);
            return Ok(());
        };
        self.work.bracket.hear(probe, last.as_f64(), verdict, attempt.effort);
        self.work.attempts.extend(
            (verdict == Verdict::Undecided && budget == last && !attempt.is_closed())
                .then_some(attempt),
        );

        Ok(())
    }
}
