//! The daemon's settings, checked all at once.

mod keys;
mod reader;

use std::net::{SocketAddr, ToSocketAddrs};
use std::time::Duration;

use tracing::Level;

pub use keys::{DEFAULT_LISTEN, ServeArgs};
pub use reader::SettingsError;

use super::logs::LogFormat;
use super::tls::{Clients, Tls};
use crate::grpc::Access;
use crate::jobs::{Limits, Location, MOST_DISKS, Upkeep, Workers};
use crate::monitor::host_names;
use reader::{SettingsReader, size};

const SECOND: Duration = Duration::from_secs(1);

/// The endings of the `MOSTPOINTS_*` variables that are the command line's.
const CLIENT_VARIABLES: [&str; 9] = [
    "BINARY",
    "CONFIG",
    "SERVER",
    "SERVER_NAME",
    "TOKEN",
    "TOKEN_FILE",
    "CA_CERT",
    "CLIENT_CERT",
    "CLIENT_KEY",
];

pub struct Settings {
    /// Unset in the role `worker`.
    pub api: Option<Api>,
    /// Unset in the role `api`.
    pub workers: Option<Workers>,
    pub admin_listen: Option<SocketAddr>,
    pub database: Location,
    pub database_connections: u32,
    pub upkeep: Upkeep,
    pub limits: Limits,
    pub drain_timeout: Duration,
    pub log_format: LogFormat,
    pub log_level: Level,
}

/// How the API is reached.
pub struct Api {
    pub listen: SocketAddr,
    pub web_listen: Option<SocketAddr>,
    pub web_hosts: Vec<String>,
    pub tls: Option<Tls>,
    pub access: Access,
}

impl Settings {
    pub fn load(args: &ServeArgs) -> Result<Self, SettingsError> {
        let mut reader = SettingsReader::new(args, variable);
        let settings = Self::read(&mut reader);
        reader.finish(settings)
    }

    fn read(reader: &mut SettingsReader) -> Option<Self> {
        let roles = [("all", (true, true)), ("api", (true, false)), ("worker", (false, true))];
        let (serves, works) = reader.choice("role", &roles);
        let api = if serves { Api::read(reader) } else { None };
        let admin_listen = reader.optional("admin_listen", address);
        let database = reader.required("database", str::parse);
        let lease = reader.time("lease", SECOND / 2);
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let mut workers = Workers::new(
            reader.number("workers", 1..=1024) as usize,
            Some(reader.number("threads", 0..=1024) as usize)
                .filter(|&n| n > 0)
                .unwrap_or_else(cores),
            lease,
            reader.number("max_attempts", 1..=1_000_000),
        );
        workers.checkpoint_interval = Some(reader.time("checkpoint_interval", SECOND / 100));
        workers.turn = reader.time("turn", SECOND / 10);
        let drain_timeout = reader.time("drain_timeout", SECOND);
        workers.drain_patience = drain_timeout / 2;
        let levels = [Level::INFO, Level::ERROR, Level::WARN, Level::DEBUG];
        let levels = ["info", "error", "warn", "debug"].into_iter().zip(levels);
        Some(Self {
            api,
            workers: works.then_some(workers),
            admin_listen,
            database_connections: reader.number("database_connections", 2..=1024),
            upkeep: Upkeep { lease, retention: reader.time("retention", SECOND) },
            limits: limits(reader),
            drain_timeout,
            log_format: reader
                .choice("log_format", &[("text", LogFormat::Text), ("json", LogFormat::Json)]),
            log_level: reader.choice("log_level", &levels.collect::<Vec<_>>()),
            database: database?,
        })
    }
}

