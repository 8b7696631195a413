//! The map, the charts and the style that the report and the monitor share.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use sha2::{Digest, Sha256};

pub const STYLE: &str = include_str!("style.css");

/// Coasts and borders from Natural Earth, as `make_coasts.py` packs them.
pub static COASTS: &[u8] = include_bytes!("coasts.bin");

/// Where `streets.js` gets its images, as a Content-Security-Policy names it.
pub const TILE_SOURCE: &str = "https://tile.openstreetmap.org";

const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("basics.js"),
    include_str!("boxes.js"),
    include_str!("space.js"),
    include_str!("globe.js"),
    include_str!("earth.js"),
    include_str!("coverage.js"),
    include_str!("view.js"),
    include_str!("picture.js"),
    include_str!("labels.js"),
    include_str!("dots.js"),
    include_str!("lattice.js"),
    include_str!("raster.js"),
    include_str!("paths.js"),
    include_str!("coasts.js"),
    include_str!("streets.js"),
    include_str!("backdrop.js"),
    include_str!("areas.js"),
    include_str!("disks.js"),
    include_str!("glide.js"),
    include_str!("map.js"),
    include_str!("chart.js"),
    include_str!("curve.js"),
    include_str!("steps.js"),
);

/// The markup of the map and its legend. `noun` is what is placed.
pub fn frame(noun: &'static str) -> String {
    format!(include_str!("frame.html"), noun = noun)
}

/// A script or a style sheet that stands in a page, and that the page's policy admits by its hash.
pub struct Inline {
    pub text: String,
}

impl Inline {
    /// The shared scripts, and then a page's own.
    pub fn script(own: &[&str]) -> Self {
        Self::join(SCRIPT, own)
    }

    /// The shared style, and then a page's own.
    pub fn style(own: &str) -> Self {
        Self::join(STYLE, &[own])
    }

    fn join(shared: &str, own: &[&str]) -> Self {
        // A browser reads every line end as "\n", and hashes the text as it has read it.
        Self { text: [&[shared], own].concat().concat().replace('\r', "") }
    }

    /// As a Content-Security-Policy names it.
    pub fn hash(&self) -> String {
        format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(&self.text)))
    }
}
