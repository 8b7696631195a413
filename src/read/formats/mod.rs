//! Tells a file's format by its content, and shows it as a table.

mod delimited;
mod grid;

use std::path::Path;

use super::error::Result;
use super::input::Input;
use super::request::Request;
use super::table::Consume;
use super::text::Text;

pub fn read(path: &Path, request: &Request, consume: &mut Consume) -> Result<()> {
    let input = Input::open(path, request)?;
    delimited::read(Text::new(input.into_reader(), None, request), request, consume)
}
