//! The arguments from which every dual bound is summed, in integers.

pub mod budget;
pub mod earnings;
pub mod knapsack;
pub mod lagrangian;
pub mod odd_sets;
pub mod priced;
pub mod row;
