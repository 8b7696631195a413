//! How the daemon reads its settings, and how it refuses to start.

use tempfile::TempDir;

use crate::support::daemon::{Daemon, Exit, sqlite_in};
use crate::support::uploads::Upload;

/// Starts a daemon in a new folder that holds `settings.toml`.
fn start(
    file: &str,
    variables: &[(&str, &str)],
    flags: &[&str],
) -> (Result<Daemon, Exit>, TempDir) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("settings.toml"), file).unwrap();
    let mut command = Daemon::command(&sqlite_in(&folder));
    command.current_dir(&folder).envs(variables.iter().copied());
    (Daemon::spawn(command.arg("--config=settings.toml").args(flags)), folder)
}

fn refusal(file: &str, variables: &[(&str, &str)], flags: &[&str]) -> Exit {
    start(file, variables, flags).0.err().expect("the daemon started")
}

#[tokio::test]
async fn a_flag_overrides_a_variable_which_overrides_the_file() {
    let (file, variable) = ("max_disks = 10", [("MOSTPOINTS_MAX_DISKS", "20")]);
    for (variables, flags, expected) in [
        (&[][..], &[][..], "at most 10 disks"),
        (&variable, &[], "at most 20 disks"),
        (&variable, &["--max-disks=30"], "at most 30 disks"),
    ] {
        let (daemon, _folder) = start(file, variables, flags);
        let daemon = daemon.unwrap();
        let refusal = daemon.client().submit(Upload::plane(1.0, 99)).await.unwrap_err();
        assert!(refusal.message().contains(expected), "{refusal}");
    }
}

#[test]
fn every_bad_setting_is_reported_at_once_with_its_source() {
    let exit = refusal(
        "wokers = 2\nlease = 30\nthreads = [1]\ntls_key = 'missing.pem'",
        &[("MOSTPOINTS_MEMORY_LIMIT", "lots"), ("MOSTPOINTS_DATABASE", "mysql://a:hunter2@b")],
        &["--workers=0", "--role=boss", "--listen=50051"],
    );
    assert_eq!(exit.code, Some(2));
    for expected in [
        "no setting \"wokers\"",
        "lease (from settings.toml): expected a time",
        "threads (from settings.toml): expected one value",
        "tls_key (from settings.toml): it needs tls_cert",
        "tls_key (from settings.toml): cannot read",
        "memory_limit (from MOSTPOINTS_MEMORY_LIMIT): expected a size",
        "database (from MOSTPOINTS_DATABASE): expected sqlite://",
        "workers (from --workers): expected a whole number from 1",
        "role (from --role): expected one of all, api, worker",
        "listen (from --listen): expected HOST:PORT",
    ] {
        assert!(exit.log.contains(expected), "no {expected:?} in {}", exit.log);
    }
    assert!(!exit.log.contains("hunter2"), "{}", exit.log);
}

#[test]
fn a_file_that_is_not_toml_is_named_by_line_but_not_quoted() {
    let exit = refusal("workers = 1\ndatabase = postgres://ann:hunter2@db/jobs", &[], &[]);
    assert_eq!(exit.code, Some(2));
    assert!(exit.log.contains("line 2") && !exit.log.contains("hunter2"), "{}", exit.log);
}

#[test]
fn a_certificate_that_is_not_one_is_a_bad_setting() {
    let exit = refusal("", &[], &["--tls-cert=settings.toml", "--tls-key=settings.toml"]);
    assert_eq!(exit.code, Some(2));
    assert!(exit.log.contains("not a certificate and its key"), "{}", exit.log);
}

#[test]
fn listening_beyond_loopback_takes_authentication_or_an_explicit_setting() {
    // The bad number of workers keeps the daemon from ever opening the port.
    let is_refused = |flag| {
        let exit = refusal("", &[], &["--listen=0.0.0.0:0", "--workers=0", flag]);
        exit.log.contains("beyond loopback")
    };
    assert!(is_refused("--allow-unauthenticated=false"));
    assert!(!is_refused("--allow-unauthenticated"));
    assert!(!is_refused("--tokens-file=settings.toml"));
}

#[test]
fn only_a_variable_that_nothing_reads_gets_a_warning() {
    let variables = [
        ("MOSTPOINTS_WOKERS", "2"),
        ("MOSTPOINTS_SERVER", "http://127.0.0.1:1"),
        ("MOSTPOINTS_TOKEN", "hunter2"),
        ("MOSTPOINTS_PORT", "tcp://127.0.0.1:1"),
        ("MOSTPOINTS_SERVICE_HOST", "127.0.0.1"),
        ("MOSTPOINTS_DATABASE_PORT_5432_TCP_ADDR", "127.0.0.1"),
        ("MOSTPOINTS_TEST_REQUIRE_POSTGRES", "1"),
    ];
    let warnings =
        start("", &variables, &[]).0.unwrap().lines("ignored, since there is no such setting");
    assert_eq!(
        warnings.iter().map(|line| &line["variable"]).collect::<Vec<_>>(),
        ["MOSTPOINTS_WOKERS"]
    );
}

#[test]
fn an_sqlite_file_is_created_with_its_folder() {
    let (daemon, folder) = start("", &[], &["--database=sqlite://new folder/é #1.db"]);
    daemon.unwrap();
    assert!(folder.path().join("new folder/é #1.db").is_file());
}

#[test]
fn a_file_that_is_not_a_store_is_refused_untouched() {
    let text = "# Settings, and no database.\n".repeat(100);
    let (daemon, folder) = start(&text, &[], &["--database=sqlite://settings.toml"]);
    let exit = daemon.err().unwrap();
    assert_eq!(exit.code, Some(1));
    assert!(exit.log.contains("not a database"), "{}", exit.log);
    assert_eq!(std::fs::read_to_string(folder.path().join("settings.toml")).unwrap(), text);
}

#[test]
fn a_database_that_cannot_be_reached_is_named_without_its_password() {
    let empty = TempDir::new().unwrap();
    let url = format!("postgres://ann:hunter2@localhost/jobs?host={}", empty.path().display());
    let exit = refusal("", &[("MOSTPOINTS_DATABASE", &url)], &["--log-level=debug"]);
    assert_eq!(exit.code, Some(1));
    assert!(exit.log.contains("cannot open postgres://localhost/jobs"), "{}", exit.log);
    assert!(!exit.log.contains("hunter2"), "{}", exit.log);
}
