//! One connection, on which every call has a deadline.

use std::future::poll_fn;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncWrite};
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{AsyncMessage, Client, SimpleQueryMessage, Socket};
use tokio_util::task::AbortOnDropHandle;

use super::cutoff::Cutoff;
use crate::jobs::store::error::{Result, StoreError};
use crate::jobs::store::sql::driver::{Query, ResultRow, Value, within};

/// A connection that takes this long over a statement that is no work counts as lost.
const PING_DEADLINE: Duration = Duration::from_secs(5);

/// The same for any statement.
const STATEMENT_DEADLINE: Duration = Duration::from_secs(20);

/// Values up to this size travel in one packet with their statement.
const ONE_PACKET: usize = 1024;

/// Takes the payload of each notification.
pub type Listener = Arc<dyn Fn(&str) + Send + Sync>;

pub struct Connection {
    client: Client,
    opened: Instant,
    cutoff: Cutoff,
    state: ConnectionState,
    _traffic: AbortOnDropHandle<()>,
}

/// It changes before a call and after its success, so that it is right if the call is dropped.
#[derive(Clone, Copy, PartialEq)]
enum ConnectionState {
    Idle,
    InStatement,
    InTransaction,
}

impl Connection {
    pub fn start(
        client: Client,
        mut socket: tokio_postgres::Connection<
            Socket,
            impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        >,
        cutoff: Cutoff,
        listener: Option<Listener>,
    ) -> Self {
        let traffic = async move {
            while let Some(Ok(message)) = poll_fn(|cx| socket.poll_message(cx)).await {
                if let (AsyncMessage::Notification(note), Some(listener)) = (message, &listener) {
                    listener(note.payload());
                }
            }
        };
        let (opened, watched) = (Instant::now(), cutoff.clone());
        let traffic = AbortOnDropHandle::new(tokio::spawn(async move {
            tokio::select! {
                biased;
                () = watched.wait_until_it_closes(opened) => {}
                () = traffic => {}
            }
        }));
        Self { client, opened, cutoff, state: ConnectionState::Idle, _traffic: traffic }
    }

    pub fn is_open(&self) -> bool {
        !self.client.is_closed() && !self.cutoff.closes(self.opened)
    }

    pub fn is_idle(&self) -> bool {
        self.state == ConnectionState::Idle
    }

    pub async fn run(&mut self, query: Query) -> Result<Vec<ResultRow>> {
        let before = self.state;
        if before == ConnectionState::Idle {
            self.state = ConnectionState::InStatement;
        }
        let rows = self.watch(STATEMENT_DEADLINE, self.fetch(&query)).await?;
        self.state = before;
        let columns = rows.first().map_or(&[][..], tokio_postgres::Row::columns);
        ResultRow::convert_all(&rows, columns.iter().map(tokio_postgres::Column::name), value_of)
    }

    async fn fetch(&self, query: &Query) -> PostgresResult<Vec<tokio_postgres::Row>> {
        let typed: Vec<_> = query.values.iter().map(typed).collect();
        let is_long = |value: &Value| matches!(value, Value::Bytes(all) if all.len() > ONE_PACKET);
        if self.state != ConnectionState::InTransaction || !query.values.iter().any(is_long) {
            return self.client.query_typed(&query.text, &typed).await;
        }
        // The server stops timing an idle transaction at a statement's first message. Sent apart,
        // that message is the one with the values, so a cut halfway through them frees the locks.
        let (values, types): (Vec<_>, Vec<_>) = typed.into_iter().unzip();
        let statement = self.client.prepare_typed(&query.text, &types).await?;
        self.client.query(&statement, &values).await
    }

    pub async fn run_script(&self, script: &str) -> Result<()> {
        self.watch(STATEMENT_DEADLINE, self.client.batch_execute(script)).await
    }

    pub async fn begin(&mut self, script: &str) -> Result<()> {
        self.state = ConnectionState::InTransaction;
        self.run_script(script).await
    }

    pub async fn commit(&mut self) -> Result<()> {
        self.run_script("COMMIT").await?;
        self.state = ConnectionState::Idle;
        Ok(())
    }

    /// Returns the id of the server's process.
    pub async fn ping(&self) -> Result<String> {
        let answer = self.client.simple_query("SELECT pg_backend_pid()");
        Ok(first_value(&self.watch(PING_DEADLINE, answer).await?).to_owned())
    }

    /// Whether the server takes writes. If not, this is left in a transaction and must be dropped:
    /// a pooler then closes its own connection too, which might else stay read-only for good.
    pub async fn is_writable(&mut self) -> Result<bool> {
        self.state = ConnectionState::InTransaction;
        let answer = self.client.simple_query("BEGIN; SHOW transaction_read_only").await?;
        if first_value(&answer) != "off" {
            return Ok(false);
        }
        self.client.batch_execute("COMMIT").await?;
        self.state = ConnectionState::Idle;
        Ok(true)
    }

    pub async fn check_writable(&mut self) -> Result<()> {
        let began = Instant::now();
        if within(PING_DEADLINE, self.is_writable()).await? {
            return Ok(());
        }
        self.cutoff.close_those_open_at(began);
        Err(StoreError::read_only())
    }

    /// Waits for a call that failed or was dropped, and rolls its transaction back.
    pub async fn settle(&mut self) -> Result<()> {
        let script = if self.state == ConnectionState::InTransaction { "ROLLBACK" } else { "" };
        within(PING_DEADLINE, async { Ok(self.client.batch_execute(script).await?) }).await?;
        self.state = ConnectionState::Idle;
        Ok(())
    }

    async fn watch<T>(
        &self,
        deadline: Duration,
        call: impl Future<Output = PostgresResult<T>>,
    ) -> Result<T> {
        let began = Instant::now();
        let fault = match tokio::time::timeout(deadline, call).await {
            Err(_) => StoreError::silent(),
            Ok(Err(error)) if error.code() == Some(&SqlState::READ_ONLY_SQL_TRANSACTION) => {
                StoreError::read_only()
            }
            Ok(outcome) => return Ok(outcome?),
        };
        self.cutoff.close_those_open_at(began);
        Err(fault)
    }
}

type PostgresResult<T> = std::result::Result<T, tokio_postgres::Error>;

fn typed(value: &Value) -> (&(dyn ToSql + Sync), Type) {
    match value {
        Value::Integer(number) => (number, Type::INT8),
        Value::Text(text) => (text, Type::TEXT),
        Value::Bytes(bytes) => (bytes, Type::BYTEA),
    }
}

fn value_of(row: &tokio_postgres::Row, at: usize) -> Result<Option<Value>> {
    let value = match *row.columns()[at].type_() {
        Type::TEXT => row.try_get(at).map(|text: Option<_>| text.map(Value::Text)),
        Type::BYTEA => row.try_get(at).map(|bytes: Option<_>| bytes.map(Value::Bytes)),
        Type::INT4 => row.try_get(at).map(|n: Option<i32>| n.map(|n| Value::Integer(n.into()))),
        _ => row.try_get(at).map(|number: Option<_>| number.map(Value::Integer)),
    };
    value.map_err(|error| StoreError::Broken(error.to_string()))
}

fn first_value(answer: &[SimpleQueryMessage]) -> &str {
    let value = answer.iter().find_map(|message| match message {
        SimpleQueryMessage::Row(row) => row.get(0),
        _ => None,
    });
    value.unwrap_or_default()
}
