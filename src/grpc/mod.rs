//! The RPCs of `mostpoints.v1`.
