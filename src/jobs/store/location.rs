//! Where a store is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use sqlx::sqlite::SqliteConnectOptions;
use url::Url;

/// A parsed database URL. It displays without its password.
#[derive(Clone)]
pub enum Location {
    /// This process's memory.
    Memory,
    /// An SQLite file.
    Sqlite(PathBuf),
    /// A PostgreSQL database.
    Postgres(Url),
}

impl FromStr for Location {
    /// Never quotes the text, which may hold a password.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once(':') {
            Some(("sqlite", ":memory:" | "//:memory:")) => Ok(Self::Memory),
            Some(("sqlite", _)) => {
                let path = SqliteConnectOptions::from_str(text)
                    .ok()
                    .and_then(|options| std::path::absolute(options.get_filename()).ok());
                path.map(Self::Sqlite)
                    .ok_or_else(|| "expected a file's path after sqlite://".into())
            }
            Some(("postgres" | "postgresql", rest)) if rest.starts_with("//") => {
                let url = Url::parse(text).map_err(|error| format!("not a URL: {error}"))?;
                // A password with a bare /, ? or # would pass for the host and the path, and so
                // reach the log.
                if url.password().is_none() && url.username().is_empty() && has_stray_at(&url) {
                    return Err("percent-encode the special characters in the password".into());
                }
                Ok(Self::Postgres(url))
            }
            _ => Err("expected sqlite://PATH or postgres://USER:PASSWORD@HOST/NAME".into()),
        }
    }
}

fn has_stray_at(url: &Url) -> bool {
    url.path().contains('@')
        || url.fragment().is_some()
        || url.query_pairs().any(|(name, _)| name.contains('@'))
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory => write!(f, "sqlite://:memory:"),
            Self::Sqlite(path) => write!(f, "sqlite://{}", path.display()),
            Self::Postgres(url) => {
                let place = &url[url::Position::BeforeHost..url::Position::AfterPath];
                write!(f, "postgres://{place}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_never_shown() {
        for text in [
            "postgres://ann:hunter2@db:5432/jobs",
            "postgresql://db/jobs?user=ann&password=hunter2",
            "postgres://ann:12/hunter2@db/jobs",
            "postgres://ann:hunter2#x@db/jobs",
            "postgres:ann:hunter2@db/jobs",
            "mysql://ann:hunter2@db/jobs",
        ] {
            let shown = text.parse::<Location>().map_or_else(|why| why, |place| place.to_string());
            assert!(!shown.contains("hunter2"), "{shown}");
        }
    }
}
