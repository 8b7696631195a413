//! A real PostgreSQL server in a temporary folder, on a Unix socket there.
#![allow(dead_code, reason = "each test binary uses a part of it")]

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use nix::unistd::{Uid, User};

/// A server, which is removed when this is dropped or the process ends.
pub struct Postgres {
    programs: PathBuf,
    folder: PathBuf,
    /// PostgreSQL refuses to run as root.
    user: Option<User>,
    /// Cleans up once its input closes, which happens however the tests end.
    sweeper: Option<Child>,
    databases: AtomicU32,
}

impl Postgres {
    /// One server for all the tests that leave it running.
    pub fn shared() -> Option<&'static Self> {
        static SHARED: OnceLock<Option<Postgres>> = OnceLock::new();
        find_programs()?;
        SHARED.get_or_init(Self::new).as_ref()
    }

    /// Starts a server. If none is installed, it says that the test is skipped and gives `None`.
    pub fn new() -> Option<Self> {
        let programs = find_programs()?;
        let named = |name| User::from_name(name).unwrap();
        let unprivileged = || named("postgres").or_else(|| named("nobody")).unwrap();
        // Not under TMPDIR, which may be closed to that user or too long for a socket's path.
        let folder = tempfile::Builder::new().prefix("mostpoints-pg").tempdir_in("/tmp");
        let mut server = Self {
            programs,
            folder: folder.unwrap().keep(),
            user: Uid::effective().is_root().then(unprivileged),
            sweeper: None,
            databases: AtomicU32::new(0),
        };
        if let Some(user) = &server.user {
            std::os::unix::fs::chown(&server.folder, Some(user.uid.as_raw()), None).unwrap();
        }
        let sweep = r#"read _; "$0/pg_ctl" stop -m immediate >/dev/null 2>&1; rm -rf "$1""#;
        let mut sweeper = server.command(Path::new("sh"));
        sweeper.args(["-c", sweep]).args([&server.programs, &server.folder]).process_group(0);
        sweeper.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        server.sweeper = Some(sweeper.spawn().unwrap());
        server.run("initdb", &["--no-sync", "--auth=trust", "--no-locale", "-EUTF8", "-Upostgres"]);
        server.start();
        Some(server)
    }

    /// The URL of a new, empty database.
    pub fn database(&self) -> String {
        let name = format!("test{}", self.databases.fetch_add(1, Ordering::Relaxed));
        self.run("createdb", &[&name]);
        format!("postgres://postgres@localhost:5432/{name}?host={}", self.folder.display())
    }

    pub fn start(&self) {
        let options = format!("-c listen_addresses= -k {} -N 200", self.folder.display());
        self.run("pg_ctl", &["start", "--wait", "--log=log", "-o", &options]);
    }

    /// Stops it as a crash would, so that the next start has to recover.
    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "--wait", "--mode=immediate"]);
    }

    fn run(&self, program: &str, arguments: &[&str]) {
        let output = self.command(&self.programs.join(program)).args(arguments).output().unwrap();
        let log = std::fs::read_to_string(self.folder.join("log")).unwrap_or_default();
        assert!(output.status.success(), "{program}: {output:?}\n{log}");
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.folder).env("PGDATA", self.folder.join("data"));
        command.env("PGHOST", &self.folder).envs([("PGPORT", "5432"), ("PGUSER", "postgres")]);
        if let Some(user) = &self.user {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.sweeper.take().map(|mut sweeper| sweeper.wait());
    }
}

/// The folder of `initdb`: where Debian puts it, or on the path.
fn find_programs() -> Option<PathBuf> {
    let versions = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let mut folders =
        versions.map(|version| version.path().join("bin")).chain(std::env::split_paths(&path));
    let found =
        folders.find(|folder| ["initdb", "postgres"].iter().all(|p| folder.join(p).exists()));
    if found.is_none() {
        let is_required = std::env::var("MOSTPOINTS_TEST_REQUIRE_POSTGRES").is_ok_and(|v| v == "1");
        assert!(!is_required, "MOSTPOINTS_TEST_REQUIRE_POSTGRES=1, but no server is installed");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Not eprintln!, which the test harness hides when a test passes.
        let _ = writeln!(std::io::stderr(), "SKIPPED {test}: no PostgreSQL server is installed");
    }
    found
}
