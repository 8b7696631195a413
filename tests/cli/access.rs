//! Tokens and TLS, from the client's side.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};

use crate::daemon::Daemon;
use crate::sandbox::{Sandbox, TRAP, assert_holds};

const TOKEN: &str = "correct-horse-battery";

/// Serves with these flags, each of which takes a file of the sandbox.
fn serve_with_files(sandbox: Sandbox, files: &[(&str, &str)]) -> (Sandbox, Daemon) {
    let flag =
        |(flag, name): &(&str, &str)| format!("{flag}={}", sandbox.path().join(name).display());
    let flags: Vec<_> = files.iter().map(flag).collect();
    sandbox.serve(&flags.iter().map(String::as_str).collect::<Vec<_>>())
}

/// Adds `ca.pem`, and a certificate and a key for `server` and for `client`.
fn with_certificates(mut sandbox: Sandbox) -> Sandbox {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(rcgen::DnType::CommonName, "test authority");
    let issuer = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    for name in ["server", "client"] {
        let key = KeyPair::generate().unwrap();
        let params = CertificateParams::new([format!("{name}.test")]).unwrap();
        let certificate = params.signed_by(&key, &issuer).unwrap().pem();
        sandbox = sandbox.file(&format!("{name}.pem"), &certificate);
        sandbox = sandbox.file(&format!("{name}.key"), &key.serialize_pem());
    }
    sandbox.file("ca.pem", &issuer.pem())
}

#[test]
fn a_token_comes_from_a_file_or_a_variable_and_is_never_repeated() {
    let sandbox = Sandbox::with_points(TRAP)
        .file("tokens", &format!("ann {TOKEN}\n"))
        .file("mine", &format!("{TOKEN}\n"));
    let (sandbox, _daemon) = serve_with_files(sandbox, &[("--tokens-file", "tokens")]);
    sandbox.run("solve points.csv -r 5 -m 1").fails(1, &["token", "MOSTPOINTS_TOKEN"]);

    let sandbox = sandbox.variable("MOSTPOINTS_TOKEN", "wrong-horse-battery");
    assert!(!sandbox.run("jobs").fails(1, &["not valid"]).contains("horse"));
    assert!(!sandbox.run(&format!("jobs --token-file {TOKEN}")).fails(2, &[]).contains("horse"));
    let id = sandbox.submit("points.csv -r 5 -m 1 --token-file mine");

    let sandbox = sandbox.variable("MOSTPOINTS_TOKEN", TOKEN);
    assert_holds(&sandbox.run("jobs").success(), &[&id[28..]]);
}

#[test]
fn a_password_in_the_server_s_url_reaches_neither_help_nor_errors() {
    let sandbox = Sandbox::new().variable("MOSTPOINTS_SERVER", "http://ann:horse@127.0.0.1:0");
    assert!(!sandbox.run("jobs --help").success().contains("horse"));
    assert!(!sandbox.run("jobs").fails(2, &["--server"]).contains("horse"));
}

#[test]
fn mutual_tls_takes_the_authority_the_server_s_name_and_the_client_s_certificate() {
    let files =
        [("--tls-cert", "server.pem"), ("--tls-key", "server.key"), ("--tls-client-ca", "ca.pem")];
    let (sandbox, daemon) = serve_with_files(with_certificates(Sandbox::with_points(TRAP)), &files);
    sandbox.run("jobs").fails(1, &["https://"]);
    sandbox.run("jobs --ca-cert ca.pem").fails(2, &["https://"]);

    let sandbox = sandbox.variable("MOSTPOINTS_SERVER", &format!("https://{}", daemon.address()));
    let trust = "--ca-cert ca.pem --server-name server.test";
    let identity = "--client-cert client.pem --client-key client.key";
    assert_eq!(sandbox.solve(&format!("-r 5 -m 2 {trust} {identity}"))["covered_weight"], 26);
    sandbox.run(&format!("jobs --ca-cert ca.pem {identity}")).fails(1, &["certificate", "name"]);
    sandbox.run(&format!("jobs {trust}")).fails(1, &["--client-cert"]);
    sandbox.run("jobs --ca-cert points.csv").fails(2, &["--ca-cert", "PEM"]);
}
