//! Reads a `postgres://` URL and the `PG*` variables as libpq does. The `url` crate cannot, since
//! such a URL may name several hosts.

use std::fmt;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::ChannelBinding;

use super::parameters::Parameters;
use super::tls::Tls;

const DEFAULT_PORT: u16 = 5432;
const DEFAULT_CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// Where a server that is not named may have its socket.
const SOCKET_FOLDERS: [&str; 3] = ["/var/run/postgresql", "/private/tmp", "/tmp"];

/// How to reach a database. It displays as its hosts and its name alone.
#[derive(Clone)]
pub struct PostgresUrl {
    pub(super) hosts: Vec<Host>,
    /// All that is the same for every host.
    pub(super) session: Config,
    pub(super) tls: Tls,
    /// For each address that is tried.
    pub(super) connect_timeout: Duration,
    pub(super) password_file: Option<PathBuf>,
    /// The names of the parameters that have no effect.
    pub ignored: Vec<String>,
    shown: String,
}

#[derive(Clone)]
pub struct Host {
    /// A name, an address, or the folder of a Unix socket.
    pub name: String,
    /// Spares the look-up of the name.
    pub address: Option<IpAddr>,
    pub port: u16,
}

impl Host {
    pub fn is_socket(&self) -> bool {
        self.name.starts_with('/') && self.address.is_none()
    }
}

impl PostgresUrl {
    /// Reads what follows `postgres://`. An error never quotes it, since it may hold a password.
    pub fn parse(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, String> {
        let mut parameters = Parameters::from_variables(variable);
        let shown = read_parts(text.trim(), &mut parameters)?;
        parameters.refuse_unsupported()?;
        // All three come to the same, since only a host that takes writes is ever used.
        if !matches!(
            parameters.get("target_session_attrs"),
            None | Some("any" | "read-write" | "primary")
        ) {
            return Err(
                "the daemon writes, so target_session_attrs must be any, read-write or primary"
                    .into(),
            );
        }
        let seconds =
            parameters.get("connect_timeout").map(|text| parse::<u32>("connect_timeout", text));
        let seconds = seconds.transpose()?.filter(|&seconds| seconds > 0);
        Ok(Self {
            hosts: hosts(&parameters)?,
            session: session(&parameters)?,
            tls: Tls::read(&parameters)?,
            connect_timeout: seconds
                .map_or(DEFAULT_CONNECT_TIMEOUT, |s| Duration::from_secs(s.into())),
            password_file: parameters.get("passfile").map(Into::into),
            ignored: parameters.ignored,
            shown,
        })
    }
}

impl fmt::Display for PostgresUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "postgres://{}", self.shown)
    }
}

/// Takes `USER:PASSWORD@HOST:PORT,HOST:PORT/NAME?PARAMETERS`, and returns what is safe to show.
fn read_parts(text: &str, parameters: &mut Parameters) -> Result<String, String> {
    let (text, fragment) = text.split_once('#').map_or((text, None), |(a, b)| (a, Some(b)));
    let (place, query) = text.split_once('?').unwrap_or((text, ""));
    let (authority, path) = place.split_at(place.find('/').unwrap_or(place.len()));
    let (credentials, host_list) = authority.rsplit_once('@').unwrap_or(("", authority));
    let pairs = url::form_urlencoded::parse(query.as_bytes());
    // A password with a bare /, ? or # would pass for the host and the path, and so reach the log.
    let is_cut = path.contains('@')
        || fragment.is_some()
        || pairs.map(|pair| pair.0).any(|name| name.contains('@'));
    if credentials.is_empty() && is_cut || fragment.is_some_and(|lost| lost.contains('=')) {
        return Err("percent-encode the special characters in the password".into());
    }

    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (names, ports): (Vec<_>, Vec<_>) = host_list.split(',').map(name_and_port).unzip();
    let (names, ports, name) = (names.join(","), ports.join(","), path.trim_start_matches('/'));
    for (parameter, encoded) in [
        ("user", user),
        ("password", password),
        ("host", &names),
        ("port", &ports),
        ("dbname", name),
    ] {
        let value = percent_decode_str(encoded).decode_utf8();
        let value = value.map_err(|_| format!("the {parameter} is not UTF-8"))?;
        if parameter == "password" && !value.is_empty() || !value.trim_matches(',').is_empty() {
            parameters.set(parameter, &value)?;
        }
    }
    pairs.into_iter().try_for_each(|(name, value)| parameters.set(&name, &value))?;
    Ok(format!("{host_list}{path}"))
}

