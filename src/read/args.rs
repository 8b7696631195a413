//! The flags that say how to read a file.

use encoding_rs::Encoding;

use super::crs::System;
use super::encodings::encoding_named;
use super::length::{Length, length};
use super::limit::{AskedColumn, Limit};

const POINTS: &str = "Reading files";
const CENTRES: &str = "Reading --sites, --existing and --distances";
const LIMITS: &str = "Limits from columns of --sites and --existing";
const AREAS: &str = "Reading --within and --avoid";

/// Settles what the readers cannot tell from a file itself.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct ReadArgs {
    /// The column of weights [default: one named "weight", else 1 for each point]
    #[arg(long, value_name = "COLUMN", help_heading = POINTS)]
    weight: Option<String>,

    /// A weight that stands for "none", such as -9999
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true, help_heading = POINTS)]
    pub(super) nodata: Option<String>,

    /// A raster holds densities per square kilometre, and not counts
    #[arg(long, help_heading = POINTS)]
    pub(super) per_km2: bool,

    /// Share each area's weight evenly over a grid of this step [default: use its centroid]
    #[arg(long, value_name = "SIZE", value_parser = length, help_heading = POINTS)]
    #[arg(allow_hyphen_values = true)]
    pub(super) spread: Option<Length>,

    /// The column that names each point [default: one such as "id" or "name"]
    #[arg(long, value_name = "COLUMN", help_heading = POINTS)]
    id: Option<String>,

    /// The columns of x and y (longitude first), or one that holds both; by name or number
    #[arg(long, value_name = "X,Y", help_heading = POINTS)]
    coordinates: Option<String>,

    /// The coordinate system: EPSG:N, a PROJ string, WKT, or "plane" for none
    #[arg(long, value_name = "EPSG:N|plane", help_heading = POINTS)]
    crs: Option<System>,

    /// The layer, sheet, band or archive member to read
    #[arg(long, value_name = "NAME", help_heading = POINTS)]
    layer: Option<String>,

    /// Exchange the two coordinates of each point
    #[arg(long, help_heading = POINTS)]
    swap_axes: bool,

    /// The separator of delimited text: one character, "tab" or "space" [default: detected]
    #[arg(long, value_name = "CHARACTER", value_parser = separator, help_heading = POINTS)]
    pub(super) separator: Option<u8>,

    /// The decimal mark, which settles numbers such as 1,234 [default: detected]
    #[arg(long, value_name = "MARK", help_heading = POINTS)]
    pub(super) decimal: Option<Mark>,

    /// The encoding of text, such as utf-8, windows-1252 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = POINTS)]
    pub(super) encoding: Option<&'static Encoding>,

    /// As --id, for --sites
    #[arg(long, value_name = "COLUMN", help_heading = CENTRES)]
    sites_id: Option<String>,

    /// As --coordinates, for --sites
    #[arg(long, value_name = "X,Y", help_heading = CENTRES)]
    sites_coordinates: Option<String>,

    /// As --crs, for --sites [default: what the file declares, else that of the points]
    #[arg(long, value_name = "EPSG:N|plane", help_heading = CENTRES)]
    sites_crs: Option<System>,

    /// As --layer, for --sites
    #[arg(long, value_name = "NAME", help_heading = CENTRES)]
    sites_layer: Option<String>,

    /// As --id, for --existing
    #[arg(long, value_name = "COLUMN", help_heading = CENTRES)]
    existing_id: Option<String>,

    /// As --coordinates, for --existing
    #[arg(long, value_name = "X,Y", help_heading = CENTRES)]
    existing_coordinates: Option<String>,

    /// As --crs, for --existing [default: what the file declares, else that of the points]
    #[arg(long, value_name = "EPSG:N|plane", help_heading = CENTRES)]
    existing_crs: Option<System>,

    /// As --layer, for --existing
    #[arg(long, value_name = "NAME", help_heading = CENTRES)]
    existing_layer: Option<String>,

    /// The three columns of --distances by name or number, or the distance alone
    #[arg(long, value_name = "SITE,POINT,DISTANCE", help_heading = CENTRES)]
    pub(super) distance_columns: Option<String>,

    /// --distances is a wide matrix or a router's reply, and this is what its rows are
    #[arg(long, value_name = "WHAT", requires = "distances", help_heading = CENTRES)]
    pub(super) matrix_rows: Option<MatrixRows>,

    /// The size of the disks has no unit.
    #[arg(skip)]
    pub has_bare_lengths: bool,

    /// Names such as `<points>` stand for frames in Python.
    #[arg(skip)]
    pub has_frames: bool,

    /// What each site costs, for --budget or for the cheapest way to --target
    #[arg(long, value_name = "COLUMN", requires = "sites", help_heading = LIMITS)]
    sites_cost: Option<String>,

    /// Each site's own radius, in place of --radius
    #[arg(long, value_name = "COLUMN", requires = "sites", help_heading = LIMITS)]
    #[arg(conflicts_with_all = ["rectangle", "ellipse", "angle"])]
    sites_radius: Option<String>,

    /// The most weight that each site serves, in place of --capacity
    #[arg(long, value_name = "COLUMN", requires = "sites", help_heading = LIMITS)]
    sites_capacity: Option<String>,

    /// Each existing disk's own radius [default: --radius, else as --sites-radius]
    #[arg(long, value_name = "COLUMN", requires = "existing", help_heading = LIMITS)]
    #[arg(conflicts_with_all = ["rectangle", "ellipse"])]
    existing_radius: Option<String>,

    /// The most weight that each existing disk serves [default: --capacity, else as
    /// --sites-capacity]
    #[arg(long, value_name = "COLUMN", requires = "existing", help_heading = LIMITS)]
    existing_capacity: Option<String>,

    /// There is a radius for the disks that have none of their own.
    #[arg(skip)]
    pub has_common_radius: bool,

    /// The same for the capacity.
    #[arg(skip)]
    pub has_common_capacity: bool,

    /// As --crs, for --within [default: what the file declares, else that of the points]
    #[arg(long, value_name = "EPSG:N|plane", help_heading = AREAS)]
    within_crs: Option<System>,

    /// As --layer, for --within
    #[arg(long, value_name = "NAME", help_heading = AREAS)]
    within_layer: Option<String>,

    /// As --crs, for --avoid [default: what the file declares, else that of the points]
    #[arg(long, value_name = "EPSG:N|plane", help_heading = AREAS)]
    avoid_crs: Option<System>,

    /// As --layer, for --avoid
    #[arg(long, value_name = "NAME", help_heading = AREAS)]
    avoid_layer: Option<String>,
}

