//! What the statements need from a database. No call here waits for ever.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;

use crate::jobs::store::error::{Result, StoreError};
use crate::jobs::store::signals::{Signal, Signals};

#[async_trait]
pub trait Driver: Send + Sync {
    async fn read(&self, query: Query) -> Result<Vec<ResultRow>>;

    /// Runs a statement that is a transaction by itself.
    async fn write(&self, query: Query) -> Result<Vec<ResultRow>>;

    async fn begin(&self) -> Result<Box<dyn Writes + '_>>;

    /// Fails if the database has turned read-only.
    async fn check_writable(&self) -> Result<()>;

    /// Looks after the connections and relays signals, for as long as it is polled.
    async fn attend(&self, signals: &Arc<Signals>);

    async fn close(&self);
}

/// An open transaction. Dropping it rolls it back.
#[async_trait]
pub trait Writes: Send {
    async fn run(&mut self, query: Query) -> Result<Vec<ResultRow>>;

    /// Runs several statements that take no values.
    async fn run_script(&mut self, script: &'static str) -> Result<()>;

    /// Makes other transactions that take the same name wait.
    async fn lock(&mut self, name: &str) -> Result<()>;

    /// Refuses more input if the room that is left is needed for the jobs.
    async fn check_room(&mut self) -> Result<()>;

    /// Sends a signal to the other replicas with the commit.
    async fn notify(&mut self, origin: &str, signal: &Signal<'_>) -> Result<()>;

    async fn commit(self: Box<Self>) -> Result<()>;
}

pub async fn within<T>(deadline: Duration, call: impl Future<Output = Result<T>>) -> Result<T> {
    tokio::time::timeout(deadline, call).await.map_err(|_| StoreError::silent())?
}

/// A statement, and the values of its `$1`, `$2` and so on.
pub struct Query {
    pub text: String,
    pub values: Vec<Value>,
}

/// A statement. Its text is made of constants and numbers alone; users' text is always bound.
pub fn sql(text: impl Into<String>) -> Query {
    Query { text: text.into(), values: Vec::new() }
}

impl Query {
    pub fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }
}

/// All that a column holds, if it is not NULL.
pub enum Value {
    Integer(i64),
    Text(String),
    Bytes(Vec<u8>),
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Vec<u8>> for Value {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

pub struct ResultRow {
    names: Arc<[String]>,
    values: Vec<Option<Value>>,
}

impl ResultRow {
    /// Converts a database's own rows, whose columns have these names.
    pub fn convert_all<'a, R>(
        rows: &[R],
        names: impl Iterator<Item = &'a str>,
        value_of: fn(&R, usize) -> Result<Option<Value>>,
    ) -> Result<Vec<Self>> {
        let names: Arc<[_]> = names.map(str::to_owned).collect();
        let values = |row| (0..names.len()).map(|at| value_of(row, at)).collect::<Result<_>>();
        rows.iter().map(|row| Ok(Self { names: names.clone(), values: values(row)? })).collect()
    }

    pub fn integer(&self, column: &str) -> Result<i64> {
        self.integer_or_null(column)?.ok_or_else(|| unreadable(column))
    }

    pub fn integer_or_null(&self, column: &str) -> Result<Option<i64>> {
        match self.value(column)? {
            None => Ok(None),
            Some(Value::Integer(number)) => Ok(Some(*number)),
            Some(_) => Err(unreadable(column)),
        }
    }

    pub fn count(&self, column: &str) -> Result<u64> {
        Ok(self.integer(column)? as u64)
    }

    pub fn text(&self, column: &str) -> Result<&str> {
        match self.value(column)? {
            Some(Value::Text(text)) => Ok(text),
            _ => Err(unreadable(column)),
        }
    }

    /// NULL is none of them.
    pub fn bytes(&self, column: &str) -> Result<&[u8]> {
        match self.value(column)? {
            None => Ok(&[]),
            Some(Value::Bytes(bytes)) => Ok(bytes),
            Some(_) => Err(unreadable(column)),
        }
    }

    /// A protobuf message. NULL is the empty one.
    pub fn message<M: prost::Message + Default>(&self, column: &str) -> Result<M> {
        Ok(M::decode(self.bytes(column)?)?)
    }

    pub fn value(&self, column: &str) -> Result<Option<&Value>> {
        let at = self.names.iter().position(|name| name == column);
        Ok(self.values[at.ok_or_else(|| unreadable(column))?].as_ref())
    }
}

fn unreadable(column: &str) -> StoreError {
    StoreError::Broken(format!("the column {column} is missing, or holds another kind of value"))
}