fn name_and_port(host: &str) -> (&str, &str) {
    match host.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((address, rest)) => (address, rest.strip_prefix(':').unwrap_or(rest)),
        None => host.split_once(':').unwrap_or((host, "")),
    }
}

fn hosts(parameters: &Parameters) -> Result<Vec<Host>, String> {
    let list = |name| parameters.get(name).map_or(Vec::new(), |all| all.split(',').collect());
    let (names, addresses, ports) = (list("host"), list("hostaddr"), list("port"));
    let count = names.len().max(addresses.len()).max(1);
    if [names.len(), addresses.len()].iter().any(|&given| given != 0 && given != count)
        || ports.len() > 1 && ports.len() != count
    {
        return Err("host, hostaddr and port must list equally many, or port just one".into());
    }
    let host = |at: usize| {
        let item = |list: &[&str], at: usize| {
            list.get(at).filter(|text| !text.is_empty()).map(|text| text.to_string())
        };
        let port = item(&ports, if ports.len() == 1 { 0 } else { at });
        let port = port.map_or(Ok(DEFAULT_PORT), |text| parse("port", &text))?;
        let address = item(&addresses, at);
        let name = item(&names, at).or(address.clone()).unwrap_or_else(|| default_host(port));
        let address = address.map(|text| parse("hostaddr", &text)).transpose()?;
        Ok(Host { name: name.trim_matches(['[', ']']).to_owned(), address, port })
    };
    (0..count).map(host).collect()
}

fn default_host(port: u16) -> String {
    let has_socket = |folder: &&str| Path::new(folder).join(format!(".s.PGSQL.{port}")).exists();
    SOCKET_FOLDERS.into_iter().find(has_socket).unwrap_or("localhost").to_owned()
}

fn session(parameters: &Parameters) -> Result<Config, String> {
    let mut config = Config::new();
    let user = parameters.get("user").map(Into::into).or_else(|| whoami::username().ok());
    config.user(user.ok_or("the URL names no user, and the daemon's own has no name")?);
    config.channel_binding(match parameters.get("channel_binding") {
        None | Some("prefer") => ChannelBinding::Prefer,
        Some("disable") => ChannelBinding::Disable,
        Some("require") => ChannelBinding::Require,
        Some(_) => return Err("channel_binding must be disable, prefer or require".into()),
    });
    parameters.get("password").map(|password| config.password(password));
    parameters.get("dbname").map(|name| config.dbname(name));
    parameters.get("application_name").map(|name| config.application_name(name));
    parameters.get("options").map(|options| config.options(options));
    Ok(config)
}

