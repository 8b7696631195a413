//! A real PgBouncer on loopback, with its default settings.

use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use super::daemon::PATIENCE;
use super::postgres::{Postgres, free_port, skip};

/// It is killed when dropped.
pub struct PgBouncer {
    pub port: u16,
    child: Child,
    log: PathBuf,
}

impl PgBouncer {
    /// Starts one in front of a server. If none is installed, it says that the test is skipped.
    pub fn start(server: &Postgres, pool_mode: &str, more_settings: &str) -> Option<Self> {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
        let Some(program) = folders.map(|folder| folder.join("pgbouncer")).find(|p| p.exists())
        else {
            skip("MOSTPOINTS_TEST_REQUIRE_POSTGRES", "PgBouncer is not installed");
            return None;
        };
        let port = free_port();
        let users = format!("\"postgres\" \"{}\"\n", server.password);
        let users = server.write_file(&format!("users{port}"), &users);
        let log = server.write_file(&format!("pgbouncer{port}.log"), "");
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_file = {}\nlogfile = {}\n\
             pool_mode = {pool_mode}\n{more_settings}\n",
            server.port,
            users.display(),
            log.display(),
        );
        let mut command = server.command(Path::new(&program));
        command.arg(server.write_file(&format!("pgbouncer{port}.ini"), &settings));
        let pooler = Self { port, child: command.stderr(Stdio::null()).spawn().unwrap(), log };
        let deadline = Instant::now() + PATIENCE;
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert!(Instant::now() < deadline, "PgBouncer does not start:\n{}", pooler.log());
            std::thread::sleep(Duration::from_millis(10));
        }
        Some(pooler)
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
