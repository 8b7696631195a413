//! Versioned changes to the schema. A released migration is never edited.
//!
//! sqlx's own migrator takes no lock on SQLite, so two daemons that start together would race.

use super::{Result, Sql, StoreError, sql};

/// A store's version is the number of these that it has had.
pub type Migrations = [&'static str; 1];

pub const SQLITE: Migrations = [include_str!("../migrations/sqlite/0001_jobs.sql")];
pub const POSTGRES: Migrations = [include_str!("../migrations/postgres/0001_jobs.sql")];

impl Sql {
    /// Applies all that is missing in one transaction, or nothing.
    pub(super) async fn migrate(&self) -> Result<()> {
        let mut tx = self.begin().await?;
        tx.writes.lock("schema").await?;
        tx.run(sql("CREATE TABLE IF NOT EXISTS mostpoints_schema (version BIGINT NOT NULL)"))
            .await?;
        let rows = tx.run(sql("SELECT max(version) AS version FROM mostpoints_schema")).await?;
        let found = rows[0].integer_or_null("version")?.unwrap_or(0);
        let migrations = self.dialect.migrations;
        let known = migrations.len() as i64;
        if found > known {
            return Err(StoreError::Broken(format!(
                "a newer mostpoints wrote it (schema version {found}, and this one reads up to \
                 {known}); it was left untouched"
            )));
        }
        for (version, script) in (1_i64..).zip(migrations).filter(|(at, _)| *at > found) {
            tx.writes.run_script(script).await?;
            tx.run(sql("INSERT INTO mostpoints_schema VALUES ($1)").bind(version)).await?;
        }
        tx.commit(&[]).await
    }
}
