//! Reads a table of distances from sites to points as sets.

mod columns;
mod demand;
mod headings;
mod ids;
mod join;
mod matrix;
mod network;
mod pairs;
mod positions;
mod roster;
mod sets;
mod site_list;

use std::path::Path;

use super::args::{FileFlags, ReadArgs};
use super::error::{ReadError, Result, counted, printable, refuse};
use super::formats;
use super::limit::Limit;
use super::points::Weights;
use super::request::{Goal, Request};
use super::table::{Layout, Table};
use demand::Demand;
use network::Network;
pub use sets::{DistanceTable, SiteSet};

const PAIRS: Goal =
    Goal { what: "distances", fits: columns::fits, numeric: true, has_shapes: false };
const MATRIX: Goal = Goal { fits: matrix::fits, ..PAIRS };

/// Reads the pairs within `radius`, or within a site's own. `points` is a file with their weights
/// and positions, and `sites` and `existing` are lists of the table's site ids.
pub fn read_distances(
    path: &Path,
    radius: f64,
    points: Option<&Path>,
    sites: Option<&Path>,
    existing: Option<&Path>,
    args: &ReadArgs,
) -> Result<DistanceTable> {
    // Some formats run a runtime of their own, and some libraries panic on a damaged file.
    std::thread::scope(|scope| {
        let reading = scope.spawn(|| read_files(path, radius, [points, sites, existing], args));
        reading.join().unwrap_or_else(|_| Err(ReadError::new("a file is damaged")))
    })
}

fn read_files(
    path: &Path,
    radius: f64,
    [points, sites, existing]: [Option<&Path>; 3],
    args: &ReadArgs,
) -> Result<DistanceTable> {
    let mut flags = args.for_main_file();
    if points.is_some() {
        flags = FileFlags { prefix: "--", weight: flags.weight, ..FileFlags::default() };
    }
    let goal = if args.matrix_rows.is_some() { MATRIX } else { PAIRS };
    let request = Request::new(path, goal, args, flags);
    // The sites' own radii are known only once the table has told their ids.
    let has_radii = args.names_limit(Limit::Radius);
    let reach = if has_radii { f64::INFINITY } else { radius };
    let (layout, mut network) =
        read_network(path, reach, points.is_some(), &request).map_err(|e| e.at(&request.file))?;
    let demand = points.map(|path| demand::read(path, &network, args)).transpose()?;
    join::orient(&mut network, &layout, demand.as_ref(), &request);
    let mut table = to_sets(&mut network, &layout, demand, reach, &request)
        .map_err(|error| error.at(&request.file))?;

    let known = &network.sites.ids;
    if let Some(path) = existing {
        roster::add_existing(path, known, args, &mut table)?;
    }
    if let Some(path) = sites {
        roster::add_sites(path, known, args, &mut table)?;
    }
    if has_radii {
        table.sets.iter_mut().for_each(|set| set.cut(radius));
    }
    Ok(table)
}

fn read_network(
    path: &Path,
    radius: f64,
    is_joined: bool,
    request: &Request,
) -> Result<(Layout, Network)> {
    let mut read = (Layout::default(), Network::default());
    formats::read(path, request, &mut |Table { mut layout, rest }| {
        let network = match request.args.matrix_rows {
            Some(rows) => matrix::read(&mut layout, rest, rows, radius, is_joined, request)?,
            None => pairs::read(&layout, rest, is_joined, request)?,
        };
        if network.points.ids.len() == 0 || network.sites.ids.len() == 0 {
            refuse!("there are no distances, and so no points");
        }
        read = (layout, network);
        Ok(())
    })?;
    Ok(read)
}

fn to_sets(
    network: &mut Network,
    layout: &Layout,
    demand: Option<Demand>,
    radius: f64,
    request: &Request,
) -> Result<DistanceTable> {
    let Network { sites, points, measure, .. } = &*network;
    sites.ids.warn_of_lookalikes("site", request);
    points.ids.warn_of_lookalikes("point", request);
    let mut parts = vec![format!(
        "Read {} and {} from {} ({}): sites from {}, points from {}, distances from {measure}",
        counted(sites.ids.len() as u64, "site"),
        counted(points.ids.len() as u64, "point"),
        request.file,
        layout.source,
        sites.label,
        points.label,
    )];
    let places = match &demand {
        Some(demand) => join::places(points, demand, request)?,
        None => (0..points.ids.len()).collect(),
    };
    let sets = network.take_sets(radius, &places, layout.row_noun)?;

    let mut table = DistanceTable { sets, ..DistanceTable::default() };
    let mut weights = None;
    match demand {
        Some(demand) => {
            parts.push(demand.description);
            (table.point_ids, table.positions) = (demand.ids.names, demand.positions);
            (weights, table.warnings) = (demand.weights, demand.warnings);
        }
        None => table.point_ids = std::mem::take(&mut network.points.ids.names),
    }
    table.weights = match weights {
        Some(weights) => weights,
        None => {
            let weights = own_weights(network, layout, &places, table.point_ids.len(), request)?;
            parts.push(Weights::describe(network.weights.as_ref(), layout, weights.iter().sum()));
            weights
        }
    };
    parts.push("the radius is in the unit of the distances".into());
    table.description = printable(&parts.join("; "));
    table.warnings.extend(request.take_warnings());
    Ok(table)
}

/// The weights that the table itself gives to `count` points, which its own are among.
fn own_weights(
    network: &mut Network,
    layout: &Layout,
    places: &[usize],
    count: usize,
    request: &Request,
) -> Result<Vec<f64>> {
    let Some(column) = &mut network.weights else { return Ok(vec![1.0; count]) };
    if let Some(conflict) = &network.points.conflict {
        let flag = columns::FLAG;
        refuse!("point {conflict}; if {} holds the sites, pass {flag}", network.points.label);
    }
    if count > places.len() {
        request.warn("the weights are this table's, so the points that it lacks weigh 0");
    }
    let mut weights = vec![0.0; count];
    for (&place, &(weight, row)) in places.iter().zip(&network.points.weights) {
        match weight {
            Some(weight) => weights[place] = weight,
            None => column.count_blank(row),
        }
    }
    column.report(layout, places.len() as u64, request)?;
    Ok(weights)
}
