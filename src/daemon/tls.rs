//! TLS for the API's port and the monitor's.
//!
//! tonic's own offers only HTTP/2, and so would refuse a proxy that asks the monitor for HTTP/1.1.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::ClientCertVerifier;
use rustls::{RootCertStore, ServerConfig};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;
use tonic::transport::server::TcpIncoming;

use crate::grpc::{Peer, Socket, Sockets};

const HANDSHAKE_DEADLINE: Duration = Duration::from_secs(10);

/// Which clients get past the handshake.
pub struct Clients(Arc<dyn ClientCertVerifier>);

impl Clients {
    pub fn any() -> Self {
        Self(WebPkiClientVerifier::no_client_auth())
    }

    /// Those with a certificate from one of these authorities.
    pub fn certified_by(pem: &str) -> anyhow::Result<Self> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates(pem)?);
        Ok(Self(WebPkiClientVerifier::builder_with_provider(roots.into(), provider()).build()?))
    }
}

#[derive(Clone)]
pub struct Tls(ServerConfig);

impl Tls {
    /// From a certificate chain and its key, as PEM.
    pub fn new(chain: &str, key: &str, Clients(clients): Clients) -> anyhow::Result<Self> {
        // The parser's error may quote the key.
        let key = PrivateKeyDer::from_pem_slice(key.as_bytes());
        let key = key.map_err(|_| anyhow::anyhow!("there is no private key in PEM"))?;
        let config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()?
            .with_client_cert_verifier(clients)
            .with_single_cert(certificates(chain)?, key)?;
        Ok(Self(config))
    }

    /// The connections whose handshake is done, for one of `protocols`. None waits for another's.
    pub fn accept(mut self, incoming: TcpIncoming, protocols: &[&str]) -> Sockets {
        self.0.alpn_protocols = protocols.iter().map(|name| name.as_bytes().to_vec()).collect();
        let acceptor = TlsAcceptor::from(Arc::new(self.0));
        let handshakes = incoming.map_ok(move |socket| {
            let handshake = tokio::spawn(timeout(HANDSHAKE_DEADLINE, acceptor.accept(socket)));
            async { io::Result::Ok(handshake.await.ok().and_then(|timed| timed.ok()?.ok())) }
        });
        let done = handshakes.try_buffer_unordered(usize::MAX);
        done.try_filter_map(|stream| std::future::ready(Ok(stream.map(to_socket)))).boxed()
    }
}

fn to_socket(stream: TlsStream<TcpStream>) -> Socket {
    let own = stream.get_ref().1.peer_certificates().and_then(<[_]>::first);
    let certificate = own.cloned().map(Arc::new);
    Socket::new(stream, Peer { certificate })
}

#[allow(deprecated, reason = "ring needs only a C compiler, and tonic uses it too")]
fn provider() -> Arc<rustls::crypto::CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn certificates(pem: &str) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<_, _>>();
    all.map_err(|_| anyhow::anyhow!("the PEM of a certificate is damaged"))
}
