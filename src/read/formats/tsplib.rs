//! TSPLIB instances (Reinelt, 1991), with the demands of a routing problem as a column.

use std::io::BufRead;

use rustc_hash::FxHashMap;

use crate::read::error::{Result, quote, refuse};
use crate::read::names::is_among;
use crate::read::request::Request;
use crate::read::table::{Cell, Consume, Layout, Row, Table, trim};
use crate::read::text::Text;

const COORDINATES: &str = "NODE_COORD_SECTION";
const DISPLAY: &str = "DISPLAY_DATA_SECTION";
const DEMANDS: &str = "DEMAND_SECTION";

pub fn is_tsplib(head: &str) -> bool {
    let keyword = |line: &str| line.split(':').next().unwrap_or_default().trim().to_owned();
    head.lines()
        .map(keyword)
        .any(|word| is_among(&word, "NODE_COORD_SECTION EDGE_WEIGHT_TYPE TOUR_SECTION"))
}

#[derive(Default)]
struct Instance {
    settings: FxHashMap<String, String>,
    sections: FxHashMap<String, Vec<Row>>,
}

impl Instance {
    fn parse(text: Text) -> Result<Self> {
        let mut instance = Self::default();
        let mut section = String::new();
        for (line, number) in text.lines().zip(1..) {
            let line = line?;
            let line = trim(&line);
            let (key, value) = line.split_once(':').unwrap_or((line, ""));
            let key = key.trim();
            if key == "EOF" {
                break;
            } else if key.ends_with("_SECTION") {
                section = key.into();
            } else if key.starts_with(|c: char| c.is_ascii_uppercase()) && line.contains(':') {
                instance.settings.insert(key.into(), value.trim().into());
            } else if !line.is_empty() && [COORDINATES, DISPLAY, DEMANDS].contains(&&*section) {
                let cells = line.split_whitespace().map(Cell::text).collect();
                instance.sections.entry(section.clone()).or_default().push(Row { number, cells });
            }
        }
        Ok(instance)
    }

    fn nodes(&mut self, request: &Request) -> Result<Vec<Row>> {
        let nodes = match (self.sections.remove(COORDINATES), self.sections.remove(DISPLAY)) {
            (Some(nodes), _) => nodes,
            (None, Some(nodes)) => {
                request.warn("read the coordinates for display, which may not match its distances");
                nodes
            }
            (None, None) => refuse!("this TSPLIB file has no coordinates (no {COORDINATES})"),
        };
        let stated = self.settings.get("DIMENSION").and_then(|count| count.parse().ok());
        if let Some(stated) = stated.filter(|&stated: &usize| stated != nodes.len()) {
            refuse!("DIMENSION is {stated}, but {} nodes have coordinates", nodes.len());
        }
        match nodes.iter().find(|node| node.cells.len() != 3) {
            Some(node) => {
                refuse!("line {}: a node must have a number and two coordinates", node.number)
            }
            None => Ok(nodes),
        }
    }
}

pub fn read(text: Text, request: &Request, consume: &mut Consume) -> Result<()> {
    let mut instance = Instance::parse(text)?;
    let mut nodes = instance.nodes(request)?;
    let metric = instance.settings.remove("EDGE_WEIGHT_TYPE").unwrap_or_default();
    let is_geographic = is_among(&metric, "GEO GEOM") && !request.is_plane();
    let mut columns = if is_geographic { vec!["id", "lat", "lon"] } else { vec!["id", "x", "y"] };
    if is_geographic && metric == "GEO" {
        nodes.iter_mut().flat_map(|node| &mut node.cells[1..]).for_each(unpack_minutes);
    } else if is_among(&metric, "MAN_2D MAX_2D ATT") {
        request.warn(format!("distances are straight lines, not the file's {}", quote(&metric)));
    }
    if let Some(demands) = instance.sections.get(DEMANDS) {
        let by_id: FxHashMap<_, _> =
            demands.iter().map(|d| (d.cell(0).to_text(), d.cell(1))).collect();
        for node in &mut nodes {
            let demand = by_id.get(&node.cell(0).to_text()).copied().cloned();
            node.cells.push(demand.unwrap_or_default());
        }
        columns.push("demand");
    }
    let layout = Layout::new("TSPLIB", "line", columns.into_iter().map(Into::into).collect());
    consume(Table::new(layout, &mut nodes.into_iter().map(Ok))?)
}

/// GEO writes 16 degrees and 47 minutes as 16.47.
fn unpack_minutes(cell: &mut Cell) {
    if let Ok(packed) = cell.to_text().parse::<f64>() {
        *cell = Cell::Number(packed.trunc() + packed.fract() * 100.0 / 60.0);
    }
}
