//! Decides whose call this is, or turns it away.

use std::collections::HashMap;
use std::str::FromStr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use tonic::Status;
use tonic::transport::CertificateDer;

use super::socket::Peer;

const HEALTH_PREFIX: &str = "/grpc.health.v1.Health/";
const SHORTEST_TOKEN: usize = 16;
const LONGEST_OWNER: usize = 128;

/// The caller's name, which the layer puts in a request's extensions.
#[derive(Clone)]
pub struct Owner(pub String);

/// What names the owner of a call.
#[derive(Clone)]
pub enum Access {
    /// Nothing: all callers are one owner.
    Open,
    /// The client's certificate, which TLS has verified.
    Certificate,
    /// A bearer token.
    Tokens(Tokens),
}

/// The owners by their tokens' digests, so that the time of a look-up tells nothing of a token.
#[derive(Clone)]
pub struct Tokens(HashMap<[u8; 32], String>);

impl FromStr for Tokens {
    /// Names the line, and never quotes it.
    type Err = String;

    /// Reads lines of `OWNER TOKEN`. Empty lines and those that begin with `#` are skipped.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut owners = HashMap::new();
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            let refuse = |fault: &str| Err(format!("line {number}: {fault}"));
            let [owner, token] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                return refuse("expected an owner, a space and a token");
            };
            if owner.len() > LONGEST_OWNER || owner.contains(char::is_control) {
                return refuse(&format!("an owner is at most {LONGEST_OWNER} printable bytes"));
            }
            if token.len() < SHORTEST_TOKEN || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
                return refuse(&format!("a token is at least {SHORTEST_TOKEN} ASCII characters"));
            }
            if owners.insert(Sha256::digest(token).into(), owner.to_owned()).is_some() {
                return refuse("an earlier line has the same token");
            }
        }
        if owners.is_empty() { Err("it holds no token".into()) } else { Ok(Self(owners)) }
    }
}

pub async fn layer(
    State(access): State<Arc<Access>>,
    mut request: Request,
    next: Next,
) -> Response {
    if !request.uri().path().starts_with(HEALTH_PREFIX) {
        match access.owner(&request) {
            Ok(owner) => request.extensions_mut().insert(Owner(owner)),
            Err(reason) => return Status::unauthenticated(reason).into_http(),
        };
    }
    next.run(request).await
}

impl Access {
    fn owner(&self, request: &Request) -> Result<String, &'static str> {
        match self {
            Self::Open => Ok("anonymous".into()),
            Self::Certificate => {
                let peer = request.extensions().get::<Peer>();
                let owner = peer.and_then(|peer| certificate_owner(peer.certificate.as_ref()?));
                owner.ok_or("a client certificate is needed")
            }
            Self::Tokens(Tokens(owners)) => {
                let header = request.headers().get(http::header::AUTHORIZATION);
                let (_, token) = header
                    .and_then(|header| header.to_str().ok()?.split_once(' '))
                    .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
                    .ok_or("a bearer token is needed")?;
                let digest: [u8; 32] = Sha256::digest(token.trim()).into();
                owners.get(&digest).cloned().ok_or("the token is not valid")
            }
        }
    }
}

/// A digest of the names in a certificate, so that a renewed one is the same owner. It is stored
/// with each job, and so must never be worked out differently.
fn certificate_owner(encoded: &CertificateDer<'_>) -> Option<String> {
    let certificate = webpki::EndEntityCert::try_from(encoded).ok()?;
    let mut names = certificate.subject().to_vec();
    for name in certificate.valid_dns_names().chain(certificate.valid_uri_names()) {
        names.push(0);
        names.extend_from_slice(name.as_bytes());
    }
    let digest = Sha256::digest(if names.is_empty() { encoded.as_ref() } else { &names });
    // No owner of a token has a space in its name.
    Some(format!("certificate {}", URL_SAFE_NO_PAD.encode(&digest[..18])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_of_tokens_is_named_but_not_quoted() {
        for (text, fault) in [
            ("# owners\n\nsecret-secret-secret", "line 3: expected"),
            ("ann secret", "line 1: a token is at least"),
            ("ann secret-secret-secret\nbob secret-secret-secret", "line 2: an earlier line"),
            ("# secret", "it holds no token"),
        ] {
            let error = text.parse::<Tokens>().err().unwrap();
            assert!(error.starts_with(fault) && !error.contains("secret"), "{error}");
        }
    }
}
