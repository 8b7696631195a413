//! A solve that goes on from checkpoints, however they were come by, tells the truth and ends.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;

use super::cases::{self, Case};
use super::check::{ON_THE_RIM, Run, assert_never_backwards};
use super::{covering, for_seeds, for_tunings};
use crate::hosting::{Checkpoint, Checkpoints, Unfit};
use crate::solver::base::ids::{ColumnId, Id, RowId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans;
use crate::solver::control::{Tuning, lock};
use crate::{Options, StopReason};

/// Takes one at every chance, and pauses after so many.
pub struct Shelf {
    earlier: Mutex<Option<Vec<u8>>>,
    pub restored: Mutex<Option<Result<(), Unfit>>>,
    chances: AtomicUsize,
    pause_after: usize,
    most_bytes: usize,
    pub kept: Mutex<Vec<Checkpoint>>,
}

impl Shelf {
    pub fn new(earlier: Option<Vec<u8>>, pause_after: usize) -> Self {
        let (restored, chances, kept) = Default::default();
        Self {
            earlier: earlier.into(),
            restored,
            chances,
            pause_after,
            most_bytes: usize::MAX,
            kept,
        }
    }

    fn run(&self, case: &Case, options: &Options, tuning: &'static Tuning) -> Run {
        case.try_run_with(options, tuning, None, Some(self)).unwrap()
    }

    pub fn last(&self) -> Option<Vec<u8>> {
        lock(&self.kept).last()?.bytes.clone()
    }
}

impl Checkpoints for Shelf {
    fn earlier(&self) -> Option<Vec<u8>> {
        lock(&self.earlier).take()
    }

    fn restored(&self, outcome: Result<(), Unfit>) {
        *lock(&self.restored) = Some(outcome);
    }

    fn is_due(&self) -> bool {
        self.chances.fetch_add(1, Relaxed);
        true
    }

    fn wants_pause(&self) -> bool {
        self.chances.load(Relaxed) >= self.pause_after
    }

    fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    fn keep(&self, checkpoint: Checkpoint) {
        assert!(checkpoint.bytes.as_ref().is_none_or(|bytes| bytes.len() <= self.most_bytes));
        lock(&self.kept).push(checkpoint);
    }
}

/// A case of any kind, its options, and the most weight for each count of disks.
fn question(rng: &mut Rng) -> (Case, Options, Vec<f64>) {
    if rng.u8(..4) == 0 {
        let (case, optima) = covering::coverable(rng);
        let options = covering::options(&case);
        return (case, options, optima);
    }
    let case = [cases::any, cases::crowded, cases::tangled_beside_islands][rng.usize(..3)](rng);
    let (options, optima) = (case.options(), case.optima(case.disks as usize, ON_THE_RIM));
    (case, options, optima)
}

fn effort(run: &Run) -> u64 {
    run.solution.statistics.techniques.iter().map(|line| line.effort).sum()
}

#[test]
fn a_solve_that_is_paused_again_and_again_proves_the_optimum_for_little_more_effort() {
    let (mut pauses, mut efforts) = (0, [0, 0]);
    for_tunings(40, |rng, tuning| {
        let (case, mut options, optima) = question(rng);
        let undisturbed = case.run(&options, tuning);
        let (mut earlier, mut claims) = (None, Vec::new());
        let run = loop {
            let (had_one, shelf) = (earlier.is_some(), Shelf::new(earlier, rng.usize(1..4)));
            let run = shelf.run(&case, &options, tuning);
            assert_eq!(*lock(&shelf.restored), had_one.then_some(Ok(())));
            case.assert_true(&run, &options, &optima);
            claims.extend(&run.claims);
            if run.solution.stop_reason != StopReason::Cancelled {
                break run;
            }
            options.resume.extend(run.reports);
            (earlier, pauses) = (shelf.last(), pauses + 1);
        };
        assert_never_backwards(&claims, &options);
        assert_eq!(run.solution.stop_reason, StopReason::Proven);
        case.assert_same(run.solution.covered_weight, undisturbed.solution.covered_weight);
        efforts = [efforts[0] + effort(&undisturbed), efforts[1] + effort(&run)];
    });
    assert!(pauses > 200 && efforts[1] < 3 * efforts[0] / 2, "{pauses} {efforts:?}");
}

#[test]
fn any_checkpoint_goes_with_any_of_the_iterations_even_after_a_stop_in_mid_step() {
    let mut restored = 0;
    for_tunings(50, |rng, tuning| {
        let (case, options, optima) = question(rng);
        let (checks, shelf) = (case.run(&options, tuning).checks, Shelf::new(None, usize::MAX));
        let stop_at = Some(rng.u64(..=checks));
        let cut_off = case.try_run_with(&options, tuning, stop_at, Some(&shelf)).unwrap();
        let any = rng.choice(lock(&shelf.kept).iter()).and_then(|it| it.bytes.clone());
        for earlier in [any, shelf.last()] {
            let resume = cut_off.reports[..rng.usize(..=cut_off.reports.len())].to_vec();
            let (options, shelf) =
                (Options { resume, ..options.clone() }, Shelf::new(earlier, usize::MAX));
            let run = shelf.run(&case, &options, tuning);
            case.assert_true(&run, &options, &optima);
            assert_eq!(run.solution.stop_reason, StopReason::Proven);
            restored += usize::from(*lock(&shelf.restored) == Some(Ok(())));
        }
    });
    assert!(restored > 150, "{restored}");
}

#[test]
fn a_paused_greedy_solve_places_the_very_same_disks() {
    for_tunings(30, |rng, tuning| {
        let case = cases::any(rng);
        let mut options = Options { greedy: true, ..case.options() };
        let (expected, first) = (case.run(&options, tuning).solution, Shelf::new(None, 1));
        options.resume = first.run(&case, &options, tuning).reports;
        let resumed = Shelf::new(first.last(), usize::MAX).run(&case, &options, tuning).solution;
        assert_eq!(resumed.disks, expected.disks);
    });
}

#[test]
fn a_checkpoint_is_trimmed_to_its_limit_and_still_leads_to_the_proof() {
    let mut trimmed = 0;
    for_seeds(40, |rng| {
        let ((case, options, optima), tuning) = (question(rng), &Tuning::STRESSED);
        let whole = Shelf::new(None, usize::MAX);
        whole.run(&case, &options, tuning);
        let largest = lock(&whole.kept).iter().flat_map(|it| &it.bytes).map(Vec::len).max();
        let most_bytes = largest.unwrap_or(0) * rng.usize(2..10) / 10;
        let tight = Shelf { most_bytes, ..Shelf::new(None, usize::MAX) };
        tight.run(&case, &options, tuning);
        let kept = tight.kept.into_inner().unwrap().into_iter().filter(|it| !it.is_whole);
        for bytes in rng.choose_multiple(kept.filter_map(|it| it.bytes), 3) {
            let shelf = Shelf::new(Some(bytes), usize::MAX);
            let run = shelf.run(&case, &options, tuning);
            case.assert_true(&run, &options, &optima);
            assert_eq!(*lock(&shelf.restored), Some(Ok(())));
            assert_eq!(run.solution.stop_reason, StopReason::Proven);
            trimmed += 1;
        }
    });
    assert!(trimmed > 20, "{trimmed}");
}

#[test]
fn a_checkpoint_that_does_not_fit_is_set_aside_for_its_reason() {
    for_seeds(10, |rng| {
        let (case, tuning) = (cases::tangled(rng), &Tuning::STRESSED);
        let first = Shelf::new(None, 4);
        let options =
            Options { resume: first.run(&case, &case.options(), tuning).reports, ..case.options() };
        let sound = first.last().unwrap();
        let check = |bytes: Vec<u8>, case: &Case, options: &Options, reason| {
            let shelf = Shelf::new(Some(bytes), usize::MAX);
            let run = shelf.run(case, options, tuning);
            case.assert_true(&run, options, &case.optima(case.disks as usize, ON_THE_RIM));
            assert_eq!(*lock(&shelf.restored), Some(Err(reason)));
            assert!(run.solution.optimal || reason == Unfit::NoRoom);
        };
        let mut flipped = sound.clone();
        flipped[rng.usize(..sound.len())] ^= 1 << rng.u8(..8);
        check(flipped, &case, &options, Unfit::Damaged);
        check(sound[..rng.usize(..sound.len())].to_vec(), &case, &options, Unfit::Damaged);

        let mut foreign = sound[..sound.len() - 4].to_vec();
        foreign[0] = b'x';
        foreign.extend(crc32fast::hash(&foreign).to_le_bytes());
        check(foreign, &case, &options, Unfit::OtherVersion);

        let mut heavier = case.clone();
        heavier.weights[0] += 1.0;
        check(sound.clone(), &heavier, &case.options(), Unfit::OtherQuestion);
        check(sound, &case, &Options { memory_limit: 12_000, ..options }, Unfit::NoRoom);
    });
}

#[test]
fn a_matrix_comes_back_the_same_and_near_twins_take_little_room() {
    for_seeds(20, |rng| {
        let (mut matrix, mut holds): (Matrix, _) = (Matrix::default(), [false; 400]);
        for column in 0..200 {
            let flips = if column % 50 == 0 { 400 } else { rng.usize(..3) };
            (0..flips).for_each(|_| holds[rng.usize(..400)] ^= true);
            matrix.push(spans::from_sorted(
                RowId::first(400).filter(|row| holds[row.index()] && column != 7),
            ));
        }
        let bytes = postcard::to_stdvec(&matrix).unwrap();
        let read: Matrix<ColumnId, RowId> = postcard::from_bytes(&bytes).unwrap();
        assert!(read.iter().eq(matrix.iter()) && bytes.len() < matrix.span_count() / 4);
    });
}
