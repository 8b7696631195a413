//! Versioned changes to the schema. A released migration is never edited.
//!
//! sqlx's own migrator takes no lock on SQLite, so two daemons that start together would race.

use sqlx::Row;

use super::{Result, Sql, StoreError, in_time, sql};

struct Migration {
    sqlite: &'static str,
    postgres: &'static str,
}

/// A store's version is the number of these that it has had.
const MIGRATIONS: &[Migration] = &[Migration {
    sqlite: include_str!("../migrations/sqlite/0001_jobs.sql"),
    postgres: include_str!("../migrations/postgres/0001_jobs.sql"),
}];

impl Sql {
    /// Applies all that is missing in one transaction, or nothing.
    pub(super) async fn migrate(&self) -> Result<()> {
        let mut tx = self.begin().await?;
        tx.lock("schema").await?;
        tx.run(sql("CREATE TABLE IF NOT EXISTS mostpoints_schema (version BIGINT NOT NULL)"))
            .await?;
        let rows = tx.run(sql("SELECT coalesce(max(version), 0) FROM mostpoints_schema")).await?;
        let found: i64 = rows[0].try_get(0)?;
        let known = MIGRATIONS.len() as i64;
        if found > known {
            return Err(StoreError::Broken(format!(
                "a newer mostpoints wrote it (schema version {found}, and this one reads up to \
                 {known}); it was left untouched"
            )));
        }
        for (version, migration) in (1_i64..).zip(MIGRATIONS).filter(|(at, _)| *at > found) {
            let script = if self.is_postgres() { migration.postgres } else { migration.sqlite };
            in_time(sqlx::raw_sql(script).execute(&mut *tx.inner)).await?;
            tx.run(sql("INSERT INTO mostpoints_schema VALUES ($1)").bind(version)).await?;
        }
        tx.commit(&[]).await
    }
}
