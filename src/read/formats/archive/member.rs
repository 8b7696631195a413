//! One file of a ZIP archive.

use std::fs::File;
use std::io::BufReader;

use zip::ZipArchive;

pub type Zip = ZipArchive<BufReader<File>>;

pub struct Member {
    pub index: usize,
    pub path: String,
    /// The path without the extension.
    pub stem: String,
    /// In lower case.
    pub extension: String,
}

impl Member {
    pub fn file_name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// The file's name without its extension.
    pub fn bare_name(&self) -> &str {
        self.stem.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    pub fn folder(&self) -> &str {
        &self.path[..self.path.len() - self.file_name().len()]
    }

    pub fn is_called(&self, name: &str) -> bool {
        [&self.path, &self.stem, self.file_name(), self.bare_name()]
            .iter()
            .any(|n| n.eq_ignore_ascii_case(name))
    }

    pub fn is_beside(&self, other: &Self, extension: &str) -> bool {
        self.extension == extension && self.stem.eq_ignore_ascii_case(&other.stem)
    }
}
