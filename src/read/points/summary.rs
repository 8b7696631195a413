//! Says what was read, once it has all been sent.

use super::message::Summary;
use super::role::Role;
use super::sink::Sink;
use crate::read::args::CentresFile;
use crate::read::crs::System;
use crate::read::error::{Result, counted, printable};
use crate::read::request::Request;
use crate::read::table::Layout;

/// `parts` tell where the positions, the ids and the weights came from.
pub fn finish(
    mut sink: Sink,
    mut parts: Vec<String>,
    layout: &Layout,
    role: &Role,
    request: &Request,
) -> Result<Summary> {
    sink.flush()?;
    sink.warn_of_oddities(role);
    let what = match role {
        Role::Points => {
            parts.push(match sink.system() {
                System::Plane => "lengths are in the unit of x and y".into(),
                _ => "lengths are metres on the ground".into(),
            });
            "point"
        }
        Role::Centres(CentresFile::Sites, _) => "site",
        Role::Centres(CentresFile::Existing, _) => "existing disk",
    };
    let (count, parts) = (counted(sink.count(), what), parts.join("; "));
    let description = format!("Read {count} from {} ({}): {parts}", request.file, layout.source);
    Ok(Summary {
        description: printable(&description),
        warnings: request.take_warnings(),
        origins: sink.into_origins(),
    })
}
