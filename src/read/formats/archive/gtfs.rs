//! GTFS feeds, whose `stops.txt` mixes stops with stations, entrances and the nodes of pathways.

use super::member::Member;
use crate::read::error::Result;
use crate::read::names::{self, is_among};
use crate::read::request::Request;
use crate::read::table::{Consume, Row, Table};
use crate::read::tally::Occurrences;

pub fn is_stops(member: &Member, members: &[Member]) -> bool {
    let is_called = |member: &Member, names| is_among(&member.bare_name().to_lowercase(), names);
    let is_of_feed = |other: &Member| {
        is_called(other, "agency routes trips stop_times shapes")
            && (other.folder(), &other.extension) == (member.folder(), &member.extension)
    };
    is_called(member, "stops")
        && is_among(&member.extension, "txt csv")
        && members.iter().any(is_of_feed)
}

/// Which rows are read.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    All,
    /// Where vehicles stop.
    Platforms,
    /// Stations, and the stops that belong to none.
    Stations,
}

impl View {
    /// The one that the layer names.
    pub fn take(request: &Request) -> Self {
        let view = match request.pending_layer().map(|name| name.to_lowercase()).as_deref() {
            Some("platforms") => Self::Platforms,
            Some("stations") => Self::Stations,
            _ => return Self::All,
        };
        request.take_layer();
        view
    }
}

pub fn read(mut table: Table, view: View, request: &Request, consume: &mut Consume) -> Result<()> {
    let column = |name| names::matching(&table.layout.columns, name).first().copied();
    let (Some(kind), parent) = (column("location_type"), column("parent_station")) else {
        return consume(table);
    };
    let mut sample = std::mem::take(&mut table.layout.sample).into_iter();
    let mut others = Occurrences::default();
    let mut next = || {
        let mut row = Row::default();
        while sample.next().map(|first| row = first).is_some() || table.rest.next(&mut row)? {
            let kind = row.cell(kind).to_text();
            let is_platform = matches!(&*kind, "" | "0");
            let is_alone = parent.is_none_or(|parent| row.cell(parent).is_empty());
            match view {
                View::Platforms if !is_platform => continue,
                View::Stations if kind != "1" && !(is_platform && is_alone) => continue,
                View::All if !is_platform => others.add(row.number),
                _ => {}
            }
            return Ok(Some(row));
        }
        if let Some(rows) = others.describe("row", "of stations, entrances or nodes") {
            let flag = request.flag("layer");
            request.warn(format!(
                "read {rows} beside the stops; to count each place once, pass {flag} platforms or \
                 {flag} stations"
            ));
        }
        Ok(None)
    };
    consume(Table::new(table.layout, &mut std::iter::from_fn(|| next().transpose()))?)
}
