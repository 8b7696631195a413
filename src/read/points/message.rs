//! What the parsing thread hands to the reader of points.

use crate::read::crs::Frame;
use crate::read::error::Result;
use crate::read::limit::Limit;
use crate::read::origins::Origins;

/// Up to 50,000 points in under 3.5 MiB, all checked. On the Earth, x and y are degrees.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// x, or the longitude from -180 to 180.
    pub x: Vec<f64>,
    /// y, or the latitude.
    pub y: Vec<f64>,
    /// Empty if the file has no weights.
    pub weights: Vec<f64>,
    /// Empty if the file has no ids.
    pub ids: Vec<String>,
    /// By [`Limit`]. Each is empty if the file has no such column.
    pub limits: [Vec<f64>; Limit::ALL.len()],
}

/// What was read, to tell the user.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// One line with the count, the columns, the weight and the unit.
    pub description: String,
    /// What was skipped or assumed.
    pub warnings: Vec<String>,
    /// Where each point stands in the file.
    pub origins: Origins,
}

/// What the parsing thread sends, in this order.
pub enum Message {
    Frame(Frame),
    Batch(Batch),
    End(Summary),
}

pub type Send<'a> = dyn Fn(Message) -> Result<()> + 'a;
