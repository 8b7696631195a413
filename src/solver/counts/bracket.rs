//! Finds the least radius, or sum of money, that meets a target, by trying some.
//!
//! Tries far from the least are quick, and those near it are all about as hard. So the range is halved
//! with a limit on each try's effort, and the rest of the effort goes to the try just under the best
//! so far, whose failure is the proof.

use serde::{Deserialize, Serialize};

use crate::solver::control::Tuning;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Bracket {
    /// The least and the greatest value whose tries ran out of effort.
    undecided: Option<[f64; 2]>,
    /// What a try gets, if that has been raised.
    effort: u64,
    /// A final try has found an answer, which may have been hardly better, and so has each try since.
    is_creeping: bool,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Probe {
    pub at: f64,
    pub effort: u64,
    pub is_final: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Met,
    Refuted,
    Undecided,
}

impl Bracket {
    /// The next value to try. Nothing below `lower` will do, and refuting `last` ends the search.
    pub fn next(&self, lower: f64, last: f64, tuning: &Tuning) -> Probe {
        let effort = tuning.probe_effort.max(self.effort);
        let halve = |from: f64, to: f64| Probe { at: from.midpoint(to), effort, is_final: false };
        let is_wide = |from: f64, to: f64| to - from > tuning.bracket_width * last;
        let undecided =
            self.undecided.filter(|it| it[0] < last).map(|it| it.map(|at| at.clamp(lower, last)));
        let above = undecided.map_or(lower, |[low, high]| if high < last { high } else { low });
        match undecided {
            _ if is_wide(above, last) || (self.is_creeping && above < last) => halve(above, last),
            Some([low, _]) if is_wide(lower, low) => halve(lower, low),
            _ => Probe {
                at: last,
                effort: effort.saturating_mul(tuning.final_probe_share),
                is_final: true,
            },
        }
    }

    /// `last` is as for the try.
    pub fn hear(
        &mut self,
        Probe { at, is_final, .. }: Probe,
        last: f64,
        verdict: Verdict,
        spent: u64,
    ) {
        self.is_creeping = (is_final || self.is_creeping) && verdict == Verdict::Met;
        let below = |it: f64| if it < last { it } else { at };
        match verdict {
            // The others get about what this one has needed, and a second chance.
            Verdict::Met if is_final && spent > self.effort => {
                (self.undecided, self.effort) = (None, 2 * spent)
            }
            Verdict::Undecided if is_final => {
                (self.undecided, self.effort) = (None, (spent / 4).max(2 * self.effort))
            }
            Verdict::Undecided => {
                self.undecided = Some(
                    self.undecided
                        .map_or([at; 2], |[low, high]| [below(low).min(at), below(high).max(at)]),
                )
            }
            Verdict::Met | Verdict::Refuted => {}
        }
    }
}
