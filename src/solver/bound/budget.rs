//! A budget as one more row.
//!
//! Give the whole budget a price, and charge each column its share of that. The columns of an answer
//! are charged no more than the price in all, so it is enough to add it to the bound once.

use super::lagrangian::Prices;
use crate::solver::base::amounts::{Cost, Price};
use crate::solver::base::ids::{PerColumn, RowId};

pub struct BudgetRow {
    pub id: RowId,
    /// Of the budget, for the LP.
    pub shares: PerColumn<f64>,
    costs: PerColumn<Cost>,
    budget: Cost,
}

impl BudgetRow {
    pub fn new(id: RowId, costs: PerColumn<Cost>, budget: Cost) -> Self {
        let budget = budget.max(Cost(1));
        Self {
            id,
            shares: costs.iter().map(|cost| cost.as_f64() / budget.as_f64()).collect(),
            costs,
            budget,
        }
    }

    /// How many columns of the mean cost it buys.
    pub fn mean_columns(&self) -> f64 {
        (self.shares.len() as f64 / self.shares.iter().sum::<f64>()).clamp(1.0, 1e9)
    }

    /// Each charge is rounded down.
    pub fn charge(&self, prices: &Prices, of_columns: &mut PerColumn<Price>) {
        let (whole, budget) = (-prices.of_rows[self.id].0, self.budget.0);
        let (each, rest) = (whole / budget, i128::from(whole % budget));
        for (price, cost) in of_columns.iter_mut().zip(&self.costs) {
            *price -=
                Price(each * cost.0 + (rest * i128::from(cost.0) / i128::from(budget)) as i64);
        }
    }
}
