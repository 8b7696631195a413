//! Decides which member of an archive holds the data.

use std::io::Read;

use super::gtfs;
use super::member::{Member, Zip};
use crate::read::error::Result;
use crate::read::formats::shapefile;
use crate::read::names::is_among;
use crate::read::request::{Layer, Request};

/// Extensions, from those that surely hold data to those that often hold notes about it.
const EXTENSIONS: [&str; 2] = [
    "shp gpkg geojson geojsonl geojsons kml kmz gpx parquet geoparquet csv tsv xlsx xlsm xlsb \
     xls ods tsp vrp ndjson jsonl zip gz",
    "json txt dat tab xyz psv dbf sqlite",
];

/// These are taken, as is a Shapefile of areas, when no other member holds points.
const RESERVES: &str = "tif tiff fgb osm";
const RESERVE_RANK: usize = usize::MAX;

const NOTES: [&str; 3] = ["readme", "licen", "metadata"];
const HEAD_BYTES: u64 = 4096;

pub fn choose<'a>(zip: &mut Zip, members: &'a [Member], request: &Request) -> Result<&'a Member> {
    let mut ranked: Vec<_> = members.iter().filter_map(|m| Some((rank(m, members)?, m))).collect();
    if ranked.is_empty() && members.len() == 1 {
        ranked.push((0, &members[0]));
    }
    // A name that no member has may be that of a layer inside the only one.
    let asked = request.pending_layer();
    let named: Vec<_> = (ranked.iter())
        .filter(|(_, member)| asked.as_ref().is_some_and(|asked| member.is_called(asked)))
        .collect();
    if let [(_, member)] = named[..] {
        request.take_layer();
        return Ok(member);
    }

    let fitting = fitting(zip, &ranked, members, request);
    if let [only] = fitting[..]
        && only.extension != "shp"
    {
        return Ok(only);
    }
    let layer = |(_, member): &(usize, &Member)| Layer {
        name: member.path.clone(),
        fits: fitting.iter().any(|other| other.index == member.index),
    };
    let layers: Vec<_> = ranked.iter().map(layer).collect();
    Ok(ranked[request.choose_layer("member of the archive", &layers)?].1)
}

fn rank(member: &Member, members: &[Member]) -> Option<usize> {
    if is_among(&member.extension, RESERVES) {
        return Some(RESERVE_RANK);
    }
    let name = member.file_name().to_lowercase();
    let is_note = NOTES.iter().any(|start| name.starts_with(start));
    let is_attributes =
        member.extension == "dbf" && members.iter().any(|shapes| shapes.is_beside(member, "shp"));
    let rank = EXTENSIONS.iter().position(|list| is_among(&member.extension, list))?;
    (!is_attributes).then_some(rank + usize::from(is_note))
}

fn fitting<'a>(
    zip: &mut Zip,
    ranked: &[(usize, &'a Member)],
    members: &[Member],
    request: &Request,
) -> Vec<&'a Member> {
    let those = |test: &mut dyn FnMut(usize, &Member) -> bool| -> Vec<&'a Member> {
        ranked.iter().filter(|(rank, member)| test(*rank, member)).map(|&(_, m)| m).collect()
    };
    let main = those(&mut |_, m| m.path == "doc.kml" || gtfs::is_stops(m, members));
    if !main.is_empty() {
        return main;
    }
    let areas = those(&mut |_, member| request.goal.wants_areas() && has_areas(zip, member));
    if !areas.is_empty() {
        return areas;
    }
    let reserves = those(&mut |rank, m| rank == RESERVE_RANK || has_areas(zip, m));
    let best = ranked.iter().map(|&(rank, _)| rank).min().filter(|&best| best != RESERVE_RANK);
    let usual = those(&mut |rank, member| match member.extension.as_str() {
        "shp" => shapefile::has_points(&head(zip, member)[..]),
        _ => Some(rank) == best && !is_side_file(zip, member, &reserves, request),
    });
    if usual.is_empty() { reserves } else { usual }
}

fn head(zip: &mut Zip, member: &Member) -> Vec<u8> {
    let mut head = Vec::new();
    // A fault is reported if the member is read.
    if let Ok(file) = zip.by_index(member.index) {
        file.take(HEAD_BYTES).read_to_end(&mut head).ok();
    }
    head
}

fn has_areas(zip: &mut Zip, member: &Member) -> bool {
    const KIND_AT: usize = 32;
    const POLYGONS: [u8; 3] = [5, 15, 25];
    member.extension == "shp"
        && head(zip, member).get(KIND_AT).is_some_and(|kind| POLYGONS.contains(kind))
}

/// Whether it only describes one of the `reserves`.
fn is_side_file(zip: &mut Zip, member: &Member, reserves: &[&Member], request: &Request) -> bool {
    if reserves.is_empty() {
        return false;
    }
    let name = member.file_name().to_lowercase();
    let is_note = NOTES.iter().any(|word| name.contains(word));
    match member.extension.as_str() {
        "csv" | "tsv" | "txt" | "dat" | "tab" | "psv" => {
            let head = String::from_utf8_lossy(&head(zip, member)).replace('\0', "");
            request.flags.coordinates.is_none() && !starts_table(&head, is_note, request)
        }
        "json" | "dbf" | "xlsx" | "xls" | "ods" => {
            is_note || reserves.iter().any(|data| member.stem.starts_with(&data.stem))
        }
        _ => false,
    }
}

/// Whether the text has a header that fits, or starts with a row of numbers.
fn starts_table(head: &str, is_note: bool, request: &Request) -> bool {
    let cells = |line: &str| -> Vec<String> {
        let is_spaced = !is_note && !line.contains([',', ';', '\t', '|', ':', '.']);
        let parts = line.split(|c| ",;\t|".contains(c) || (is_spaced && c == ' '));
        parts.map(|cell| cell.trim_matches(['"', ' ']).into()).collect()
    };
    let is_numbers = |line: &str| {
        let mut parts = line.split([',', ';', '\t', '|', ' ']).filter(|part| !part.is_empty());
        parts.clone().count() > 1 && parts.all(|part| part.parse::<f64>().is_ok())
    };
    let lines = || head.lines().take(if is_note { 1 } else { 5 });
    lines().any(|line| is_numbers(line) || request.fits(&cells(line)))
}
