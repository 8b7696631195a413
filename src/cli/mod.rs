//! The command line: always a gRPC client, of its own daemon or of another.

pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