fn parse<T: FromStr<Err: fmt::Display>>(parameter: &str, text: &str) -> Result<T, String> {
    text.parse().map_err(|error| format!("the {parameter} is not valid: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, variables: &[(&str, &str)]) -> Result<PostgresUrl, String> {
        let variable = |name: &str| variables.iter().find(|v| v.0 == name).map(|v| v.1.to_owned());
        PostgresUrl::parse(text, variable)
    }

    fn hosts_of(text: &str, variables: &[(&str, &str)]) -> String {
        let hosts = read(text, variables).unwrap().hosts.into_iter();
        hosts.map(|host| format!("{} {}", host.name, host.port)).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn hosts_and_ports_are_lists() {
        for (text, hosts) in [
            ("ann@a:1,b,[::1]:3/jobs?target_session_attrs=read-write", "a 1, b 5432, ::1 3"),
            ("/jobs?host=a,b&port=7", "a 7, b 7"),
            ("ann@localhost:9/jobs?host=/run/pg", "/run/pg 9"),
            ("%2Frun%2Fpg/jobs", "/run/pg 5432"),
            ("/jobs?hostaddr=127.0.0.1", "127.0.0.1 5432"),
        ] {
            assert_eq!(hosts_of(text, &[]), hosts);
        }
        let variables = [("PGHOST", "c,d"), ("PGPORT", "8")];
        assert_eq!(hosts_of("/jobs", &variables), "c 8, d 8");
        assert_eq!(hosts_of("a,b/jobs", &variables), "a 8, b 8");
    }

    #[test]
    fn the_url_overrides_the_variables_and_adds_to_their_options() {
        let variables = [("PGUSER", "bob"), ("PGPASSWORD", "old"), ("PGOPTIONS", "-c a=1")];
        let text = "ann:p%40ss:,@db/my%20jobs?options[search_path]=a+b&options=-c%20c%3D3";
        let session = read(text, &variables).unwrap().session;
        assert_eq!((session.get_user(), session.get_dbname()), (Some("ann"), Some("my jobs")));
        assert_eq!(session.get_password().unwrap(), b"p@ss:,");
        assert_eq!(session.get_options().unwrap(), r"-c a=1 -c search_path=a\ b -c c=3");
        assert_eq!(read("db", &variables).unwrap().session.get_password().unwrap(), b"old");
    }

    #[test]
    fn a_mistyped_or_unsupported_parameter_of_security_is_refused_by_name() {
        for (query, words) in [
            (
                "ssl_mode=verify-full",
                "\"ssl_mode\" is not known, and looks like one of security, such as sslmode",
            ),
            ("SSLMODE=disable", "SSLMODE"),
            ("slsmode=prefer", "slsmode"),
            ("mode=verify-full", "\"mode\""),
            ("tls=1", "tls"),
            ("ssl=1", "\"ssl\""),
            ("rootcert=ca.pem", "such as sslrootcert"),
            ("chanel_binding=prefer", "such as channel_binding"),
            ("service=jobs", "service"),
            ("sslmode=verify_full", "sslmode (or PGSSLMODE) must be"),
            ("sslmode=", "needs a value"),
            ("application_name=x?sslmode=require", "an & between"),
            ("password=a#b&sslmode=require", "percent-encode"),
            ("sslcrl=revoked.pem", "sslcrl (or PGSSLCRL) is not supported"),
            ("gssencmode=require", "gssencmode"),
            ("ssl_min_protocol_version=TLSv1.3", "except as TLSv1.2"),
            ("channel_binding=yes", "channel_binding must be"),
            ("sslrootcert=system&sslmode=require", "needs sslmode=verify-full"),
            ("sslcert=me.pem", "together"),
            ("target_session_attrs=standby", "the daemon writes"),
            ("port=1,2", "equally many"),
        ] {
            let error = read(&format!("ann@db/jobs?{query}"), &[]).err().expect(query);
            assert!(error.contains(words), "{query}: {error}");
        }
        for variable in [("PGSSLMODE", "verify"), ("PGREQUIREAUTH", "scram-sha-256")] {
            assert!(read("ann@db/jobs", &[variable]).err().unwrap().contains(variable.0));
        }
    }

    #[test]
    fn other_parameters_are_listed_and_harmless_ones_pass() {
        let text =
            "ann@db/jobs?keepalives=1&gssencmode=disable&ssl-mode=require&password=a&hunter2";
        assert_eq!(read(text, &[]).unwrap().ignored, ["keepalives", "without a value"]);
    }
}
