//! The real binary as a daemon on a free loopback port.
#![allow(dead_code, reason = "each test binary uses a part of it")]

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

/// Turns a wait that would never end into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The URL of an SQLite store in a folder.
pub fn sqlite_in(folder: impl AsRef<Path>) -> String {
    format!("sqlite://{}/jobs.db", folder.as_ref().display())
}

/// A running daemon, which is killed when dropped.
pub struct Daemon {
    child: Child,
    log: Arc<(Mutex<Log>, Condvar)>,
}

#[derive(Default)]
struct Log {
    lines: Vec<String>,
    is_closed: bool,
}

/// How a daemon that never became ready ended.
#[derive(Debug)]
pub struct Exit {
    pub code: Option<i32>,
    pub log: String,
}

impl Daemon {
    pub fn start(database: &str, flags: &[&str]) -> Self {
        Self::spawn(Self::command(database).args(flags)).unwrap()
    }

    /// `mostpoints serve`, deaf to the caller's settings. Flags and variables can be added.
    pub fn command(database: &str) -> Command {
        Self::command_of(env!("CARGO_BIN_EXE_mostpoints"), database)
    }

    /// The same for another build.
    pub fn command_of(program: impl AsRef<OsStr>, database: &str) -> Command {
        let mut command = Command::new(program);
        let is_setting = |name: &str| name.starts_with("MOSTPOINTS_") || name.starts_with("PG");
        for (name, _) in std::env::vars().filter(|(name, _)| is_setting(name)) {
            command.env_remove(name);
        }
        command.arg("serve").envs([
            ("MOSTPOINTS_DATABASE", database),
            ("MOSTPOINTS_LISTEN", "127.0.0.1:0"),
            ("MOSTPOINTS_ADMIN_LISTEN", "127.0.0.1:0"),
            ("MOSTPOINTS_LOG_FORMAT", "json"),
        ]);
        command
    }

    /// Runs a command that logs JSON, and waits until it is ready.
    pub fn spawn(command: &mut Command) -> Result<Self, Exit> {
        let mut child = command.stdin(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        let mut daemon = Self { child, log: Arc::default() };
        let shared = daemon.log.clone();
        std::thread::spawn(move || {
            let (log, grown) = &*shared;
            for line in stderr.lines().map_while(Result::ok) {
                log.lock().unwrap().lines.push(line);
                grown.notify_all();
            }
            log.lock().unwrap().is_closed = true;
            grown.notify_all();
        });
        match daemon.find("ready", 0) {
            Some(_) => Ok(daemon),
            None => Err(Exit { code: daemon.wait().code(), log: daemon.log() }),
        }
    }

    /// `127.0.0.1:PORT` of the API.
    pub fn address(&self) -> String {
        self.await_line("listening")["address"].as_str().unwrap().to_owned()
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address())
    }

    pub fn admin_address(&self) -> String {
        self.await_line("admin port open")["address"].as_str().unwrap().to_owned()
    }

    /// The status and the body of a page on the admin port.
    pub fn admin_page(&self, path: &str) -> (u16, String) {
        let mut socket = TcpStream::connect(self.admin_address()).unwrap();
        socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).unwrap();
        let mut response = String::new();
        socket.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), body.to_owned())
    }

    /// The value of a series, named as `/metrics` prints it less the prefix.
    pub fn metric(&self, series: &str) -> f64 {
        let (page, prefix) = (self.admin_page("/metrics").1, format!("mostpoints_{series} "));
        let value = page.lines().find_map(|line| line.strip_prefix(&prefix));
        value.unwrap_or_else(|| panic!("no {series} in\n{page}")).parse().unwrap()
    }

    /// Waits for the first line of the log with this message.
    pub fn await_line(&self, message: &str) -> Value {
        self.await_nth_line(message, 0)
    }

    /// Waits for a line with this message that has `n` such lines before it.
    pub fn await_nth_line(&self, message: &str, n: usize) -> Value {
        self.find(message, n).unwrap_or_else(|| panic!("no {message:?} in\n{}", self.log()))
    }

    /// The lines so far with this message.
    pub fn lines(&self, message: &str) -> Vec<Value> {
        self.log.0.lock().unwrap().with_message(message).collect()
    }

    pub fn log(&self) -> String {
        self.log.0.lock().unwrap().lines.join("\n")
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.pid() as i32), signal).unwrap();
    }

    /// Sends a signal, and waits for the exit and the end of the log.
    pub fn stop(&mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        self.wait()
    }

    fn wait(&mut self) -> ExitStatus {
        let (log, grown) = &*self.log;
        let open = |log: &mut Log| !log.is_closed;
        let waited = grown.wait_timeout_while(log.lock().unwrap(), PATIENCE, open).unwrap().1;
        assert!(!waited.timed_out(), "the daemon does not exit:\n{}", self.log());
        self.child.wait().unwrap()
    }

    fn find(&self, message: &str, n: usize) -> Option<Value> {
        let (log, grown) = &*self.log;
        let lacks = |log: &mut Log| !log.is_closed && log.with_message(message).nth(n).is_none();
        let log = grown.wait_timeout_while(log.lock().unwrap(), PATIENCE, lacks).unwrap().0;
        log.with_message(message).nth(n)
    }
}

impl Log {
    fn with_message(&self, message: &str) -> impl Iterator<Item = Value> {
        let likely = self.lines.iter().filter(move |line| line.contains(message));
        let parsed = likely.filter_map(|line| serde_json::from_str::<Value>(line).ok());
        parsed.filter(move |line| line["message"] == message)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("the daemon's log:\n{}", self.log());
        }
    }
}
