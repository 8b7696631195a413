//! Reaching a daemon: its address, TLS and the bearer token.

use std::net::IpAddr;
use std::path::Path;
use std::time::Duration;

use anyhow::anyhow;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};
use tonic::{Request, Status};
use url::Url;

use super::args::ServerArgs;
use super::error::{bad_input, root_cause};
use super::terminal;
use crate::daemon::DEFAULT_LISTEN;
use crate::proto::solver_service_client::SolverServiceClient;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// Pings find a server that vanished without closing the connection, while a watch is quiet.
const PING_INTERVAL: Duration = Duration::from_secs(15);

pub type Client = SolverServiceClient<InterceptedService<Channel, Bearer>>;

/// Adds the token, if there is one, to every call.
#[derive(Clone)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            request.metadata_mut().insert("authorization", header.clone());
        }
        Ok(request)
    }
}

/// A client of the daemon in this process.
pub fn local(channel: Channel) -> Client {
    SolverServiceClient::with_interceptor(channel, Bearer(None))
}

/// A client of the private daemon at this socket.
pub async fn private(socket: &Path) -> anyhow::Result<Client> {
    let channel = Endpoint::from_shared(format!("unix://{}", socket.display()))?.connect().await;
    let lost = |error| anyhow!("cannot connect to the private daemon: {}", root_cause(&error));
    Ok(local(channel.map_err(lost)?))
}

impl ServerArgs {
    pub async fn connect(&self) -> anyhow::Result<Client> {
        let url = parse_url(self.named().unwrap_or(DEFAULT_LISTEN))?;
        let address = url.origin().ascii_serialization();
        let mut endpoint = Endpoint::from_shared(address.clone())
            .map_err(|_| not_a_url())?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_INTERVAL);
        let token = self.token()?;
        if url.scheme() == "https" {
            endpoint = endpoint.tls_config(self.tls()?).map_err(|error| {
                bad_input(format!("the TLS certificates or key: {}", root_cause(&error)))
            })?;
        } else if self.ca_cert.is_some() || self.client_cert.is_some() {
            return Err(bad_input(format!(
                "--ca-cert and --client-cert need an https:// server, not {address}"
            )));
        } else if token.is_some() && !is_loopback(&url) {
            terminal::warn(&format!("the token goes to {address} unencrypted; use https://"));
        }
        let channel = endpoint.connect().await.map_err(|error| {
            let hint = match self.named() {
                Some(_) => "",
                None => "; start one with `mostpoints serve`, or name one with --server",
            };
            anyhow!("cannot connect to a server at {address}: {}{hint}", root_cause(&error))
        })?;
        Ok(SolverServiceClient::with_interceptor(channel, Bearer(token)))
    }

    fn tls(&self) -> anyhow::Result<ClientTlsConfig> {
        let mut tls = ClientTlsConfig::new().timeout(CONNECT_TIMEOUT);
        tls = match &self.ca_cert {
            Some(path) => tls.ca_certificate(Certificate::from_pem(read_pem("--ca-cert", path)?)),
            None => tls.with_native_roots(),
        };
        if let (Some(cert), Some(key)) = (&self.client_cert, &self.client_key) {
            let (cert, key) = (read_pem("--client-cert", cert)?, read_pem("--client-key", key)?);
            tls = tls.identity(Identity::from_pem(cert, key));
        }
        if let Some(name) = &self.server_name {
            tls = tls.domain_name(name);
        }
        Ok(tls)
    }

    fn token(&self) -> anyhow::Result<Option<AsciiMetadataValue>> {
        let (source, token) = match (&self.token_file, std::env::var_os("MOSTPOINTS_TOKEN")) {
            (Some(path), _) => ("--token-file", read("--token-file", path)?),
            (None, Some(token)) if !token.is_empty() => {
                ("MOSTPOINTS_TOKEN", token.to_string_lossy().into_owned())
            }
            _ => return Ok(None),
        };
        let token = token.trim();
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(bad_input(format!("{source} must hold one token of printable ASCII")));
        }
        let mut header: AsciiMetadataValue = format!("Bearer {token}").parse()?;
        header.set_sensitive(true);
        Ok(Some(header))
    }
}

fn parse_url(text: &str) -> anyhow::Result<Url> {
    let full = if text.contains("://") { text.to_owned() } else { format!("http://{text}") };
    let url = Url::parse(&full).map_err(|_| not_a_url())?;
    // Nothing but the origin: a password or a path would be dropped in silence.
    let bare = format!("{}/", url.origin().ascii_serialization());
    if !matches!(url.scheme(), "http" | "https") || url.as_str() != bare {
        return Err(not_a_url());
    }
    Ok(url)
}

/// Does not repeat the value, which may hold a password.
fn not_a_url() -> anyhow::Error {
    bad_input("--server must be http://HOST:PORT or https://HOST:PORT, with no user name or path")
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

/// Does not repeat the path, which may be the secret itself by mistake.
fn read(flag: &str, path: &Path) -> anyhow::Result<String> {
    std::fs::read_to_string(path)
        .map_err(|error| bad_input(format!("cannot read the file of {flag}: {error}")))
}

fn read_pem(flag: &str, path: &Path) -> anyhow::Result<String> {
    let pem = Some(read(flag, path)?).filter(|text| text.contains("-----BEGIN "));
    pem.ok_or_else(|| bad_input(format!("the file of {flag} is not in PEM format")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_server_is_an_origin_and_nothing_more() {
        for good in ["localhost:9", "http://127.0.0.1:9/", "https://[::1]:9"] {
            assert!(is_loopback(&parse_url(good).unwrap()), "{good}");
        }
        for bad in ["http://me:secret@localhost:9", "http://localhost:9/v1", "sqlite://jobs.db"] {
            assert!(parse_url(bad).is_err(), "{bad}");
        }
    }
}
