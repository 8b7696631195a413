//! TLS to a real server, passwords, and the parameters that ask for them.

use std::path::PathBuf;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use super::serves;
use crate::support::daemon::{Daemon, Exit};
use crate::support::postgres::Postgres;

type Authority = CertifiedIssuer<'static, KeyPair>;

fn named(name: &str) -> CertificateParams {
    let mut params = CertificateParams::new([name.to_owned()]).unwrap();
    params.distinguished_name.push(DnType::CommonName, name);
    params
}

fn authority(mut params: CertificateParams) -> Authority {
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

/// A certificate and its key, as PEM.
fn issue(name: &str, authority: &Authority) -> (String, String) {
    let key = KeyPair::generate().unwrap();
    (named(name).signed_by(&key, authority).unwrap().pem(), key.serialize_pem())
}

/// A server that takes no TCP connection without TLS.
struct Secured {
    postgres: Postgres,
    database: String,
    /// The authority of its clients' certificates.
    root: PathBuf,
}

impl Secured {
    fn new((certificate, key): (String, String), root: &Authority, method: &str) -> Option<Self> {
        let postgres = Postgres::new()?;
        postgres.write_file("data/server.crt", &certificate);
        postgres.write_file("data/server.key", &key);
        let rules = format!("local all all trust\nhostssl all all 127.0.0.1/32 {method}\n");
        postgres.write_file("data/pg_hba.conf", &rules);
        let root = postgres.write_file("root.crt", &root.pem());
        postgres.set("ssl_ca_file", root.to_str().unwrap());
        postgres.set("ssl", "on");
        Some(Self { database: postgres.create_database(), postgres, root })
    }

    /// Connects to 127.0.0.1, in the belief that it is this host.
    fn start(&self, host: &str, query: &str, variables: &[(&str, &str)]) -> Result<Daemon, Exit> {
        let url = self.postgres.url(&[self.postgres.port], &self.database);
        let mut command = Daemon::command(&format!("{url}?host={host}&hostaddr=127.0.0.1&{query}"));
        Daemon::spawn(command.env_remove("SSL_CERT_DIR").envs(variables.iter().copied()))
    }
}

#[track_caller]
fn check_refused(started: Result<Daemon, Exit>, code: i32, words: &str) {
    let exit = started.err().expect("the daemon started");
    assert!(exit.code == Some(code) && exit.log.contains(words), "{exit:?}");
}

#[tokio::test]
async fn each_sslmode_checks_what_it_does_in_libpq() {
    let (ours, other) = (authority(named("ours")), authority(named("other")));
    let Some(server) = Secured::new(issue("db", &ours), &ours, "scram-sha-256") else { return };
    let (right, wrong) = (&server.root, server.postgres.write_file("other.crt", &other.pem()));
    let (right, wrong) = (right.to_str().unwrap(), wrong.to_str().unwrap());
    let system_trusts_it = [("SSL_CERT_FILE", right)];
    for (host, query, variables) in [
        ("alias", String::new(), &[][..]),
        ("alias", "sslmode=allow".into(), &[]),
        ("alias", "sslmode=require&channel_binding=require".into(), &[]),
        ("alias", format!("sslmode=require&sslrootcert={right}"), &[]),
        ("alias", format!("sslmode=verify-ca&sslrootcert={right}"), &[]),
        ("db", format!("sslmode=verify-full&sslrootcert={right}"), &[]),
        ("db", "sslmode=verify-full".into(), &system_trusts_it),
        ("db", "sslmode=verify-full".into(), &[("PGSSLROOTCERT", &ours.pem())]),
    ] {
        assert!(serves(&server.start(host, &query, variables).unwrap()).await, "{query}");
    }

    let refusals = [
        ("db", "sslmode=disable".into(), &[][..], "no encryption"),
        ("db", format!("sslmode=require&sslrootcert={wrong}"), &[], "UnknownIssuer"),
        ("db", "sslmode=require".into(), &[("PGSSLROOTCERT", wrong)], "UnknownIssuer"),
        ("db", format!("sslmode=require&sslrootcert={wrong}"), &system_trusts_it, "UnknownIssuer"),
        ("db", "sslmode=require&sslrootcert=missing.crt".into(), &[], "cannot read sslrootcert"),
        ("db", "sslmode=verify-full".into(), &[("SSL_CERT_FILE", wrong)], "UnknownIssuer"),
        ("alias", format!("sslmode=verify-full&sslrootcert={right}"), &[], "not valid for name"),
        ("alias", "sslrootcert=system".into(), &system_trusts_it, "not valid for name"),
    ];
    // Side by side, since each keeps trying for a while.
    std::thread::scope(|scope| {
        for (host, query, variables, words) in &refusals {
            scope.spawn(|| check_refused(server.start(host, query, variables), 1, words));
        }
    });
}

#[tokio::test]
async fn a_server_that_is_its_own_authority_is_trusted_only_if_listed_and_in_date() {
    let (own, twin) = (authority(named("db")), authority(named("db")));
    let identity = |of: &Authority| (of.pem(), of.key().serialize_pem());
    let Some(server) = Secured::new(identity(&own), &own, "scram-sha-256") else { return };
    let start = |server: &Secured, root: &Authority| {
        server.start("db", "sslmode=verify-full", &[("PGSSLROOTCERT", &root.pem())])
    };
    assert!(serves(&start(&server, &own).unwrap()).await);
    check_refused(start(&server, &twin), 1, "invalid peer certificate");

    let mut expired = named("db");
    expired.not_after = rcgen::date_time_ymd(2000, 1, 1);
    let expired = authority(expired);
    let server = Secured::new(identity(&expired), &expired, "scram-sha-256").unwrap();
    check_refused(start(&server, &expired), 1, "expired");
}

#[tokio::test]
async fn a_client_certificate_stands_in_for_the_password() {
    let ours = authority(named("ours"));
    let Some(server) = Secured::new(issue("db", &ours), &ours, "cert") else { return };
    let (certificate, key) = issue("postgres", &ours);
    let certificate = server.postgres.write_file("client.crt", &certificate);
    let key = server.postgres.write_file("client.key", &key);
    let query = format!("sslcert={}&sslkey={}", certificate.display(), key.display());
    assert!(serves(&server.start("db", &query, &[]).unwrap()).await);
    check_refused(server.start("db", "", &[]), 1, "client certificate");
}

#[tokio::test]
async fn a_server_without_tls_is_not_used_by_a_url_that_asks_for_it_however_badly() {
    let Some(postgres) = Postgres::shared() else { return };
    let url = postgres.url(&[postgres.port], &postgres.create_database());
    let start = |query| Daemon::spawn(&mut Daemon::command(&format!("{url}?{query}")));
    check_refused(start("ssl_mode=verify-full"), 2, "\"ssl_mode\" is not known");
    check_refused(start("sslcrl=revoked.pem"), 2, "sslcrl");
    check_refused(start("sslmode=require"), 1, "server does not support TLS");
    check_refused(start("channel_binding=require"), 1, "channel binding");

    let daemon = start("pool_size=hunter2").unwrap();
    let warning = daemon.await_line("a parameter of the database's URL is ignored");
    assert_eq!(warning["parameter"], "pool_size");
    assert!(serves(&daemon).await && !daemon.log().contains("hunter2"));
}

#[tokio::test]
async fn the_password_and_the_schema_can_come_from_variables_and_files() {
    let Some(postgres) = Postgres::shared() else { return };
    let name = postgres.create_database();
    postgres.psql(&name, "CREATE SCHEMA own");
    let url = format!("postgres://postgres@127.0.0.1:{}/{name}", postgres.port);
    let line = format!("127.0.0.1:*:{name}:postgres:{}\n", postgres.password);
    let file = postgres.write_file("pgpass", &line);
    for variable in
        [("PGPASSWORD", postgres.password.as_str()), ("PGPASSFILE", file.to_str().unwrap())]
    {
        let mut command = Daemon::command(&format!("{url}?options=-c%20search_path%3Down"));
        assert!(serves(&Daemon::spawn(command.envs([variable])).unwrap()).await);
    }
    assert_eq!(postgres.psql(&name, "SELECT count(*) FROM own.jobs").trim(), "2");
    check_refused(
        Daemon::spawn(Daemon::command(&url).env("PGPASSWORD", "wrong")),
        1,
        "password authentication",
    );
}
