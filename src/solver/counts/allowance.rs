//! Shares the first pass's effort among the counts. What one count leaves, the next may spend.

use super::fallback;
use super::ledger::Ledger;
use super::state::State;
use crate::model::options::Prove;
use crate::solver::control::Meter;
use crate::solver::instance::goal::Aim;

#[derive(Default)]
pub struct Allowance {
    granted: u64,
    spent: u64,
    /// Greed comes before anything else, so the counts get nothing.
    pub is_hurried: bool,
}

impl Allowance {
    /// For a count that has its greedy answer.
    pub fn grant<'a>(&mut self, i: usize, ledger: &Ledger<'a>) -> Meter<'a> {
        let (goal, control) = (&ledger.goal, ledger.instance.control);
        let tuning = control.tuning;
        // The counts on the way teach the last one little, unless they tell which that is.
        let is_far = ledger.fewest_needed() > tuning.many_disks;
        let is_far =
            is_far || goal.target.is_none() || ledger.wants_cover() || goal.wants_cheapest();
        self.is_hurried |= goal.is_verdict() || (goal.aim == Aim::Curve(Prove::Final) && is_far);
        let likely = if goal.target.is_some() { tuning.likely_counts } else { usize::MAX };
        let even = tuning.placing_effort / goal.most_steps().min(likely).max(i) as u64;
        let early = tuning.early_count_effort >> i.div_ceil(tuning.early_counts).min(63);
        self.granted += even + early;
        let left = if self.is_hurried { 0 } else { self.granted.saturating_sub(self.spent) };
        Meter::new(control, left)
    }

    pub fn book(&mut self, meter: Meter) {
        self.spent += meter.spent;
    }

    /// Books what a count spent. Once the pass has grown long, it takes greed's answer, and at once
    /// if searches could use up the time that greed needs.
    pub fn settle(&mut self, meter: Meter, state: &mut State) {
        self.book(meter);
        let control = state.control;
        let will_search = !self.is_hurried && !state.ledger.goal.greedy;
        let is_due = self.spent > control.tuning.greedy_fallback_effort
            || (will_search && control.is_short_of_time());
        if !control.should_stop_for_memory() && is_due {
            fallback::place(state);
        }
    }
}
