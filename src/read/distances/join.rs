//! Decides which side of a table holds the points, and finds them in the file of points.

use super::columns::FLAG;
use super::demand::Demand;
use super::headings::{self, ORIGIN};
use super::network::{Network, Side};
use crate::read::error::{Result, counted, quote, quote_all, refuse};
use crate::read::request::Request;
use crate::read::table::Layout;

/// Origins are the sites by custom, and the points where the weights or the file say so.
pub fn orient(network: &mut Network, layout: &Layout, demand: Option<&Demand>, request: &Request) {
    if !network.is_reversible {
        return;
    }
    let (origins, destinations) = (&network.sites, &network.points);
    // Whether the file has all of a side's ids, and then whether it has no others.
    let in_file = |side: &Side| {
        let ids = demand.filter(|demand| demand.is_by_id).map(|demand| &demand.ids);
        let ids = ids.filter(|ids| side.ids.names.iter().all(|name| ids.has(name)));
        ids.map(|ids| ids.len() == side.ids.len())
    };
    let weight = network.weights.as_ref().map(|weights| &layout.columns[weights.column]);
    let is_origins_weight = origins.conflict.is_none()
        && weight.is_some_and(|name| {
            destinations.conflict.is_some() || headings::has_word(name, ORIGIN)
        });
    let reason = match in_file(origins).cmp(&in_file(destinations)) {
        std::cmp::Ordering::Less => return,
        std::cmp::Ordering::Greater => ", going by the file of points",
        std::cmp::Ordering::Equal if is_origins_weight => ", going by the weights",
        std::cmp::Ordering::Equal => "",
    };
    if !reason.is_empty() {
        network.reverse();
    }
    request.warn(format!(
        "{} was taken for the sites and {} for the points{reason}; if it is the other way round, \
         pass {FLAG}",
        network.sites.label, network.points.label
    ));
}

/// For each of the table's points, its index in the file.
pub fn places(points: &Side, demand: &Demand, request: &Request) -> Result<Vec<usize>> {
    let (file, names) = (&demand.file, &points.ids.names);
    if !demand.is_by_id {
        let Some(places) = points.ids.as_places().filter(|all| all.len() == demand.ids.len())
        else {
            refuse!(
                "there are {} in {} and {} in {file}, so they cannot be joined by their order; \
                 give both ids, or check {}",
                counted(names.len() as u64, "point"),
                points.label,
                demand.ids.len(),
                if request.args.matrix_rows.is_some() { "--matrix-rows" } else { FLAG }
            );
        };
        if !points.is_numbered {
            request.warn(format!(
                "no column of {file} holds the points' ids, so they were taken for its rows' \
                 numbers; --id names a column"
            ));
        }
        return Ok(places);
    }

    let lacking: Vec<_> = names.iter().filter(|name| !demand.ids.has(name)).collect();
    if let Some(first) = lacking.first() {
        let other_way = if request.args.matrix_rows.is_some() { "--matrix-rows" } else { FLAG };
        refuse!(
            "{file} lacks {} from {}: {}{}",
            counted(lacking.len() as u64, "point"),
            points.label,
            quote_all(&lacking),
            (demand.ids.suggest(first))
                .unwrap_or_else(|| format!("; add what is missing, or check --id and {other_way}"))
        );
    }
    if let Some(first) = demand.ids.names.iter().find(|name| !points.ids.has(name)) {
        request.warn(format!(
            "there is no distance for {} of {file} (the first is {}); they are out of reach, and \
             count in the total",
            counted((demand.ids.len() - names.len()) as u64, "point"),
            quote(first)
        ));
    }
    Ok(names.iter().filter_map(|name| demand.ids.get(name)).collect())
}
