//! A container's own arguments, variables and files, run as a plain process.
//!
//! Two things change: mounted paths move under a temporary folder, and each address that would
//! listen on every interface becomes a free port on loopback.

use std::collections::BTreeMap;
use std::process::Command;
use std::time::Duration;

use bytesize::{ByteSize, MIB};
use config::{Config, File, FileFormat};
use nix::sys::signal::Signal;
use tempfile::TempDir;
use tonic::Code;

use crate::secrets::TOKEN;
use crate::support::client::Client;
use crate::support::daemon::{Daemon, Exit};
use crate::support::uploads::Upload;
use crate::support::web::Web;

/// The daemon's own memory and that of one upload, as `docs/configuration.md` gives them.
const DAEMON_MEMORY: u64 = 100 * MIB;
const UPLOAD_MEMORY: u64 = 32 * MIB;

/// The settings that open a port.
pub const PORTS: [&str; 3] = ["listen", "web_listen", "admin_listen"];

#[derive(Default)]
pub struct Container {
    pub args: Vec<String>,
    pub variables: BTreeMap<String, String>,
    /// The content of each mounted file, by its path.
    pub files: BTreeMap<String, String>,
    /// The mounted folder that may be written to.
    pub volume: Option<String>,
    pub workdir: String,
}

/// A container's file system, which outlasts its process as a volume does.
pub struct Root(TempDir);

impl Root {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, inside: &str) -> String {
        format!("{}{inside}", self.0.path().display())
    }
}

impl Container {
    /// The value that the daemon will use: a flag's, else a variable's, else the file's.
    pub fn setting(&self, key: &str) -> Option<String> {
        let flag = format!("--{}=", key.replace('_', "-"));
        let from_flag = self.args.iter().find_map(|arg| arg.strip_prefix(&flag));
        let from_variable = self.variables.get(&format!("MOSTPOINTS_{}", key.to_uppercase()));
        let from_file = || {
            let path = self.args.iter().find_map(|arg| arg.strip_prefix("--config="))?;
            let file = File::from_str(&self.files[path], FileFormat::Toml);
            Config::builder().add_source(file).build().unwrap().get_string(key).ok()
        };
        from_flag.map(str::to_owned).or(from_variable.cloned()).or_else(from_file)
    }

    /// A setting that the deployment must state, so that no change of a default can upset it.
    pub fn stated<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, key: &str) -> T {
        self.setting(key).unwrap_or_else(|| panic!("{key} is not set")).parse().unwrap()
    }

    /// The port of one of [`PORTS`], which must be open to other containers.
    pub fn port(&self, key: &str) -> u16 {
        let address: std::net::SocketAddr = self.stated(key);
        assert!(address.ip().is_unspecified(), "{key} is {address}");
        address.port()
    }

    pub fn has_role(&self, role: &str) -> bool {
        self.setting("role").is_none_or(|own| own == role || own == "all")
    }

    /// Checks that the runtime kills the daemon neither for its memory nor while it drains.
    pub fn assert_fits(&self, memory: ByteSize, grace: Duration) {
        let mut needed = DAEMON_MEMORY;
        if self.has_role("worker") {
            // A job needs an eighth more while it writes a checkpoint.
            let job = self.stated::<ByteSize>("memory_limit").0 * 9 / 8;
            needed += self.stated::<u64>("workers") * job;
        }
        if self.has_role("api") {
            needed += self.stated::<u64>("max_uploads") * UPLOAD_MEMORY;
        }
        assert!(needed <= memory.0, "{} do not fit in {memory}", ByteSize(needed));
        let drain: humantime::Duration = self.stated("drain_timeout");
        assert!(*drain < grace, "a drain of {drain} does not fit in {grace:?}");
    }

    pub fn start(&self, root: &Root) -> Result<Daemon, Exit> {
        for folder in self.folders().chain([self.workdir.as_str()]) {
            std::fs::create_dir_all(root.path(folder)).unwrap();
        }
        for (path, content) in &self.files {
            std::fs::write(root.path(path), self.repoint(content, root)).unwrap();
        }
        let mut command = Command::new(env!("CARGO_BIN_EXE_mostpoints"));
        command.env_clear().current_dir(root.path(&self.workdir));
        command.args(self.args.iter().map(|arg| self.repoint(arg, root)));
        command.envs(self.variables.iter().map(|(name, value)| (name, self.repoint(value, root))));
        Daemon::spawn(&mut command)
    }

    fn folders(&self) -> impl Iterator<Item = &str> {
        let parents = self.files.keys().map(|path| path.rsplit_once('/').unwrap().0);
        parents.chain(self.volume.as_deref())
    }

    fn repoint(&self, text: &str, root: &Root) -> String {
        let mut text = text.to_owned();
        for path in self.files.keys().chain(&self.volume) {
            text = text.replace(path, &root.path(path));
        }
        for key in PORTS {
            if let Some(address) = self.setting(key) {
                text = text.replace(&address, "127.0.0.1:0");
            }
        }
        text
    }

    /// Stops the daemon as the runtime does, and checks that it kept to what it was given.
    pub fn stop(&self, mut daemon: Daemon, root: &Root) {
        assert!(daemon.stop(Signal::SIGTERM).success());
        daemon.await_line("stopped");
        assert!(daemon.lines("ignored, since there is no such setting").is_empty());
        if self.volume.as_ref() != Some(&self.workdir) {
            let mut entries = std::fs::read_dir(root.path(&self.workdir)).unwrap();
            let written = entries.find(|entry| entry.as_ref().unwrap().path().is_file());
            assert!(written.is_none(), "{written:?} is on the read-only file system");
        }
    }
}

/// Checks that a job needs the token and gets the right answer with it. Returns the job's id.
pub async fn run_job(client: &Client) -> String {
    assert_eq!(client.submit(Upload::small()).await.unwrap_err().code(), Code::Unauthenticated);
    let job = client.clone().with_token(TOKEN).run(Upload::small()).await;
    let solution = job.solution.unwrap();
    assert_eq!((solution.covered_weight, solution.optimal), (18.0, true));
    job.id
}

/// Checks that the monitor serves its page, and shows a job only for the token.
pub async fn assert_monitor_lists(job_id: &str, web: Web) {
    assert!(web.page().await.text().contains("<title>mostpoints</title>"));
    assert_eq!(web.job_ids().await, Err(Code::Unauthenticated));
    let web = web.with("authorization", &format!("Bearer {TOKEN}"));
    assert_eq!(web.job_ids().await.unwrap(), [job_id]);
}
