//! Tokens, owners, TLS and mutual TLS.

use nix::sys::signal::Signal;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::TempDir;
use tonic::Code;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::Fixture;
use crate::support::client::{Client, channel};
use crate::support::daemon::Daemon;
use crate::support::proto::ListJobsRequest;
use crate::support::uploads::Upload;

const ANN: &str = "secret-of-ann-0001";
const ANN_TOO: &str = "secret-of-ann-0002";
const BOB: &str = "secret-of-bob-0001";

/// Starts a daemon with each of these flags naming a file of that text.
fn with_files(files: &[(&str, &str)]) -> Fixture {
    let folder = TempDir::new().unwrap();
    let mut flags = vec!["--log-level=debug".to_owned(), "--max-queued-jobs=1".to_owned()];
    for (flag, text) in files {
        let path = folder.path().join(flag);
        std::fs::write(&path, text).unwrap();
        flags.push(format!("--{flag}={}", path.display()));
    }
    flags.push("--role=api".to_owned());
    Fixture::new(&flags.iter().map(String::as_str).collect::<Vec<_>>())
}

fn tokens() -> String {
    format!("# owner token\nann {ANN}\nann {ANN_TOO}\r\n\nbob\t{BOB}\n")
}

async fn is_admitted(client: &Client) -> bool {
    client.list(ListJobsRequest::default()).await.is_ok()
}

#[tokio::test]
async fn a_call_without_a_known_token_is_turned_away_but_health_is_open() {
    let Fixture { daemon, client, .. } = &mut with_files(&[("tokens-file", &tokens())]);
    for stranger in [client.clone(), client.clone().with_token("secret-of-nobody-01")] {
        assert_eq!(
            stranger.submit(Upload::small()).await.unwrap_err().code(),
            Code::Unauthenticated
        );
    }
    client.clone().with_token(ANN).submit(Upload::small()).await.unwrap();
    HealthClient::new(channel(daemon.url())).check(HealthCheckRequest::default()).await.unwrap();

    daemon.stop(Signal::SIGTERM);
    assert_eq!(daemon.await_line("job accepted")["owner"], "ann");
    assert!(!daemon.log().contains("secret"), "{}", daemon.log());
}

#[tokio::test]
async fn an_owner_sees_only_their_own_jobs_and_has_a_queue_of_their_own() {
    let fixture = with_files(&[("tokens-file", &tokens())]);
    let [ann, ann_too, bob] = [ANN, ANN_TOO, BOB].map(|t| fixture.client.clone().with_token(t));
    let upload = || Upload::small().spec(|spec| spec.request_id = "same".into());
    let job = ann.submit(upload()).await.unwrap();

    assert_eq!(bob.all_jobs().await, []);
    for refusal in [
        bob.get(&job.id).await.err(),
        bob.watch(&job.id, 0).await.err(),
        bob.cancel(&job.id).await.err(),
        bob.delete(&job.id).await.err(),
        bob.assignments(&job.id).await.err(),
    ] {
        assert_eq!(refusal.unwrap().code(), Code::NotFound);
    }
    assert_ne!(bob.submit(upload()).await.unwrap().id, job.id);
    assert_eq!(ann_too.all_jobs().await, [ann.get(&job.id).await.unwrap()]);
}

struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new() -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    /// A new certificate and its key.
    fn issue(&self, name: &str) -> (String, String) {
        let mut params = CertificateParams::new(["localhost".to_owned()]).unwrap();
        params.distinguished_name.push(DnType::CommonName, name);
        let key = KeyPair::generate().unwrap();
        (params.signed_by(&key, &self.0).unwrap().pem(), key.serialize_pem())
    }

    fn serve(&self, more: &[(&str, &str)]) -> Fixture {
        let (cert, key) = self.issue("daemon");
        with_files(&[&[("tls-cert", cert.as_str()), ("tls-key", key.as_str())], more].concat())
    }

    /// A client that trusts this authority.
    fn client(&self, daemon: &Daemon, identity: Option<(String, String)>) -> Client {
        let roots = Certificate::from_pem(self.0.pem());
        let mut tls = ClientTlsConfig::new().ca_certificate(roots).domain_name("localhost");
        if let Some((cert, key)) = identity {
            tls = tls.identity(Identity::from_pem(cert, key));
        }
        let endpoint = Endpoint::from_shared(format!("https://{}", daemon.address())).unwrap();
        Client::new(endpoint.tls_config(tls).unwrap().connect_lazy())
    }
}

#[tokio::test]
async fn with_tls_the_api_refuses_plain_text_while_the_probes_stay_plain() {
    let authority = Authority::new();
    let Fixture { daemon, client: plain, .. } = &authority.serve(&[]);
    assert!(!is_admitted(plain).await);
    assert!(is_admitted(&authority.client(daemon, None)).await);
    assert_eq!(daemon.admin_page("/readyz").0, 200);
}

#[tokio::test]
async fn with_mutual_tls_a_certificate_names_the_owner_and_its_renewal_keeps_the_jobs() {
    let authority = Authority::new();
    let Fixture { daemon, .. } = &authority.serve(&[("tls-client-ca", &authority.0.pem())]);
    assert!(!is_admitted(&authority.client(daemon, None)).await);
    assert!(!is_admitted(&authority.client(daemon, Some(Authority::new().issue("ann")))).await);

    let named = |name| authority.client(daemon, Some(authority.issue(name)));
    let job = named("ann").submit(Upload::small()).await.unwrap();
    assert_eq!(named("bob").all_jobs().await, []);
    assert_eq!(named("ann").all_jobs().await, [named("ann").get(&job.id).await.unwrap()]);
}

#[tokio::test]
async fn with_mutual_tls_and_tokens_a_client_needs_both() {
    let authority = Authority::new();
    let files = [("tls-client-ca", &*authority.0.pem()), ("tokens-file", &tokens())];
    let Fixture { daemon, .. } = &authority.serve(&files);
    let certified = authority.client(daemon, Some(authority.issue("gateway")));
    assert!(!is_admitted(&certified).await);
    assert!(!is_admitted(&authority.client(daemon, None).with_token(ANN)).await);
    assert!(is_admitted(&certified.with_token(ANN)).await);
}
