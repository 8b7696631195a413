//! An empty folder to run the binary in.

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdout, Command, Output, Stdio};

use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

use crate::daemon::{Daemon, sqlite_in};

pub const BINARY: &str = env!("CARGO_BIN_EXE_mostpoints");

/// With radius 5 the best single disk takes the middle two, and the best pair does without it.
pub const TRAP: &str = "name,x,y,weight\nAsh,0,0,6\nBirch,10,0,7\nCedar,20,0,7\nDamson,30,0,6\n";

pub struct Sandbox {
    folder: TempDir,
    variables: Vec<(String, String)>,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), variables: Vec::new() }
    }

    /// One that holds `points.csv`.
    pub fn with_points(text: &str) -> Self {
        Self::new().file("points.csv", text)
    }

    pub fn file(self, name: &str, text: &str) -> Self {
        std::fs::write(self.path().join(name), text).unwrap();
        self
    }

    pub fn variable(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }

    /// Starts a daemon whose store is in this folder, and which later commands use.
    pub fn serve(self, flags: &[&str]) -> (Self, Daemon) {
        let daemon = Daemon::start(&sqlite_in(self.path()), flags);
        (self.variable("MOSTPOINTS_SERVER", &daemon.url()), daemon)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// A program that sees none of the developer's own `MOSTPOINTS_*` variables.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let inherited = std::env::vars_os().map(|(name, _)| name);
        for name in inherited.filter(|name| name.to_string_lossy().starts_with("MOSTPOINTS_")) {
            command.env_remove(name);
        }
        command.current_dir(self.path()).envs(self.variables.iter().cloned());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(shlex::split(line).unwrap());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// Starts a command that goes on while the test does.
    pub fn start(&self, line: &str) -> Running {
        let mut command = self.command(line);
        // A shell starts background jobs with Ctrl-C ignored, and their children inherit that.
        // SAFETY: `signal` is async-signal-safe, and installs no handler here.
        unsafe {
            command.pre_exec(|| Ok(signal(Signal::SIGINT, SigHandler::SigDfl).map(drop)?));
        }
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let (out, err) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Running { child, out: BufReader::new(out), err: BufReader::new(err) }
    }

    /// Submits a job and returns its id.
    #[track_caller]
    pub fn submit(&self, arguments: &str) -> String {
        self.run(&format!("submit {arguments}")).success().trim_end().into()
    }

    /// The JSON answer for `points.csv`.
    #[track_caller]
    pub fn solve(&self, flags: &str) -> Value {
        self.run(&format!("solve points.csv {flags} --format json")).json()
    }
}

/// A command that is killed when dropped.
pub struct Running {
    pub child: Child,
    pub out: BufReader<ChildStdout>,
    pub err: BufReader<ChildStderr>,
}

impl Running {
    pub fn press_ctrl_c(&self) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
    }

    /// Waits for the end, and returns what has not been read yet.
    pub fn finish(mut self) -> Run {
        let out = std::io::read_to_string(&mut self.out).unwrap();
        let err = std::io::read_to_string(&mut self.err).unwrap();
        Run { code: self.child.wait().unwrap().code(), out, err }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    /// Standard output, after exit code 0.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.success()).unwrap()
    }

    /// Asserts the exit code, an empty standard output, and these words on standard error.
    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) -> String {
        assert_eq!((self.code, self.out.as_str()), (Some(code), ""), "{self:?}");
        assert_holds(&self.err, words);
        self.err
    }
}

#[track_caller]
pub fn assert_holds(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is not in:\n{text}");
    }
}

/// Reads a running program's output to the end of the first line that holds `word`.
#[track_caller]
pub fn read_until(output: &mut impl BufRead, word: &str) -> String {
    let mut text = String::new();
    while !text.contains(word) {
        assert_ne!(output.read_line(&mut text).unwrap(), 0, "no {word:?} came in:\n{text}");
    }
    text
}

pub fn csv_rows(text: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// Points that, with [`ENDLESS`], no solver proves within a test's lifetime.
pub fn crowded_points() -> String {
    let mut random = fastrand::Rng::with_seed(7);
    let rows = (0..1500).map(|_| format!("{},{}\n", random.f64() * 100.0, random.f64() * 100.0));
    format!("x,y\n{}", rows.collect::<String>())
}

pub const ENDLESS: &str = "points.csv --radius 5 --disks 90 --threads 1";
