//! Checks points, brings them to longitude and latitude, and sends them on in batches.

use super::message::{Batch, Message, Send};
use super::role::Role;
use crate::read::cells;
use crate::read::crs::System;
use crate::read::error::{ReadError, Result, refuse};
use crate::read::limit_columns::Values;
use crate::read::origins::Origins;
use crate::read::request::Request;
use crate::read::tally::Occurrences;

const BATCH_POINTS: usize = 50_000;
const BATCH_ID_BYTES: usize = 1 << 20;
const LONGEST_ID: usize = 1024;

pub struct Sink<'a> {
    system: System,
    row_noun: &'static str,
    /// The columns of x and of y, as messages name them.
    columns: Option<[String; 2]>,
    request: &'a Request,
    send: &'a Send<'a>,
    batch: Batch,
    id_bytes: usize,
    origins: Origins,
    /// Of x, y and the weight, as the file has them.
    sums: [f64; 3],
    /// Every point so far could be a longitude and a latitude, in either order.
    within_degrees: bool,
    /// Some coordinate has decimals and is above 1, unlike a lattice or a unit square.
    has_fine_values: bool,
    at_null_island: Occurrences,
}

impl<'a> Sink<'a> {
    pub fn new(
        system: System,
        row_noun: &'static str,
        request: &'a Request,
        send: &'a Send,
    ) -> Self {
        Self {
            within_degrees: !system.is_in_degrees(),
            system,
            row_noun,
            columns: None,
            request,
            send,
            batch: Batch::default(),
            id_bytes: 0,
            origins: Origins::new(row_noun),
            sums: [0.0; 3],
            has_fine_values: false,
            at_null_island: Occurrences::default(),
        }
    }

