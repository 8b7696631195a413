//! ZIP files: workbooks, KMZ, zipped Shapefiles, GTFS feeds, or any other format zipped.

mod choice;
mod gtfs;
mod member;

use std::io::BufReader;
use std::sync::atomic::Ordering::Relaxed;

use zip::ZipArchive;

use super::{shapefile, workbook};
use crate::read::error::{ReadError, Result, damaged, quote, refuse};
use crate::read::input::{Input, Stored, check_unpacked_size};
use crate::read::request::Request;
use crate::read::table::Consume;
use member::{Member, Zip};

const MOST_MEMBERS: usize = 10_000;

/// `read_member` reads a member that is a file of any format by itself.
pub fn read(
    stored: &Stored,
    depth: usize,
    request: &Request,
    consume: &mut Consume,
    read_member: &dyn Fn(Input, &mut Consume) -> Result<()>,
) -> Result<()> {
    let file = stored.open()?;
    if depth == 0 {
        request.bytes_read.store(file.metadata()?.len(), Relaxed);
    }
    let mut zip = ZipArchive::new(BufReader::new(file)).map_err(damaged("ZIP"))?;
    let (members, unpacked) = list(&mut zip)?;
    check_unpacked_size(unpacked, request.bytes_read.load(Relaxed))?;
    if let Some(kind) = workbook::Kind::of_zip(members.iter().map(|member| member.path.as_str())) {
        return workbook::read(stored, kind, request, consume);
    }

    let member = choice::choose(&mut zip, &members, request)?;
    let view = gtfs::is_stops(member, &members).then(|| gtfs::View::take(request));
    let consume: &mut Consume = &mut |mut table| {
        table.layout.source += &format!(", {} in the archive", quote(&member.path));
        match view {
            Some(view) => gtfs::read(table, view, request, consume),
            None => consume(table),
        }
    };
    if member.extension != "shp" {
        return read_member(open(&mut zip, member, request)?, consume);
    }
    let mut part = |extension: &str| {
        let beside = members.iter().find(|other| other.is_beside(member, extension));
        beside.map(|part| open(&mut zip, part, request)?.into_stored()).transpose()
    };
    shapefile::read(&mut part, request, consume)
}

fn open<'a>(zip: &'a mut Zip, member: &Member, request: &Request) -> Result<Input<'a>> {
    let unreadable = |error| ReadError::new(format!("{}: {error}", quote(&member.path)));
    Input::unpacked(zip.by_index(member.index).map_err(unreadable)?, request)
}

/// The files, without those that macOS adds, and the size that they claim to have.
fn list(zip: &mut Zip) -> Result<(Vec<Member>, u64)> {
    if zip.len() > MOST_MEMBERS {
        refuse!("the archive has more than the limit of {MOST_MEMBERS} members");
    }
    let (mut members, mut unpacked) = (Vec::new(), 0u64);
    for index in 0..zip.len() {
        let file = zip.by_index_raw(index).map_err(damaged("ZIP"))?;
        let path = file.name().map_err(damaged("ZIP"))?.into_owned();
        let (stem, extension) = path.rsplit_once('.').unwrap_or((&path, ""));
        let member = Member { index, stem: stem.into(), extension: extension.to_lowercase(), path };
        unpacked = unpacked.saturating_add(file.size());
        if !file.is_dir() && !member.file_name().starts_with('.') {
            members.push(member);
        }
    }
    Ok((members, unpacked))
}
