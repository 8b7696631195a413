//! What a file's points are for.

use crate::read::args::CentresFile;
use crate::read::crs::Frame;

pub enum Role {
    Points,
    /// Centres, which share the frame of the points.
    Centres(CentresFile, Frame),
}

impl Role {
    /// For centres: that of the points.
    pub fn frame(&self) -> Option<&Frame> {
        match self {
            Self::Points => None,
            Self::Centres(_, frame) => Some(frame),
        }
    }
}
