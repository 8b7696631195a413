//! What an operator must make before a deployment starts.

use tonic::transport::{Certificate, ClientTlsConfig, Endpoint};

use crate::support::client::Client;
use crate::support::daemon::{Daemon, PATIENCE};

pub const TOKEN: &str = "a-token-for-tests-only";

pub struct Secrets {
    pub tokens: String,
    pub certificate: String,
    pub key: String,
    pub database: String,
}

impl Secrets {
    pub fn new() -> Self {
        let pair = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
        Self {
            tokens: format!("planning {TOKEN}\n"),
            certificate: pair.cert.pem(),
            key: pair.signing_key.serialize_pem(),
            database: String::new(),
        }
    }

    /// The files of a Kubernetes Secret, as `docs/deploy.md` makes it.
    pub fn files(&self, name: &str) -> Vec<(&str, &str)> {
        assert!(crate::read("docs/deploy.md").contains(name), "the manual does not make {name}");
        match name {
            "mostpoints-tokens" => vec![("tokens", &self.tokens)],
            "mostpoints-tls" => vec![("tls.crt", &self.certificate), ("tls.key", &self.key)],
            "mostpoints-database" => vec![("url", &self.database)],
            _ => panic!("there is no Secret {name}"),
        }
    }

    /// A client that trusts the certificate, and has no token yet.
    pub fn tls_client(&self, daemon: &Daemon) -> Client {
        let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(&self.certificate));
        let endpoint = Endpoint::new(format!("https://{}", daemon.address())).unwrap();
        let endpoint = endpoint.tls_config(tls.domain_name("localhost")).unwrap();
        Client::new(endpoint.timeout(PATIENCE).connect_lazy())
    }
}
