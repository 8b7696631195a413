//! What an SQLite store needs from the file system.

use std::fs::{self, File};
use std::path::Path;

use url::Url;

use super::{Result, StoreError};

/// A store's file, marked as in use for as long as this lives.
pub struct SqliteFile {
    url: String,
    /// Every daemon holds a shared lock on this. It is a file of its own because closing any
    /// handle to the database would drop SQLite's locks.
    marker: File,
    was_unused: bool,
}

impl SqliteFile {
    pub fn open(path: &Path) -> Result<Self> {
        let broken = |error: std::io::Error| StoreError::Broken(error.to_string());
        let file_url = Url::from_file_path(path)
            .ok()
            .filter(|_| !path.is_dir())
            .ok_or_else(|| StoreError::Broken("the path does not name a file".into()))?;
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder).map_err(broken)?;
        }
        let mut marker_path = path.as_os_str().to_owned();
        marker_path.push("-lock");
        let marker = File::options().read(true).append(true).create(true).open(marker_path);
        let marker = marker.map_err(broken)?;
        let was_unused = marker.try_lock().is_ok();
        marker.unlock().and_then(|()| marker.lock_shared()).map_err(broken)?;
        Ok(Self { url: format!("sqlite://{}?mode=rwc", file_url.path()), marker, was_unused })
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// No other daemon had the store open, so whoever holds a lease in it is dead.
    pub fn was_unused(&self) -> bool {
        self.was_unused
    }
}
