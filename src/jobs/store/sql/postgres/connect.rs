//! Opens a connection to whichever of the URL's hosts takes writes.

use std::net::IpAddr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use tokio_postgres::Config;
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::connection::{Connection, Listener};
use super::cutoff::Cutoff;
use super::password_file;
use super::url::{Host, PostgresUrl};
use crate::jobs::store::error::{Result, StoreError};
use crate::jobs::store::sql::driver::within;

pub struct Connector {
    url: PostgresUrl,
    /// The host that last took writes. It is tried first, so a dead one costs its timeout once.
    current_host: AtomicUsize,
    /// For each host.
    cutoffs: Vec<Cutoff>,
}

impl Connector {
    pub fn new(url: PostgresUrl) -> Self {
        let cutoffs = url.hosts.iter().map(|_| Cutoff::default()).collect();
        Self { url, current_host: AtomicUsize::new(0), cutoffs }
    }

    /// A standby is never used, not even to read: it may lag, and a worker would then solve a part
    /// of its job's points.
    pub async fn connect(&self, listener: Option<Listener>) -> Result<Connection> {
        let (hosts, first) = (&self.url.hosts, self.current_host.load(Relaxed));
        let mut faults = Vec::new();
        for at in (first..hosts.len()).chain(0..first) {
            match self.try_host(at, &listener).await {
                Ok(connection) => {
                    let former = self.current_host.swap(at, Relaxed);
                    if former != at {
                        // Its connections are silent, or write where nobody will look again.
                        self.cutoffs[former].close_those_open_at(Instant::now());
                    }
                    return Ok(connection);
                }
                // By number, since clients see this too.
                Err(fault) if hosts.len() > 1 => {
                    faults.push(format!("host {}: {}", at + 1, fault.cause()));
                }
                Err(fault) => faults.push(fault.cause()),
            }
        }
        Err(StoreError::Unavailable(faults.join("; ")))
    }

    pub fn close_all(&self) {
        self.cutoffs.iter().for_each(|cutoff| cutoff.close_those_open_at(Instant::now()));
    }

    async fn try_host(&self, at: usize, listener: &Option<Listener>) -> Result<Connection> {
        let (host, timeout) = (&self.url.hosts[at], self.url.connect_timeout);
        let (modes, tls) = self.url.tls.prepare(host.is_socket())?;
        let mut outcome = Err(StoreError::Unavailable("the host has no address".into()));
        for address in within(timeout, addresses(host)).await? {
            for &mode in modes {
                let config = self.config(host, address, mode);
                outcome =
                    within(timeout, self.try_address(at, config, tls.clone(), listener)).await;
                if outcome.is_ok() {
                    return outcome;
                }
            }
        }
        outcome
    }

    async fn try_address(
        &self,
        at: usize,
        config: Config,
        tls: MakeRustlsConnect,
        listener: &Option<Listener>,
    ) -> Result<Connection> {
        let (client, socket) = config.connect(tls).await?;
        let mut connection =
            Connection::start(client, socket, self.cutoffs[at].clone(), listener.clone());
        if connection.is_writable().await? { Ok(connection) } else { Err(StoreError::read_only()) }
    }

    fn config(&self, host: &Host, address: Option<IpAddr>, mode: SslMode) -> Config {
        let mut config = self.url.session.clone();
        config.host(&host.name).port(host.port).ssl_mode(mode);
        if let Some(address) = address {
            config.hostaddr(address);
        }
        if config.get_password().is_none()
            && let Some(password) = password_file::look_up(&self.url, host)
        {
            config.password(password);
        }
        config
    }
}

/// A name may stand for a primary and its standbys. A Unix socket has no address.
async fn addresses(host: &Host) -> Result<Vec<Option<IpAddr>>> {
    if host.address.is_some() || host.is_socket() {
        return Ok(vec![host.address]);
    }
    let found = tokio::net::lookup_host((host.name.as_str(), host.port)).await;
    let found = found.map_err(|error| StoreError::Unavailable(error.to_string()))?;
    Ok(found.map(|address| Some(address.ip())).collect())
}
