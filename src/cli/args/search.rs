//! The flags that say how hard to search.

use std::time::Duration;

use clap::{Args, ValueEnum};

use super::units;
use crate::cli::error::bad_input;
use crate::proto;

#[derive(Args, Debug)]
#[command(next_help_heading = "The search")]
pub struct SearchArgs {
    /// Stop with the best answer so far after this long, such as 30 or 5m [default: 10m]
    #[arg(long, value_name = "SECONDS", value_parser = units::time, allow_negative_numbers = true)]
    time_limit: Option<Duration>,

    /// Accept an answer that is proven within this share of the best, such as 0.1%
    #[arg(long, value_name = "SHARE", value_parser = units::gap, allow_hyphen_values = true)]
    gap: Option<f64>,

    /// Let the disks grow by this share, such as 1%, to end the search sooner
    #[arg(long, value_name = "SHARE", value_parser = units::share, allow_hyphen_values = true)]
    tolerance: Option<f64>,

    /// Prove every count of disks from 1 to M, or M alone [default: all]
    #[arg(long, value_enum, value_name = "WHICH")]
    prove: Option<Prove>,

    /// Place each disk where it adds most and never move it: quick, but seldom the best
    #[arg(long, conflicts_with = "gap")]
    greedy: bool,

    /// The most threads to search with [default: the daemon's choice]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    threads: Option<u32>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Prove {
    All,
    Final,
}

impl SearchArgs {
    /// --gap and --greedy exclude each other, so either takes the other's place.
    pub fn options(&self, base: proto::SearchOptions) -> anyhow::Result<proto::SearchOptions> {
        let time_limit = self.time_limit.map(TryInto::try_into).transpose();
        let time_limit = time_limit.map_err(|_| bad_input("--time-limit is too long"))?;
        let prove = match (self.prove, base.prove()) {
            (Some(Prove::Final), _) | (None, proto::Prove::Final) => proto::Prove::Final,
            _ => proto::Prove::All,
        };
        Ok(proto::SearchOptions {
            time_limit: time_limit.or(base.time_limit),
            gap: self.gap.unwrap_or(if self.greedy { 0.0 } else { base.gap }),
            tolerance: self.tolerance.unwrap_or(base.tolerance),
            prove: prove.into(),
            greedy: self.greedy || (base.greedy && self.gap.is_none()),
            threads: self.threads.unwrap_or(base.threads),
        })
    }
}
