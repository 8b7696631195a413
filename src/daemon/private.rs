//! The daemon of one Python program: the embedded one, on a socket that only its user can reach.

use std::io;
use std::path::Path;

/// Serves until standard input is closed, as it is when that program ends in any way.
#[cfg(unix)]
pub async fn private(announce: impl FnOnce(&Path) -> io::Result<()>) -> anyhow::Result<()> {
    use std::os::unix::fs::PermissionsExt;

    use anyhow::Context;
    use tokio_stream::wrappers::UnixListenerStream;

    /// A socket's whole path has 104 bytes at most.
    const LONGEST_FOLDER: usize = 70;

    let stop = super::serve::stop_signal()?;
    let parent = Some(std::env::temp_dir()).filter(|it| it.as_os_str().len() <= LONGEST_FOLDER);
    let folder = tempfile::Builder::new()
        .prefix("mostpoints-")
        .permissions(std::fs::Permissions::from_mode(0o700))
        .tempdir_in(parent.unwrap_or("/tmp".into()))
        .context("cannot make a folder for the daemon's socket")?;
    let socket = folder.path().join("socket");
    let incoming = UnixListenerStream::new(tokio::net::UnixListener::bind(&socket)?);
    // The program's threads may each have a job.
    let workers = std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2));
    super::embedded::start(workers, crate::grpc::Socket::plain(incoming)).await?;
    announce(&socket)?;
    let orphaned = tokio::task::spawn_blocking(|| io::copy(&mut io::stdin(), &mut io::sink()));
    tokio::select! {
        _ = orphaned => {}
        () = stop => {}
    }
    Ok(())
}

#[cfg(not(unix))]
pub async fn private(_: impl FnOnce(&Path) -> io::Result<()>) -> anyhow::Result<()> {
    anyhow::bail!("a private daemon needs a Unix socket: run `mostpoints serve`, and name it")
}
