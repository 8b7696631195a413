//! Takes the cells of a raster as points.

use super::choice::Source;
use super::message::{Message, Send};
use super::role::Role;
use super::sink::Sink;
use super::{summary, system};
use crate::read::args::CentresFile;
use crate::read::cells::{self, CELL};
use crate::read::crs::System;
use crate::read::error::{Result, counted, refuse};
use crate::read::limit::AskedColumn;
use crate::read::limit_columns::LimitColumns;
use crate::read::request::Request;
use crate::read::table::{Layout, PlainColumns, Rows};

/// Sends the raster's frame, its batches and its summary.
pub fn read(
    layout: &Layout,
    rows: &mut dyn Rows,
    role: &Role,
    request: &Request,
    send: &Send,
) -> Result<()> {
    if let Some((limit, _)) =
        request.flags.asked_limits().find(|(_, asked)| matches!(asked, AskedColumn::Named(_)))
    {
        refuse!("a raster has no column for {}", request.flag(limit.noun()));
    }
    LimitColumns::choose(layout, None, None, request)?.check_those_of_sites()?;
    let system = system::settle(&Source::Shapes(0), layout, request, role)?;
    send(Message::Frame(system.frame()))?;
    warn_of_idle_flags(request);
    let mut parts = vec![match &system {
        System::Other(crs) => format!("the centres of its cells, in {}", crs.label()),
        _ => "the centres of its cells".into(),
    }];
    let mut sink = Sink::new(system, CELL, request, send);
    send_cells(rows, &mut sink, role, request)?;
    if matches!(role, Role::Points) {
        let what = if request.args.per_km2 { "densities times areas" } else { "their values" };
        // Twelve digits hide the rounding of the sum.
        let total: f64 = format!("{:.11e}", sink.total_weight()).parse().unwrap_or_default();
        parts.push(format!("weights from {what}, {total} in all"));
    }
    send(Message::End(summary::finish(sink, parts, layout, role, request)?))
}

fn warn_of_idle_flags(request: &Request) {
    let flags = &request.flags;
    let given = [("weight", &flags.weight), ("id", &flags.id), ("coordinates", &flags.coordinates)];
    for (name, _) in given.iter().filter(|(_, value)| value.is_some()) {
        let (flag, layer) = (request.flag(name), request.flag("layer"));
        request.warn(format!("{flag} has no effect on a raster; {layer} chooses a band"));
    }
    if request.args.spread.is_some() && request.is_main_file() {
        request.warn("--spread has no effect on a raster");
    }
}

fn send_cells(rows: &mut dyn Rows, sink: &mut Sink, role: &Role, request: &Request) -> Result<()> {
    let projection = match sink.system() {
        System::Other(crs) if !sink.system().is_in_degrees() => Some(crs.clone()),
        _ => None,
    };
    let (mut outside, mut first_outside, mut lost) = (0, None, 0.0);
    let columns = PlainColumns { width: 3, numbers: vec![0, 1, 2], id: None };
    rows.read_plain(&columns, &mut |number, [x, y, weight], _| {
        let pushed = match role {
            Role::Points => sink.push(number, [x, y], Some(weight), None),
            Role::Centres(..) => {
                let (row, column) = cells::row_and_column(number);
                sink.push(number, [x, y], None, Some(&format!("r{row}c{column}")))
            }
        };
        // A map of the whole world has cells astride its rim.
        if pushed.is_err() && projection.as_ref().is_some_and(|crs| crs.to_lon_lat(x, y).is_err()) {
            outside += 1;
            first_outside.get_or_insert(number);
            lost += weight;
            return Ok(());
        }
        pushed
    })?;

    if let Some(first) = first_outside {
        let what = format!(
            "{} with a centre that is no place on the Earth (the first is {})",
            counted(outside, CELL),
            cells::place(CELL, first)
        );
        if outside > sink.count() {
            refuse!("there are {what}; name the right system with {}", request.flag("crs"));
        }
        request.warn(format!("skipped {what}, and so a weight of {lost}"));
    }
    if sink.count() == 0 && !matches!(role, Role::Centres(CentresFile::Existing, _)) {
        refuse!("there are no points: every cell is 0 or has no data");
    }
    Ok(())
}
