//! libpq's connection parameters: which are followed, which are refused and which are ignored.
//!
//! To drop a parameter that asks for security would connect with less than was asked for. So one
//! that is not supported is refused, and so is any that looks like a misspelling of one. No message
//! quotes a value, which may be a password.

use std::collections::BTreeMap;

/// The parameters that are followed, each with its variable.
const FOLLOWED: [(&str, &str); 16] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("application_name", "PGAPPNAME"),
    ("options", "PGOPTIONS"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
];

/// The other parameters of security, each with its variable and the values that hold anyway.
const UNSUPPORTED: [(&str, &str, &[&str]); 13] = [
    ("gssencmode", "PGGSSENCMODE", &["disable", "prefer"]),
    ("require_auth", "PGREQUIREAUTH", &[]),
    ("requirepeer", "PGREQUIREPEER", &[]),
    ("requiressl", "PGREQUIRESSL", &["0"]),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", &["TLSv1.3"]),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION", &["TLSv1", "TLSv1.1", "TLSv1.2"]),
    ("sslcertmode", "PGSSLCERTMODE", &["allow"]),
    ("sslcompression", "PGSSLCOMPRESSION", &["0"]),
    ("sslcrl", "PGSSLCRL", &[]),
    ("sslcrldir", "PGSSLCRLDIR", &[]),
    ("sslnegotiation", "PGSSLNEGOTIATION", &["postgres"]),
    ("sslpassword", "", &[]),
    ("sslsni", "PGSSLSNI", &["1"]),
];

/// An unknown name that holds one of these is about security. A `service` may stand for any setting.
const SECURITY_WORDS: [&str; 12] = [
    "ssl", "tls", "gss", "krb", "cert", "auth", "crypt", "verif", "secur", "requir", "scram",
    "service",
];

/// So is one that is within two slips of one of these.
const SECURITY_NAMES: [&str; 6] =
    ["sslmode", "sslrootcert", "sslcert", "sslkey", "channel_binding", "password"];

/// The values by libpq's names. An empty one counts as unset.
#[derive(Default)]
pub struct Parameters {
    values: BTreeMap<String, String>,
    /// The names of those that are not known, and are not about security.
    pub ignored: Vec<String>,
}

impl Parameters {
    pub fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Self {
        let unsupported = UNSUPPORTED.map(|(name, variable, _)| (name, variable));
        let all = FOLLOWED.into_iter().chain(unsupported).filter(|(_, key)| !key.is_empty());
        let values = all.filter_map(|(name, key)| Some((name.to_owned(), variable(key)?)));
        Self { values: values.collect(), ignored: Vec::new() }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// Takes a part of the URL, which overrides the variables and the parts before it.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        if let Some(setting) = name.strip_prefix("options[").and_then(|rest| rest.strip_suffix(']'))
        {
            let escaped = format!("{setting}={value}").replace('\\', r"\\").replace(' ', r"\ ");
            return self.set("options", &format!("-c {escaped}"));
        }
        let (name, value) = match (name, value) {
            // JDBC's spelling, which libpq takes too. It never weakens a mode.
            ("ssl", "true") if self.get("sslmode").is_some_and(|m| m.starts_with("verify")) => {
                return Ok(());
            }
            ("ssl", "true") => ("sslmode", "require"),
            ("ssl-mode", _) => ("sslmode", value),
            ("ssl-root-cert" | "ssl-ca", _) => ("sslrootcert", value),
            ("ssl-cert", _) => ("sslcert", value),
            ("ssl-key", _) => ("sslkey", value),
            other => other,
        };
        if name != "password" && value.contains("sslmode=") || (name, value) == ("sslmode", "") {
            return Err("sslmode needs a value, and an & between it and another parameter".into());
        }
        let is_known = FOLLOWED.iter().any(|known| known.0 == name)
            || UNSUPPORTED.iter().any(|known| known.0 == name);
        // Without a value it may be the tail of a password with a bare &.
        let shown = if value.is_empty() { "without a value".into() } else { format!("{name:?}") };
        if is_known {
            let value = match self.get(name).filter(|_| name == "options") {
                Some(earlier) => format!("{earlier} {value}"),
                None => value.to_owned(),
            };
            self.values.insert(name.to_owned(), value);
        } else if is_about_security(name, value) && (name, value) != ("ssl", "false") {
            return Err(format!(
                "the parameter {shown} is not known, and looks like one of security, such as {}",
                nearest_security_name(name)
            ));
        } else {
            self.ignored.push(shown.trim_matches('"').to_owned());
        }
        Ok(())
    }

    pub fn refuse_unsupported(&self) -> Result<(), String> {
        let asked = UNSUPPORTED.iter().find(|(name, _, harmless)| {
            self.get(name).is_some_and(|value| !harmless.contains(&value))
        });
        let Some((name, variable, harmless)) = asked else { return Ok(()) };
        let or_variable =
            if variable.is_empty() { String::new() } else { format!(" (or {variable})") };
        let except =
            harmless.last().map(|value| format!(", except as {value}")).unwrap_or_default();
        Err(format!("the security parameter {name}{or_variable} is not supported{except}"))
    }
}

fn is_about_security(name: &str, value: &str) -> bool {
    let name = name.to_lowercase();
    SECURITY_WORDS.iter().any(|word| name.contains(word))
        || strsim::osa_distance(&name, nearest_security_name(&name)) <= 2
        || ["require", "verify-ca", "verify-full"].contains(&value)
}

fn nearest_security_name(name: &str) -> &'static str {
    let nearest = SECURITY_NAMES.into_iter().min_by_key(|known| strsim::osa_distance(name, known));
    nearest.unwrap_or_default()
}