impl Api {
    fn read(reader: &mut SettingsReader) -> Option<Self> {
        let listen = reader.required("listen", address);
        let web_listen = reader.optional("web_listen", address);
        let web_hosts = reader.optional("web_hosts", host_names).unwrap_or_default();
        let tls = tls(reader);
        let tokens = reader.optional("tokens_file", |path| text_file(path)?.parse());
        let switch = [("false", false), ("true", true), ("0", false), ("1", true)];
        let may_be_open = reader.choice("allow_unauthenticated", &switch);
        let is_open = !reader.is_set("tokens_file") && !reader.is_set("tls_client_ca");
        let reason = "beyond loopback, set tokens_file, tls_client_ca or allow_unauthenticated";
        for (name, address) in [("listen", listen), ("web_listen", web_listen)] {
            if is_open && !may_be_open && address.is_some_and(|at| !at.ip().is_loopback()) {
                reader.fault(name, reason);
            }
        }
        let access = match tokens {
            Some(tokens) => Access::Tokens(tokens),
            None if is_open => Access::Open,
            None => Access::Certificate,
        };
        Some(Self { listen: listen?, web_listen, web_hosts, tls, access })
    }
}

fn tls(reader: &mut SettingsReader) -> Option<Tls> {
    let names = ["tls_cert", "tls_key", "tls_client_ca"];
    let wanted_by = names.into_iter().find(|name| reader.is_set(name))?;
    for name in &names[..2] {
        if !reader.is_set(name) {
            reader.fault(wanted_by, format!("it needs {name} too"));
        }
    }
    let [cert, key] = ["tls_cert", "tls_key"].map(|name| reader.optional(name, text_file));
    let clients = reader.optional("tls_client_ca", |path| {
        let clients = Clients::certified_by(&text_file(path)?);
        clients.map_err(|error| format!("it is not a certificate: {error}"))
    });
    let tls = Tls::new(&cert?, &key?, clients.unwrap_or_else(Clients::any));
    let what = "it and tls_key are not a certificate and its key";
    tls.map_err(|error| reader.fault("tls_cert", format!("{what}: {error}"))).ok()
}

/// The limits alone, from the variables alone.
pub fn limits_from_variables() -> Result<Limits, SettingsError> {
    let mut reader = SettingsReader::new(&ServeArgs::default(), variable);
    let limits = limits(&mut reader);
    reader.finish(Some(limits))
}

fn limits(reader: &mut SettingsReader) -> Limits {
    let memory = |text: &str| (text != "auto").then(|| size(text)).transpose();
    Limits {
        memory: reader.required("memory_limit", memory).flatten(),
        time: reader.time("max_time_limit", SECOND),
        points: reader.number("max_points", 1..=4_000_000_000).into(),
        sites: reader.number("max_sites", 1..=2_000_000_000).into(),
        disks: reader.number("max_disks", 1..=MOST_DISKS),
        upload_size: reader.required("max_upload_size", size).unwrap_or_default(),
        queued_jobs: reader.number("max_queued_jobs", 1..=100_000_000).into(),
        uploads: reader.number("max_uploads", 1..=100_000_000) as usize,
        watchers: reader.number("max_watchers", 1..=100_000_000) as usize,
        upload_idle: reader.time("upload_idle_timeout", SECOND / 10),
    }
}

/// The `MOSTPOINTS_*` variables that nothing reads, and that may be misspelt settings.
pub fn stray_variables() -> Vec<String> {
    let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    names.filter(|name| is_stray(name)).collect()
}

fn is_stray(variable: &str) -> bool {
    let Some(ending) = variable.strip_prefix("MOSTPOINTS_") else { return false };
    // Kubernetes describes each Service in variables such as MOSTPOINTS_API_PORT_443_TCP.
    let is_kubernetes = ending.split('_').any(|word| word == "PORT" || word == "SERVICE");
    let is_known = keys::keys().any(|key| key.variable() == variable);
    !(is_known
        || is_kubernetes
        || CLIENT_VARIABLES.contains(&ending)
        || ending.starts_with("TEST_"))
}

fn variable(name: &str) -> Option<String> {
    std::env::var_os(name).map(|value| value.to_string_lossy().into_owned())
}

fn address(text: &str) -> Result<SocketAddr, String> {
    // Of localhost's two addresses, more clients try the IPv4 one.
    let found = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| format!("expected HOST:PORT, such as {DEFAULT_LISTEN}, not {text:?}"))
}

/// The error leaves the path out, in case the secret itself was given in its place.
fn text_file(path: &str) -> Result<String, String> {
    std::fs::read_to_string(path).map_err(|error| format!("cannot read the file: {error}"))
}