    pub fn with_columns(self, columns: [String; 2]) -> Self {
        Self { columns: Some(columns), ..self }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn count(&self) -> u64 {
        self.origins.count()
    }

    pub fn total_weight(&self) -> f64 {
        self.sums[2]
    }

    pub fn into_origins(self) -> Origins {
        self.origins
    }

    /// Whether a row's values are the totals of the rows before it.
    pub fn is_sum_so_far(&self, [x, y]: [f64; 2], weight: Option<f64>) -> bool {
        let is_sum = |value: f64, sum: f64| (value - sum).abs() <= 1e-3 * sum.abs();
        let [sum_x, sum_y, sum_weights] = self.sums;
        self.count() > 0
            && ((is_sum(x, sum_x) && is_sum(y, sum_y))
                || weight.is_some_and(|weight| self.count() > 1 && is_sum(weight, sum_weights)))
    }

    /// Takes those of the point that is pushed next.
    pub fn push_limits(&mut self, values: Values) {
        self.batch.limits.iter_mut().zip(values).for_each(|(column, value)| column.extend(value));
    }

    #[inline]
    pub fn push(
        &mut self,
        row: u64,
        [x, y]: [f64; 2],
        weight: Option<f64>,
        id: Option<&str>,
    ) -> Result<()> {
        self.watch([x, y]);
        self.push_computed(row, [x, y], weight, id)
    }

    /// Takes a point in the file's system whose digits, not being the file's, tell nothing.
    #[inline(always)]
    pub fn push_computed(
        &mut self,
        row: u64,
        [x, y]: [f64; 2],
        weight: Option<f64>,
        id: Option<&str>,
    ) -> Result<()> {
        let (x, y) = if self.request.flags.swap_axes { (y, x) } else { (x, y) };
        let (x, y) = match self.system {
            System::Plane => (x, y),
            _ => self.on_earth(row, x, y).map_err(|e| e.at(cells::place(self.row_noun, row)))?,
        };
        self.push_converted(row, [x, y], weight, id)
    }

    /// Notes a position as the file has it, for what may be odd about them all.
    #[inline]
    pub fn watch(&mut self, [x, y]: [f64; 2]) {
        self.sums[0] += x;
        self.sums[1] += y;
        if self.within_degrees {
            let (low, high) = (x.abs().min(y.abs()), x.abs().max(y.abs()));
            self.within_degrees = low <= 90.0 && high <= 180.0;
            self.has_fine_values = self.has_fine_values || (high > 1.0 && high.fract() != 0.0);
        }
    }

    /// Takes a point that is ready for a [`Batch`].
    #[inline(always)]
    pub fn push_converted(
        &mut self,
        row: u64,
        [x, y]: [f64; 2],
        weight: Option<f64>,
        id: Option<&str>,
    ) -> Result<()> {
        self.sums[2] += weight.unwrap_or(0.0);
        if let Some(id) = id {
            if id.len() > LONGEST_ID {
                refuse!(
                    "{} {row}: the id is longer than the limit of {LONGEST_ID} bytes; name \
                     another column with {}",
                    self.row_noun,
                    self.request.flag("id")
                );
            }
            self.id_bytes += id.len();
            self.batch.ids.push(id.into());
        }
        self.batch.x.push(x);
        self.batch.y.push(y);
        if let Some(weight) = weight {
            self.batch.weights.push(weight);
        }
        self.origins.push(row, id);
        if self.batch.x.len() == BATCH_POINTS || self.id_bytes >= BATCH_ID_BYTES {
            self.flush()?;
            self.batch.x.reserve_exact(BATCH_POINTS);
            self.batch.y.reserve_exact(BATCH_POINTS);
        }
        Ok(())
    }

    fn on_earth(&mut self, row: u64, x: f64, y: f64) -> Result<(f64, f64)> {
        if self.system.is_in_degrees() && (x.abs() > 360.0 || y.abs() > 90.0) {
            return self.refuse_degrees(x, y);
        }
        if x == 0.0 && y == 0.0 {
            self.at_null_island.add(row);
        }
        let (lon, lat) = match &self.system {
            System::Other(crs) => crs
                .to_lon_lat(x, y)
                .map_err(|error| ReadError::new(format!("{error}{}", self.in_columns(&[0, 1]))))?,
            _ => (x, y),
        };
        Ok((if lon.abs() > 180.0 { lon - 360f64.copysign(lon) } else { lon }, lat))
    }

    /// Such as ` (column "lat")`, for the axes at fault.
    #[cold]
    fn in_columns(&self, axes: &[usize]) -> String {
        let swapped = usize::from(self.request.flags.swap_axes);
        let Some(both) = &self.columns else { return String::new() };
        let mut names = Vec::from_iter(axes.iter().map(|axis| both[axis ^ swapped].as_str()));
        names.dedup();
        format!(" ({})", names.join(" and "))
    }

    #[cold]
    fn refuse_degrees<T>(&self, lon: f64, lat: f64) -> Result<T> {
        let fault = match lat.abs() > 90.0 {
            true => format!("latitude {lat}{} is not between -90 and 90", self.in_columns(&[1])),
            false => {
                format!("longitude {lon}{} is not between -360 and 360", self.in_columns(&[0]))
            }
        };
        let swap = match (lon.abs() <= 90.0 && lat.abs() <= 360.0, self.request.flags.prefix) {
            (true, "--") => "if longitude and latitude are swapped, pass --swap-axes; ",
            (true, _) => "longitude and latitude may be swapped; ",
            (false, _) => "",
        };
        let flag = self.request.flag("crs");
        refuse!("{fault}; {swap}if these are not degrees, pass {flag} EPSG:N or --crs plane")
    }

    pub fn flush(&mut self) -> Result<()> {
        self.id_bytes = 0;
        match self.batch.x.is_empty() {
            true => Ok(()),
            false => (self.send)(Message::Batch(std::mem::take(&mut self.batch))),
        }
    }

    pub fn warn_of_oddities(&self, role: &Role) {
        let request = self.request;
        let is_unstated = matches!(role, Role::Points) && request.flags.crs.is_none();
        match &self.system {
            _ if !(self.within_degrees && self.has_fine_values) => {}
            System::Plane if is_unstated => request.warn(
                "x and y look like degrees, but were read as a plane; if they are longitude and \
                 latitude, pass --crs EPSG:4326, and if not, --crs plane says so",
            ),
            System::Other(crs) => request.warn(format!(
                "x and y look like degrees, but were read in {}; if they are longitude and \
                 latitude, pass {} EPSG:4326",
                crs.label(),
                request.flag("crs")
            )),
            _ => {}
        }
        let island = self.at_null_island.describe(self.row_noun, "at exactly 0, 0");
        if let Some(rows) = island.filter(|_| self.at_null_island.count() > 1) {
            request.warn(format!("kept {rows}, which often stands for an unknown place"));
        }
    }
}
