//! An example client as a running process.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};

use crate::support::daemon::PATIENCE;
use crate::{in_repository, skip};

#[derive(Clone, Copy)]
pub enum Language {
    Python,
    TypeScript,
}

impl Language {
    /// The command that runs the client. If that is not built, it skips the test.
    pub fn command(self) -> Option<Command> {
        let folder = in_repository("examples/clients");
        let (interpreter, script, built) = match self {
            Self::Python => (
                folder.join("python/.venv/bin/python"),
                "python/client.py",
                "python/mostpoints/v1/service_pb2_grpc.py",
            ),
            Self::TypeScript => {
                ("node".into(), "typescript/dist/client.js", "typescript/dist/client.js")
            }
        };
        if !folder.join(built).exists() {
            skip("the client is not built; see examples/clients/README.md");
            return None;
        }
        let mut command = Command::new(interpreter);
        command.arg(folder.join(script));
        // No proxy and no token of the caller's.
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        Some(command)
    }
}

/// It is killed when dropped.
pub struct Program {
    child: Child,
    pub output: Lines,
    pub errors: Lines,
}

impl Program {
    pub fn start(mut command: Command, server: &str, file: &Path, metres: u32, disks: u32) -> Self {
        command.env("MOSTPOINTS_SERVER", server).arg(file);
        command.args([metres, disks].map(|number| number.to_string()));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let output = Lines::of(child.stdout.take().unwrap());
        Self { output, errors: Lines::of(child.stderr.take().unwrap()), child }
    }

    /// The id of its job, which it prints first.
    pub fn job_id(&mut self) -> String {
        let line = self.output.next();
        let line = line.unwrap_or_else(|| panic!("{:#?}", Vec::from_iter(&mut self.errors)));
        line.strip_prefix("job ").unwrap().into()
    }

    /// Waits for this exit code, and returns the rest of the output and of the errors.
    pub fn finish(mut self, code: i32) -> (Vec<String>, String) {
        let output = Vec::from_iter(&mut self.output);
        let errors = Vec::from_iter(&mut self.errors).join("\n");
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{errors}");
        (output, errors)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The lines of a pipe. Silence fails the test, where a plain read would hang it.
pub struct Lines(Receiver<String>);

impl Lines {
    fn of(pipe: impl Read + Send + 'static) -> Self {
        let (sender, receiver) = channel();
        let mut lines = BufReader::new(pipe).lines().map_while(Result::ok);
        std::thread::spawn(move || lines.try_for_each(|line| sender.send(line)));
        Self(receiver)
    }
}

impl Iterator for Lines {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let line = self.0.recv_timeout(PATIENCE);
        assert_ne!(line, Err(RecvTimeoutError::Timeout), "the client is silent");
        line.ok()
    }
}
