//! The SQL that differs between the databases.

pub struct Dialect {
    /// Microseconds by the database's clock, so that leases do not depend on the replicas' clocks.
    pub now: &'static str,
    pub skip_locked: &'static str,
    /// A store's version is the number of these that it has had.
    pub migrations: [&'static str; 2],
}

pub const SQLITE: Dialect = Dialect {
    now: "CAST(unixepoch('subsec') * 1000000 AS INTEGER)",
    skip_locked: "",
    migrations: [
        include_str!("../migrations/sqlite/0001_jobs.sql"),
        include_str!("../migrations/sqlite/0002_checkpoints.sql"),
    ],
};

pub const POSTGRES: Dialect = Dialect {
    now: "CAST(extract(epoch FROM statement_timestamp()) * 1000000 AS BIGINT)",
    skip_locked: "FOR UPDATE SKIP LOCKED",
    migrations: [
        include_str!("../migrations/postgres/0001_jobs.sql"),
        include_str!("../migrations/postgres/0002_checkpoints.sql"),
    ],
};
