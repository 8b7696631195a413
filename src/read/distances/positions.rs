//! Where the points of a joined file lie.

use std::cell::RefCell;
use std::path::Path;

use super::sets::Positions;
use crate::read::error::{Result, refuse};
use crate::read::points::{self, Batch, Message, Role};
use crate::read::request::Request;

/// The position of each of these rows, and the reader's warnings. A row with several points
/// stands at its first.
pub fn read(path: &Path, rows: &[u64], request: &Request) -> Result<(Positions, Vec<String>)> {
    let messages = RefCell::new(Vec::new());
    points::read(path, request, &Role::Points, &|message| {
        messages.borrow_mut().push(message);
        Ok(())
    })?;
    let messages = messages.into_inner();
    let [Message::Frame(frame), batches @ .., Message::End(summary)] = &messages[..] else {
        unreachable!("the frame comes first, and the summary last")
    };
    let batches = batches.iter().filter_map(|message| match message {
        Message::Batch(Batch { x, y, .. }) => Some(x.iter().zip(y)),
        _ => None,
    });
    let mut found = (0..).map(|index| summary.origins.number(index)).zip(batches.flatten());
    let mut positions = Positions { space: frame.space, x: Vec::new(), y: Vec::new() };
    for row in rows {
        let Some((_, (&x, &y))) = found.find(|(own, _)| own == row) else {
            refuse!("{} {row} has no position", summary.origins.noun());
        };
        positions.x.push(x);
        positions.y.push(y);
    }
    Ok((positions, summary.warnings.clone()))
}
