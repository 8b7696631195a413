//! The store in SQLite or PostgreSQL.
//!
//! Both run the same statements through a [`driver`]; a [`dialect`] holds the few words that
//! differ.

mod catalog;
mod checkpoints;
mod database;
mod dialect;
mod driver;
mod inputs;
mod leases;
mod migrate;
mod open;
mod postgres;
mod rows;
mod sqlite;
mod submit;

pub use database::Sql;
pub use postgres::PostgresUrl;
