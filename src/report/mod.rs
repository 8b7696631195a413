//! The report: one HTML page that holds its own data, script and style.

mod areas;
mod bytes;
mod coasts;
mod data;
mod history;
mod html;
mod points;

pub use areas::{PackedAreas, Polygons};
pub use data::{MapData, NamedCentre, ScriptData, Shape, Step, Surface};
pub use history::History;
pub use html::{Report, TableColumn};
pub use points::MapPoints;
