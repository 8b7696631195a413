//! The allowed area: what is in some polygon of `within`, if there are any, and in none of `avoid`.
//!
//! Its boundary is the *shore*. The polygons are never merged: an edge is sorted into shore and not
//! only when a search comes near it. An edge is straight in the user's coordinates, and so is curved
//! on the Earth. Searches halve it until a chord will do.

mod allowed;
mod edges;
mod piece;
mod placing;
mod reach;
mod shores;

pub use allowed::Area;
#[cfg(feature = "cli")]
pub use allowed::{BYTES_PER_RING, BYTES_PER_VERTEX};
pub use piece::Piece;
pub use reach::Reach;
