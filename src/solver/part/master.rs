//! The LP over a relaxation's columns, by whichever method suits its size.

use crate::solver::control::Rule;
use crate::solver::lp::Lp;
use crate::solver::lp::gradient::Gradient;
use crate::solver::matrix::Matrix;
use crate::solver::meter::Meter;
use crate::solver::pricing::{Line, Row};
use crate::solver::spans::Span;

/// A pivot costs the square of the kernel. Past this size the first-order method is faster.
const LARGEST_KERNEL: usize = if cfg!(test) { 12 } else { 150 };

/// The first-order method stops once its gap is this share of a disk's price. The listing is then
/// short, and the simplex method finishes sooner on that.
const ACCURACY: f64 = 0.02;

/// Nor does it go on for more steps than this.
const MOST_STEPS: usize = 10_000;

pub enum Master {
    Simplex(Box<Lp>),
    FirstOrder(Gradient),
}

impl Master {
    /// `prices` gives the prices of an earlier LP, for the method that can use them.
    pub fn new(
        (rows, names): (&[Row], impl Iterator<Item = usize>),
        matrix: &Matrix,
        disks: usize,
        (shares, prices): (&[(u32, f64)], impl FnOnce() -> Vec<f64>),
    ) -> Self {
        if is_too_large(shares.len().max(2 * disks), rows) {
            Self::FirstOrder(Gradient::new(rows, disks, shares, prices()))
        } else {
            Self::Simplex(Box::new(Lp::new((rows, names), matrix, disks, shares)))
        }
    }

    /// Improves the solution enough for a round of pricing. False if the effort ran out first.
    pub fn advance(
        &mut self,
        (rows, matrix): (&[Row], &Matrix),
        disks: usize,
        meter: &mut Meter,
    ) -> bool {
        if let Self::Simplex(lp) = self
            && is_too_large(lp.shares().len(), rows)
        {
            *self =
                Self::FirstOrder(Gradient::new(rows, disks, &lp.shares(), lp.prices().to_vec()));
        }
        match self {
            Self::Simplex(lp) => lp.solve_primal(matrix, meter),
            Self::FirstOrder(_) if meter.is_spent() => false,
            Self::FirstOrder(gradient) => {
                meter.control.note(Rule::FirstOrder);
                gradient.run(matrix, meter);
                true
            }
        }
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Simplex(_))
    }

    /// Whether more rounds could help, given the columns that the last one found and its bound.
    pub fn can_improve<'a>(
        &self,
        mut found: impl Iterator<Item = &'a [Span]>,
        line: &Line,
        disks: usize,
    ) -> bool {
        match self {
            Self::Simplex(lp) => found.any(|column| lp.would_take(column)),
            Self::FirstOrder(gradient) => {
                let (bound, price) = (line.estimate(disks), line.estimate(1) - line.estimate(0));
                bound - gradient.covered() > ACCURACY * price && gradient.steps() < MOST_STEPS
            }
        }
    }

    pub fn shares(&self) -> Vec<(u32, f64)> {
        match self {
            Self::Simplex(lp) => lp.shares(),
            Self::FirstOrder(gradient) => gradient.shares(),
        }
    }

    pub fn prices(&self) -> &[f64] {
        match self {
            Self::Simplex(lp) => lp.prices(),
            Self::FirstOrder(gradient) => gradient.prices(),
        }
    }

    /// The weight that the shares cover.
    pub fn covered(&self, rows: &[Row]) -> f64 {
        match self {
            Self::Simplex(lp) => lp.covered(rows),
            Self::FirstOrder(gradient) => gradient.covered(),
        }
    }

    /// Keeps only these columns, which are in order and include all that have a share.
    pub fn keep(&mut self, columns: &[usize]) {
        match self {
            Self::Simplex(lp) => {
                lp.renumber(|old| columns.partition_point(|&kept| kept < old as usize) as u32)
            }
            Self::FirstOrder(gradient) => gradient.keep(columns),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Simplex(lp) => lp.bytes(),
            Self::FirstOrder(gradient) => 80 * gradient.prices().len(),
        }
    }
}

/// With very many rows it is the pass over them that a pivot costs, and not the kernel.
fn is_too_large(kernel: usize, rows: &[Row]) -> bool {
    kernel > LARGEST_KERNEL && kernel * kernel > 4 * rows.len()
}
