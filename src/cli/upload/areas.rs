//! Cuts polygons into messages.

use super::call::Call;
use super::messages::{ITEM_BYTES, MESSAGE_BYTES, messages};
use crate::proto::upload_part::Part;
use crate::proto::{AreaBatch, Ring};
use crate::read::{Areas, AreasFile};

pub async fn send(areas: &Areas, which: AreasFile, call: &mut Call) {
    let rings = areas.polygons.iter().flat_map(|rings| rings.iter().enumerate());
    let pieces = rings.flat_map(|(place, ring)| {
        ring.chunks(MESSAGE_BYTES / ITEM_BYTES).enumerate().map(move |(piece, vertices)| {
            let (x, y) = vertices.iter().map(|&[x, y]| (x, y)).unzip();
            Ring { x, y, hole: place > 0, continues: piece > 0 }
        })
    });
    for rings in messages(pieces, |ring| ITEM_BYTES * (ring.x.len() + 1)) {
        call.send(match which {
            AreasFile::Within => Part::Within(AreaBatch { rings }),
            AreasFile::Avoid => Part::Avoid(AreaBatch { rings }),
        })
        .await;
    }
}
