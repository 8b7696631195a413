//! Hands an upload's coordinates and weights to Python, as bare columns.

use std::io;

use bytemuck::cast_slice;
use serde_json::json;

use crate::pipe;
use crate::proto::upload_part::Part;

pub fn send(part: &Part) -> io::Result<()> {
    let (of, x, y, weights, ids) = match part {
        Part::Points(batch) => ("points", &batch.x, &batch.y, &batch.weights[..], &[][..]),
        Part::Sites(batch) => ("sites", &batch.x, &batch.y, &[][..], &batch.ids[..]),
        Part::Existing(batch) => ("existing", &batch.x, &batch.y, &[][..], &batch.ids[..]),
        _ => return Ok(()),
    };
    pipe::send(json!({"batch": of, "ids": ids}), &[x, y, weights].map(cast_slice))
}
