//! The monitor's port over HTTP/1.1, with any headers that a browser or a proxy might send.

use std::sync::Arc;

use bytes::{Buf, Bytes};
use http::{HeaderMap, HeaderName, Method, Request, Response};
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper_util::rt::TokioIo;
use prost::Message;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tonic::Code;

use super::daemon::Daemon;
use super::proto::{ListJobsRequest, ListJobsResponse};

#[derive(Clone)]
pub struct Web {
    pub address: String,
    headers: HeaderMap,
    tls: Option<TlsConnector>,
}

/// A response that has been read to its end.
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Daemon {
    pub fn web(&self) -> Web {
        let address = self.await_line("monitor open")["address"].as_str().unwrap().to_owned();
        let web = Web { address: address.clone(), headers: HeaderMap::new(), tls: None };
        web.with("host", &address).with("content-type", "application/grpc-web+proto")
    }
}

impl Web {
    pub fn with(&self, name: &'static str, value: &str) -> Self {
        let mut web = self.clone();
        web.headers.insert(HeaderName::from_static(name), value.parse().unwrap());
        web
    }

    /// Over TLS to `localhost`, offering no HTTP/2.
    pub fn trusting(self, certificate: &str) -> Self {
        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_slice(certificate.as_bytes()).unwrap()).unwrap();
        #[allow(deprecated, reason = "the daemon uses ring too")]
        let provider = rustls::crypto::ring::default_provider().into();
        let builder = ClientConfig::builder_with_provider(provider);
        let builder = builder.with_safe_default_protocol_versions().unwrap();
        let mut config = builder.with_root_certificates(roots).with_no_client_auth();
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Self { tls: Some(Arc::new(config).into()), ..self }
    }

    pub async fn page(&self) -> Reply {
        Reply::read(self.send(Method::GET, "/", Vec::new()).await).await
    }

    /// Begins a call.
    pub async fn open(&self, method: &str, request: impl Message) -> Response<Incoming> {
        let length = (request.encoded_len() as u32).to_be_bytes();
        let frame = [&[0], &length[..], &request.encode_to_vec()].concat();
        self.send(Method::POST, &format!("/mostpoints.v1.SolverService/{method}"), frame).await
    }

    pub async fn call(&self, method: &str, request: impl Message) -> Reply {
        Reply::read(self.open(method, request).await).await
    }

    pub async fn job_ids(&self) -> Result<Vec<String>, Code> {
        let (mut messages, code) = self.call("ListJobs", ListJobsRequest::default()).await.frames();
        let listed = ListJobsResponse::decode(messages.pop().ok_or(code)?).unwrap();
        Ok(listed.jobs.into_iter().map(|job| job.id).collect())
    }

    pub async fn send(&self, method: Method, path: &str, body: Vec<u8>) -> Response<Incoming> {
        let mut request = Request::builder().method(method).uri(path).body(body.into()).unwrap();
        request.headers_mut().clone_from(&self.headers);
        let socket = TcpStream::connect(&self.address).await.unwrap();
        let Some(tls) = &self.tls else { return exchange(socket, request).await };
        exchange(tls.connect("localhost".try_into().unwrap(), socket).await.unwrap(), request).await
    }
}

async fn exchange(
    socket: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    request: Request<Full<Bytes>>,
) -> Response<Incoming> {
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(socket)).await.unwrap();
    tokio::spawn(connection);
    sender.send_request(request).await.unwrap()
}

impl Reply {
    pub async fn read(response: Response<Incoming>) -> Self {
        let (head, body) = response.into_parts();
        let body = body.collect().await.unwrap().to_bytes();
        Self { status: head.status.as_u16(), headers: head.headers, body }
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    /// The messages of a call, and its status.
    pub fn frames(&self) -> (Vec<Bytes>, Code) {
        assert_eq!(self.status, 200, "{}", self.text());
        let (mut rest, mut messages) = (self.body.clone(), Vec::new());
        while rest.has_remaining() {
            let (is_trailers, length) = (rest.get_u8() != 0, rest.get_u32());
            let frame = rest.split_to(length as usize);
            if is_trailers {
                let mut lines = str::from_utf8(&frame).unwrap().lines();
                let status = lines.find_map(|line| line.strip_prefix("grpc-status:")).unwrap();
                return (messages, Code::from_bytes(status.trim().as_bytes()));
            }
            messages.push(frame);
        }
        (messages, Code::from_bytes(self.headers["grpc-status"].as_bytes()))
    }
}
