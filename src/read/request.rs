//! One reading of one file: what is wanted from it, and what there is to tell afterwards.

use std::cell::RefCell;
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::args::{FileFlags, ReadArgs};
use super::crs::System;
use super::error::{Result, printable, quote, quote_all, refuse};

/// What the caller needs a table to hold. Readers use it to tell a header from a title, and a
/// sheet of data from a sheet of notes.
#[derive(Clone, Copy)]
pub struct Goal {
    /// For messages, such as "points".
    pub what: &'static str,
    /// Whether a table with these column names holds it.
    pub fits: fn(&Request, &[String]) -> bool,
    /// Whether rows of data hold numbers. If not, only `fits` can tell a header.
    pub numeric: bool,
    /// Whether a layer of points holds it, whatever its columns.
    pub has_shapes: bool,
}

impl Goal {
    /// The `what` of polygons that are read as such, and not as demand.
    pub const AREAS: &str = "areas";

    pub fn wants_areas(&self) -> bool {
        self.what == Self::AREAS
    }
}

pub struct Request {
    /// The file, as messages name it.
    pub file: String,
    pub goal: Goal,
    pub args: ReadArgs,
    pub flags: FileFlags,
    pub bytes_read: Arc<AtomicU64>,
    /// The layer that was asked for, until a reader takes it.
    layer: RefCell<Option<String>>,
    warnings: RefCell<Vec<String>>,
}

/// A layer, sheet or archive member.
pub struct Layer {
    pub name: String,
    /// As far as can be told without reading it, it holds what is wanted.
    pub fits: bool,
}

impl Request {
    pub fn new(path: &Path, goal: Goal, args: &ReadArgs, flags: FileFlags) -> Self {
        Self {
            file: Self::name_of(path),
            goal,
            args: args.clone(),
            bytes_read: Arc::default(),
            layer: RefCell::new(flags.layer.clone()),
            flags,
            warnings: RefCell::default(),
        }
    }

    /// A file, as messages name it.
    pub fn name_of(path: &Path) -> String {
        if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
    }

    pub fn fits(&self, names: &[String]) -> bool {
        (self.goal.fits)(self, names)
    }

    /// Whether the user asked to disregard geography.
    pub fn is_plane(&self) -> bool {
        matches!(self.flags.crs, Some(System::Plane))
    }

    /// Whether this is the file that flags such as `--nodata` are about.
    pub fn is_main_file(&self) -> bool {
        self.flags.prefix == "--"
    }

    /// This file's form of a flag: `--crs`, `--sites-crs`.
    pub fn flag(&self, name: &str) -> String {
        format!("{}{name}", self.flags.prefix)
    }

    pub fn warn(&self, message: impl Display) {
        let warning = printable(&format!("{}: {message}", self.file));
        let mut warnings = self.warnings.borrow_mut();
        // Some formats are read in two passes.
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }

    /// The layer that was asked for, if no reader has taken it yet.
    pub fn pending_layer(&self) -> Option<String> {
        self.layer.borrow().clone()
    }

    pub fn take_layer(&self) -> Option<String> {
        self.layer.take()
    }

    /// The layer that was asked for, or else the only one that fits.
    pub fn choose_layer(&self, kind: &str, layers: &[Layer]) -> Result<usize> {
        let flag = self.flag("layer");
        let all = quote_all(layers.iter().map(|layer| &layer.name));
        if layers.is_empty() {
            refuse!("there is no {kind} with {}", self.goal.what);
        }
        if let Some(asked) = self.take_layer() {
            let alike = |layer: &Layer| layer.name.to_lowercase() == asked.to_lowercase();
            let exact = layers.iter().position(|layer| layer.name == asked);
            match exact.or_else(|| layers.iter().position(alike)) {
                Some(index) => return Ok(index),
                None => refuse!("there is no {kind} {} for {flag}; it has {all}", quote(&asked)),
            }
        }
        let fitting: Vec<_> = (0..layers.len()).filter(|&index| layers[index].fits).collect();
        match fitting[..] {
            [only] => Ok(only),
            [] if layers.len() == 1 => Ok(0),
            [] => refuse!(
                "no {kind} seems to hold {}; choose one of {all} with {flag}",
                self.goal.what
            ),
            _ => refuse!(
                "more than one {kind} could hold the {}; choose one of {} with {flag}",
                self.goal.what,
                quote_all(fitting.iter().map(|&index| &layers[index].name))
            ),
        }
    }
}
