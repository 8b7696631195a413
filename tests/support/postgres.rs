//! A real PostgreSQL server in a temporary folder, on a Unix socket there and on loopback.
#![allow(dead_code, reason = "each test binary uses a part of it")]

use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use nix::unistd::{Uid, User};

/// A server, which is removed when this is dropped or the process ends.
pub struct Postgres {
    pub port: u16,
    /// It is needed over TCP, which other users of the machine can reach.
    pub password: String,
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
        let server = Self::without_data(find_programs()?, format!("{:x}", fastrand::u128(..)));
        let password = server.write_file("password", &server.password);
        let password = format!("--pwfile={}", password.display());
        let access = ["--auth-local=trust", "--auth-host=scram-sha-256", "-Upostgres", &password];
        server.run("initdb", &[access, ["--no-sync", "--no-locale", "-E", "UTF8"]].concat());
        server.start();
        Some(server)
    }

    /// Starts a copy that follows this server.
    pub fn standby(&self) -> Self {
        let standby = Self::without_data(self.programs.clone(), self.password.clone());
        let data = standby.folder.join("data");
        let flags = ["--no-sync", "--checkpoint=fast", "--write-recovery-conf"];
        self.run("pg_basebackup", &[&flags[..], &["-D", data.to_str().unwrap()]].concat());
        standby.start();
        standby
    }

    pub fn promote(&self) {
        self.run("pg_ctl", &["promote", "--wait"]);
    }

    fn without_data(programs: PathBuf, password: String) -> Self {
        let named = |name| User::from_name(name).unwrap();
        let unprivileged = || named("postgres").or_else(|| named("nobody")).unwrap();
        // Not under TMPDIR, which may be closed to that user or too long for a socket's path.
        let folder = tempfile::Builder::new().prefix("mostpoints-pg").tempdir_in("/tmp");
        let mut server = Self {
            port: free_port(),
            password,
            programs,
            folder: folder.unwrap().keep(),
            user: Uid::effective().is_root().then(unprivileged),
            sweeper: None,
            databases: AtomicU32::new(0),
        };
        server.hand_over(&server.folder, 0o700);
        let sweep = r#"read _; "$0/pg_ctl" stop -m immediate >/dev/null 2>&1; rm -rf "$1""#;
        let mut sweeper = server.command(Path::new("sh"));
        sweeper.args(["-c", sweep]).args([&server.programs, &server.folder]).process_group(0);
        sweeper.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        server.sweeper = Some(sweeper.spawn().unwrap());
        server
    }

    /// The URL of a new, empty database, over the Unix socket.
    pub fn database(&self) -> String {
        let (name, folder) = (self.create_database(), self.folder.display());
        format!("postgres://postgres@localhost:{}/{name}?host={folder}", self.port)
    }

    /// The URL of a database over TCP, with a host for each of these ports on loopback.
    pub fn url(&self, ports: &[u16], database: &str) -> String {
        let hosts: Vec<_> = ports.iter().map(|port| format!("127.0.0.1:{port}")).collect();
        format!("postgres://postgres:{}@{}/{database}", self.password, hosts.join(","))
    }

    /// Returns its name.
    pub fn create_database(&self) -> String {
        let name = format!("test{}", self.databases.fetch_add(1, Ordering::Relaxed));
        self.run("createdb", &[&name]);
        name
    }

    /// Runs a script, and returns a line for each row.
    pub fn psql(&self, database: &str, script: &str) -> String {
        self.run("psql", &["-XqAt", "--dbname", database, "--command", script])
    }

    /// Changes a setting for all sessions, the open ones too.
    pub fn set(&self, setting: &str, value: &str) {
        self.psql("postgres", &format!("ALTER SYSTEM SET {setting} = '{value}'"));
        self.psql("postgres", "SELECT pg_reload_conf()");
        // A new session has the value once the server has passed the change on.
        let has_value = |_| self.psql("postgres", &format!("SHOW {setting}")).trim() == value;
        assert!((0..1000).any(has_value), "{setting} is not {value}:\n{}", self.log());
    }

    pub fn set_read_only(&self, is_on: bool) {
        self.set("default_transaction_read_only", if is_on { "on" } else { "off" });
    }

    /// Writes a file that only the server's user can read.
    pub fn write_file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.join(name);
        std::fs::write(&path, text).unwrap();
        self.hand_over(&path, 0o600);
        path
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.folder.join("log")).unwrap_or_default()
    }

    pub fn start(&self) {
        let options = format!("-c listen_addresses=127.0.0.1 -k {} -N 200", self.folder.display());
        self.run("pg_ctl", &["start", "--wait", "--log=log", "-o", &options]);
    }

    /// Stops it as a crash would, so that the next start has to recover.
    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "--wait", "--mode=immediate"]);
    }

    fn hand_over(&self, path: &Path, mode: u32) {
        std::fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();
        std::os::unix::fs::chown(path, self.user.as_ref().map(|user| user.uid.as_raw()), None)
            .unwrap();
    }

    fn run(&self, program: &str, arguments: &[&str]) -> String {
        let output = self.command(&self.programs.join(program)).args(arguments).output().unwrap();
        assert!(output.status.success(), "{program}: {output:?}\n{}", self.log());
        String::from_utf8(output.stdout).unwrap()
    }

    /// A program that runs as the server's user, and finds the server.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.folder).env("PGDATA", self.folder.join("data"));
        command
            .env("PGHOST", &self.folder)
            .env("PGPORT", self.port.to_string())
            .env("PGUSER", "postgres");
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
        skip("MOSTPOINTS_TEST_REQUIRE_POSTGRES", "no PostgreSQL server is installed");
    }
    found
}

/// A port below those that the system hands out, so that no client takes it during a restart.
pub fn free_port() -> u16 {
    let is_free = |port: &u16| TcpListener::bind(("127.0.0.1", *port)).is_ok();
    std::iter::repeat_with(|| fastrand::u16(10_000..32_000)).take(100).find(is_free).unwrap()
}

/// Says that the test is skipped, or fails it if the variable is 1.
pub fn skip(variable: &str, reason: &str) {
    assert!(!std::env::var(variable).is_ok_and(|value| value == "1"), "{variable}=1, but {reason}");
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    // Not eprintln!, which the test harness hides when a test passes.
    let _ = writeln!(std::io::stderr(), "SKIPPED {test}: {reason}");
}
