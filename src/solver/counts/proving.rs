//! The second pass: turn by turn, it closes the gaps that the first has left.

use super::ledger::Ledger;
use super::state::State;
use super::{checkpoint, fewest};
use crate::model::answer::{Phase, StopReason};
use crate::solver::control::Meter;
use crate::solver::instance::goal::Aim;

/// A search that lowers the gaps of a ledger.
pub trait Prover<'a> {
    fn ledger(&mut self) -> &mut Ledger<'a>;

    /// How many it has taken.
    fn turns(&mut self) -> &mut usize;

    /// False if no more effort would help this step.
    fn take_turn(&mut self, i: usize, meter: &mut Meter) -> bool;

    /// Passes on to the other steps what has been learnt.
    fn conclude(&mut self);

    fn lacks_room(&self) -> bool;

    fn take_checkpoint(&mut self);
}

pub fn run<'a>(prover: &mut impl Prover<'a>) {
    let (control, mut set_aside, mut since_report) =
        (prover.ledger().instance.control, Vec::new(), 0);
    let mut left = match prover.ledger().goal.aim {
        Aim::Curve(_) => u64::MAX,
        Aim::Verdict { effort } => effort,
    };
    while let Some(i) = count_for(*prover.turns(), prover.ledger(), &set_aside)
        && left > 0
        && !control.should_stop_for_memory()
    {
        let mut meter = Meter::new(control, control.tuning.proving_turn.min(left));
        prover.ledger().show_progress(Phase::Proving, i);
        if !prover.take_turn(i, &mut meter) {
            set_aside.push(i);
        }
        (since_report, left) = (since_report + meter.spent, left.saturating_sub(meter.spent));
        prover.ledger().report_when_due(i, &mut since_report);
        *prover.turns() += 1;
        if checkpoint::is_due(control) {
            prover.take_checkpoint();
        }
    }
    prover.conclude();
    prover.ledger().report_all();
    if prover.lacks_room() && left > 0 && count_for(0, prover.ledger(), &[]).is_some() {
        control.stop(StopReason::MemoryLimit);
    }
}

impl<'a> Prover<'a> for State<'a> {
    fn ledger(&mut self) -> &mut Ledger<'a> {
        &mut self.ledger
    }

    fn turns(&mut self) -> &mut usize {
        &mut self.turns
    }

    fn take_turn(&mut self, i: usize, meter: &mut Meter) -> bool {
        fewest::take_turn(i, self, meter) || take_turn(i, self, meter)
    }

    fn conclude(&mut self) {
        if !self.ledger.goal.is_verdict() {
            bound_all(self);
        }
        self.pass_on(Some(1), &mut Meter::new(self.control, 0));
    }

    fn lacks_room(&self) -> bool {
        self.neighbourhood.lacks_room()
    }

    fn take_checkpoint(&mut self) {
        checkpoint::take(self);
    }
}

/// Mostly the open count that matters most, and now and then the next.
fn count_for(turn: usize, ledger: &Ledger, set_aside: &[usize]) -> Option<usize> {
    let is_open = |i: &usize| !ledger.is_settled(*i) && !set_aside.contains(i);
    let mut open = ledger.counts_to_prove().filter(is_open);
    let (first, turns) = (open.next()?, ledger.instance.control.tuning.turns_for_the_first);
    Some(open.next().filter(|_| turn % (turns + 1) == turns).unwrap_or(first))
}

/// False if no more effort would help: the search lacks room, or rounding has cost a recount a
/// point that its candidate had.
fn take_turn(i: usize, state: &mut State, meter: &mut Meter) -> bool {
    let entry = &state.ledger.entries[i];
    if entry.neighbourhood_points == 0 {
        // The first pass had no time for this count.
        state.neighbourhood.widen(
            entry.greedy_gain,
            &mut state.cover.forest,
            &mut Meter::unlimited(state.control),
        );
    }
    let is_improved = state.rearrange(i, meter);
    let can_go_on = is_improved || meter.is_spent() || state.ledger.is_settled(i);
    if is_improved {
        state.pass_back(i);
    }
    state.pass_on(is_improved.then_some(i), meter);
    can_go_on
}

/// What the search has learnt bounds the other counts too, at no effort.
fn bound_all(state: &mut State) {
    let (control, last) = (state.control, state.ledger.last());
    let hull = state.neighbourhood.bounds(last, &mut state.cover.forest);
    (1..).zip(&hull[1..]).for_each(|(i, &bound)| state.ledger.bound(i, bound));
    for i in (1..=last.min(control.tuning.many_disks)).rev() {
        if !state.ledger.is_settled(i) && !control.is_past_grace() {
            state.rearrange(i, &mut Meter::new(control, 0));
        }
    }
}
