//! The linear relaxation: maximise Σ row(coverage) over values x ≥ 0 of the columns, with Σx ≤ k.
//!
//! `simplex` solves it exactly, with its `primal` and `dual` methods, and `first_order` solves large
//! ones roughly, with or without cuts. Nothing here is trusted: the result only suggests prices and
//! where to branch.

mod basis;
mod columns;
mod dual;
mod first_order;
mod inverse;
mod iterate;
mod primal;
mod simplex;
mod values;
mod vectors;

pub use basis::Basis;
pub use columns::Columns;
pub use first_order::{Budget, FirstOrder};
pub use iterate::Iterate;
pub use simplex::Simplex;
pub use values::{ColumnValue, coverage};
pub use vectors::prefix_sums;