/// What the rows of a matrix of distances stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum MatrixRows {
    Points,
    Sites,
}

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

/// A file of centres that goes with the points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CentresFile {
    /// `--sites`.
    Sites,
    /// `--existing`.
    Existing,
}

/// A file of areas that limits where centres lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AreasFile {
    /// `--within`.
    Within,
    /// `--avoid`.
    Avoid,
}

/// The flags that each file has for itself.
#[derive(Clone, Debug, Default)]
pub struct FileFlags {
    /// What the flags' names start with, for messages.
    pub prefix: &'static str,
    pub weight: Option<String>,
    pub id: Option<String>,
    pub coordinates: Option<String>,
    pub crs: Option<System>,
    pub layer: Option<String>,
    pub swap_axes: bool,
    /// By [`Limit`].
    pub limits: [Option<AskedColumn>; Limit::ALL.len()],
}

impl FileFlags {
    pub fn asked_limits(&self) -> impl Iterator<Item = (Limit, &AskedColumn)> {
        let all = Limit::ALL.into_iter().zip(&self.limits);
        all.filter_map(|(limit, asked)| Some((limit, asked.as_ref()?)))
    }
}

impl ReadArgs {
    /// The column that a flag such as `--sites-cost` names.
    pub fn column_of(&self, which: CentresFile, limit: Limit) -> Option<&str> {
        match (which, limit) {
            (CentresFile::Sites, Limit::Cost) => self.sites_cost.as_deref(),
            (CentresFile::Sites, Limit::Radius) => self.sites_radius.as_deref(),
            (CentresFile::Sites, Limit::Capacity) => self.sites_capacity.as_deref(),
            (CentresFile::Existing, Limit::Cost) => None,
            (CentresFile::Existing, Limit::Radius) => self.existing_radius.as_deref(),
            (CentresFile::Existing, Limit::Capacity) => self.existing_capacity.as_deref(),
        }
    }

