//! What a job makes best, which decides what its steps are and what its bound is on.

use crate::proto::{self, problem::Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The most weight for a count of disks, or the fewest disks for a target.
    Count,
    /// The most weight for a budget.
    Budget,
    /// The cheapest sites for a target.
    Cheapest,
    SmallestRadius,
}

impl Aim {
    /// Only the solution tells that sites have costs, unless there is a budget.
    pub fn of(problem: &proto::Problem, solution: Option<&proto::Solution>) -> Self {
        let has_costs = problem.budget.is_some() || solution.is_some_and(|it| it.cost.is_some());
        match problem.shape {
            Some(Shape::SmallestRadius(_)) => Self::SmallestRadius,
            _ if has_costs && problem.target_share.is_some() => Self::Cheapest,
            _ if problem.budget.is_some() => Self::Budget,
            _ => Self::Count,
        }
    }

    /// The cost or the radius at which a solution reaches its target, and the proven bound below it.
    pub fn least(self, solution: &proto::Solution) -> Option<(f64, f64)> {
        let (value, bound) = match self {
            _ if !solution.target.is_some_and(|target| target.reached) => return None,
            Self::Cheapest => (solution.cost?, solution.cost_lower_bound),
            Self::SmallestRadius => (solution.radius?, solution.radius_lower_bound),
            Self::Count | Self::Budget => return None,
        };
        Some((value, bound.unwrap_or(0.0).min(value)))
    }

    /// Whether that cost or radius is proven to be the least.
    pub fn is_least(self, solution: &proto::Solution) -> bool {
        self.least(solution).is_some_and(|(value, bound)| match self {
            Self::SmallestRadius => solution.optimal || bound >= value,
            _ => bound >= value,
        })
    }
}
