//! Areas as demand.