    /// Whether either file has a column of this limit.
    pub fn names_limit(&self, limit: Limit) -> bool {
        let files = [CentresFile::Sites, CentresFile::Existing];
        files.into_iter().any(|which| self.column_of(which, limit).is_some())
    }

    pub fn names_limits(&self) -> bool {
        Limit::ALL.into_iter().any(|limit| self.names_limit(limit))
    }

    fn asked_column(&self, which: CentresFile, limit: Limit) -> Option<AskedColumn> {
        let needs_one = match limit {
            Limit::Cost => false,
            Limit::Radius => !self.has_common_radius,
            Limit::Capacity => !self.has_common_capacity,
        };
        let of_sites = self.column_of(CentresFile::Sites, limit).filter(|_| needs_one);
        let named = self.column_of(which, limit).map(|name| AskedColumn::Named(name.into()));
        named.or(of_sites.map(|name| AskedColumn::AsForSites(name.into())))
    }

    pub fn names_a_system(&self) -> bool {
        self.crs.is_some()
    }

    pub(super) fn for_main_file(&self) -> FileFlags {
        FileFlags {
            prefix: "--",
            weight: self.weight.clone(),
            id: self.id.clone(),
            coordinates: self.coordinates.clone(),
            crs: self.crs.clone(),
            layer: self.layer.clone(),
            swap_axes: self.swap_axes,
            limits: Default::default(),
        }
    }

    pub(super) fn for_centres(&self, which: CentresFile) -> FileFlags {
        let (prefix, id, coordinates, crs, layer) = match which {
            CentresFile::Sites => (
                "--sites-",
                &self.sites_id,
                &self.sites_coordinates,
                &self.sites_crs,
                &self.sites_layer,
            ),
            CentresFile::Existing => (
                "--existing-",
                &self.existing_id,
                &self.existing_coordinates,
                &self.existing_crs,
                &self.existing_layer,
            ),
        };
        let flags = self.for_other_file(prefix, crs.as_ref(), layer.as_ref());
        let limits = Limit::ALL.map(|limit| self.asked_column(which, limit));
        FileFlags { id: id.clone(), coordinates: coordinates.clone(), limits, ..flags }
    }

    pub(super) fn for_areas(&self, which: AreasFile) -> FileFlags {
        let (prefix, crs, layer) = match which {
            AreasFile::Within => ("--within-", &self.within_crs, &self.within_layer),
            AreasFile::Avoid => ("--avoid-", &self.avoid_crs, &self.avoid_layer),
        };
        self.for_other_file(prefix, crs.as_ref(), layer.as_ref())
    }

    fn for_other_file(
        &self,
        prefix: &'static str,
        crs: Option<&System>,
        layer: Option<&String>,
    ) -> FileFlags {
        // `--crs plane` disregards geography, and that can only hold for all files at once.
        let plane = self.crs.clone().filter(|system| matches!(system, System::Plane));
        FileFlags {
            prefix,
            crs: crs.cloned().or(plane),
            layer: layer.cloned(),
            ..FileFlags::default()
        }
    }
}

fn separator(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n.+-".contains(&byte) => Ok(byte),
        _ => Err("give \"tab\", \"space\", or one ASCII character that is no part of a number"),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    encoding_named(label)
        .ok_or("unknown encoding; try utf-8, utf-16le, windows-1252, shift_jis or gbk")
}
