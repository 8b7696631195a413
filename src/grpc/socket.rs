//! One type for every kind of connection, so that the HTTP server is compiled once.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt, TryStreamExt};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tonic::transport::CertificateDer;
use tonic::transport::server::Connected;

pub type Sockets = BoxStream<'static, io::Result<Socket>>;

pub trait Io: AsyncRead + AsyncWrite + Send + 'static {}

impl<T: AsyncRead + AsyncWrite + Send + 'static> Io for T {}

/// What each request is told of its connection.
#[derive(Clone, Default)]
pub struct Peer {
    /// The client's own, which the handshake has checked.
    pub certificate: Option<Arc<CertificateDer<'static>>>,
}

pub struct Socket {
    io: Pin<Box<dyn Io>>,
    peer: Peer,
}

impl Socket {
    pub fn new(io: impl Io, peer: Peer) -> Self {
        Self { io: Box::pin(io), peer }
    }

    /// Connections without TLS.
    pub fn plain(all: impl Stream<Item = io::Result<impl Io>> + Send + 'static) -> Sockets {
        all.map_ok(|io| Self::new(io, Peer::default())).boxed()
    }
}

impl Connected for Socket {
    type ConnectInfo = Peer;

    fn connect_info(&self) -> Peer {
        self.peer.clone()
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        self.io.as_mut().poll_read(context, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.io.as_mut().poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        self.io.as_mut().poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.io.as_mut().poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.io.as_mut().poll_shutdown(context)
    }
}
