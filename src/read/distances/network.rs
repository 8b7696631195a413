//! Sites, points and the distances between them, as a table of either form gives them.

use super::ids::Ids;
use super::sets::SiteSet;
use crate::read::error::{Result, quote, refuse};
use crate::read::names;
use crate::read::points::Weights;
use crate::read::request::Request;
use crate::read::table::{Cell, Layout};
use crate::read::values::number::{self, Notation};

/// What programs write for no route where they can only write numbers.
const NO_ROUTE: [f64; 6] = [-1.0, -9.0, -99.0, -999.0, -9999.0, -99999.0];

#[derive(Default)]
pub struct Network {
    pub sites: Side,
    pub points: Side,
    /// For each site.
    links: Vec<Vec<Link>>,
    pub weights: Option<Weights>,
    /// The columns are only called origins and destinations, so either could be the sites.
    pub is_reversible: bool,
    /// Where the distances are, for people.
    pub measure: String,
}

/// The sites or the points. Both are weighed, since the weights tell which is which.
#[derive(Default)]
pub struct Side {
    pub ids: Ids,
    /// Where the ids are, for people.
    pub label: String,
    /// The table has no ids for them, so they are numbered from 1.
    pub is_numbered: bool,
    /// For each: its weight if given, and the row of that or else its first row.
    pub weights: Vec<(Option<f64>, u64)>,
    /// The first to have two weights.
    pub conflict: Option<String>,
}

struct Link {
    point: u32,
    row: u32,
    distance: f64,
}

impl Side {
    pub fn new(label: String) -> Self {
        Self { label, ..Self::default() }
    }

    /// The index of an id that a row names, and perhaps gives a weight.
    pub fn add(&mut self, id: &str, weight: Option<f64>, row: u64, noun: &str) -> usize {
        let index = self.ids.index(id);
        self.weights.resize(self.ids.len(), (None, row));
        match (self.weights[index], weight) {
            ((Some(before), earlier), Some(weight))
                if before != weight && self.conflict.is_none() =>
            {
                self.conflict = Some(format!(
                    "{} has the weight {before} in {noun} {earlier}, but {weight} in {noun} {row}",
                    quote(id)
                ));
            }
            ((None, _), Some(weight)) => self.weights[index] = (Some(weight), row),
            _ => {}
        }
        index
    }
}

impl Network {
    pub fn new(sites: Side, points: Side, measure: String) -> Self {
        Self { sites, points, measure, ..Self::default() }
    }

    pub fn link(&mut self, site: usize, point: usize, row: u64, distance: f64) -> Result<()> {
        let Ok(row) = u32::try_from(row) else {
            refuse!("the table has more than the limit of {} rows", u32::MAX);
        };
        self.links.resize_with(self.sites.ids.len(), Vec::new);
        self.links[site].push(Link { point: point as u32, row, distance });
        Ok(())
    }

    /// Makes the sites the points, and the points the sites.
    pub fn reverse(&mut self) {
        std::mem::swap(&mut self.sites, &mut self.points);
        let before = std::mem::take(&mut self.links);
        self.links.resize_with(self.sites.ids.len(), Vec::new);
        for (point, links) in (0..).zip(before) {
            for link in links {
                self.links[link.point as usize].push(Link { point, ..link });
            }
        }
    }

    /// Takes out the set of each site. `places` has the index that each point is to have.
    pub fn take_sets(&mut self, radius: f64, places: &[usize], noun: &str) -> Result<Vec<SiteSet>> {
        let place = |link: &Link| places[link.point as usize] as u32;
        self.links.resize_with(self.sites.ids.len(), Vec::new);
        let to_set = |(id, mut links): (&String, Vec<Link>)| {
            links.sort_by_key(place);
            // A pair may come twice, but not with two distances.
            let disagree = |[a, b]: &&[Link; 2]| a.point == b.point && a.distance != b.distance;
            if let Some([a, b]) = links.array_windows().find(disagree) {
                refuse!(
                    "the distance from site {} to point {} is {} in {noun} {}, but {} in {noun} {}",
                    quote(id),
                    quote(&self.points.ids.names[a.point as usize]),
                    a.distance,
                    a.row,
                    b.distance,
                    b.row
                );
            }
            links.dedup_by_key(|link| link.point);
            let near = links.iter().filter(|link| link.distance <= radius);
            let (points, distances) = near.map(|link| (place(link), link.distance)).unzip();
            Ok(SiteSet { id: id.clone(), points, distances, ..SiteSet::default() })
        };
        self.sites.ids.names.iter().zip(self.links.drain(..)).map(to_set).collect()
    }
}

/// `None` for no route, which is written as no value, as infinity or as a number such as -1.
pub fn read_distance(cell: &Cell, notation: Notation) -> Result<Option<f64>> {
    if number::is_absent(cell) {
        return Ok(None);
    }
    match notation.read_any(cell)? {
        distance if NO_ROUTE.contains(&distance) => Ok(None),
        distance if distance < 0.0 => refuse!("the distance {distance} is negative"),
        distance => Ok(Some(distance).filter(|&distance| number::is_in_range(distance))),
    }
}

/// Whether the table has the column of `--weight`, or without that flag one called "weight".
pub fn has_weights(layout: &Layout, request: &Request) -> bool {
    let is_present = |name: &str| !names::matching(&layout.columns, name).is_empty();
    match &request.flags.weight {
        // A column's number is meant for the file of points.
        Some(asked) => asked.parse::<usize>().is_err() && is_present(asked),
        None => is_present("weight") || is_present("weights"),
    }
}
