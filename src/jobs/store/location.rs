//! Where a store is.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use sqlx::sqlite::SqliteConnectOptions;

use super::sql::PostgresUrl;

/// A parsed database URL. It displays without its password.
#[derive(Clone)]
pub enum Location {
    /// This process's memory.
    Memory,
    /// An SQLite file.
    Sqlite(PathBuf),
    /// A PostgreSQL database.
    Postgres(Box<PostgresUrl>),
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
                let url = PostgresUrl::parse(&rest[2..], |name| std::env::var(name).ok())?;
                Ok(Self::Postgres(Box::new(url)))
            }
            _ => Err("expected sqlite://PATH or postgres://USER:PASSWORD@HOST/NAME".into()),
        }
    }
}

impl Location {
    /// The names of the URL's parameters that have no effect.
    pub fn ignored_parameters(&self) -> &[String] {
        match self {
            Self::Postgres(url) => &url.ignored,
            Self::Memory | Self::Sqlite(_) => &[],
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory => write!(f, "sqlite://:memory:"),
            Self::Sqlite(path) => write!(f, "sqlite://{}", path.display()),
            Self::Postgres(url) => url.fmt(f),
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
            "postgres://ann:hunter2@a:1,b:2/jobs?ssl_mode=hunter2",
            "postgres://ann:hunter2/jobs",
            "postgres:ann:hunter2@db/jobs",
            "mysql://ann:hunter2@db/jobs",
        ] {
            let shown = text.parse::<Location>().map_or_else(|why| why, |place| place.to_string());
            assert!(!shown.contains("hunter2"), "{shown}");
        }
    }
}
