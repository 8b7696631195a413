//! The one table of settings. Each is a key in the file, a `MOSTPOINTS_*` variable and a flag.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Command, value_parser};

/// Where the daemon listens, and so where clients look, unless told otherwise.
pub const DEFAULT_LISTEN: &str = "127.0.0.1:50051";

pub struct Key {
    pub name: &'static str,
    value_name: &'static str,
    /// Empty if the setting is off by default.
    pub default: &'static str,
    help: &'static str,
}

const fn key(
    name: &'static str,
    value_name: &'static str,
    default: &'static str,
    help: &'static str,
) -> Key {
    Key { name, value_name, default, help }
}

const SWITCH: &str = "BOOL";

#[rustfmt::skip]
const GROUPS: [(&str, &[Key]); 4] = [
    ("Daemon", &[
        key("listen", "ADDRESS", DEFAULT_LISTEN, "Where to serve gRPC; port 0 takes any free one"),
        key("web_listen", "ADDRESS", "", "Where to serve the monitor, a page for browsers"),
        key("admin_listen", "ADDRESS", "", "Where to serve metrics and probes, without TLS"),
        key("database", "URL", "sqlite://mostpoints.db", "sqlite://PATH or postgres://..."),
        key("database_connections", "N", "8", "The most connections to the database"),
        key("role", "ROLE", "all", "What this replica does: all, api or worker"),
        key("log_format", "FORMAT", "text", "text or json"),
        key("log_level", "LEVEL", "info", "error, warn, info or debug"),
        key("drain_timeout", "TIME", "20s", "The longest that a shutdown may take"),
    ]),
    ("Jobs", &[
        key("workers", "N", "2", "How many jobs run at once"),
        key("threads", "N", "0", "The most threads for one job; 0 is one for each core"),
        key("lease", "TIME", "15s", "How long a silent worker keeps its job"),
        key("max_attempts", "N", "5", "How many workers a job may lose before it fails"),
        key("checkpoint_interval", "TIME", "1s", "The least time between a job's checkpoints"),
        key("turn", "TIME", "10s", "How long a job runs while others like it wait"),
        key("retention", "TIME", "7d", "How long a finished job is kept"),
    ]),
    ("Security", &[
        key("tls_cert", "FILE", "", "The daemon's certificate chain, as PEM"),
        key("tls_key", "FILE", "", "Its private key, as PEM"),
        key("tls_client_ca", "FILE", "", "Admit only clients with a certificate from this CA"),
        key("tokens_file", "FILE", "", "Admit only these tokens; each line is OWNER TOKEN"),
        key("allow_unauthenticated", SWITCH, "false", "Admit anybody, even beyond loopback"),
        key("web_hosts", "NAMES", "", "The monitor's host names, with commas between them"),
    ]),
    ("Limits", &[
        key("memory_limit", "SIZE", "auto", "Memory for one job; auto is 2GiB or 6x its input"),
        key("max_time_limit", "TIME", "1d", "The longest time limit that a job may ask for"),
        key("max_points", "N", "100000000", "Points in one job"),
        key("max_sites", "N", "10000000", "Sites, sets and existing disks in one job"),
        key("max_disks", "N", "10000", "Disks in one job"),
        key("max_upload_size", "SIZE", "16GiB", "Bytes in one upload"),
        key("max_queued_jobs", "N", "10000", "Waiting jobs for each owner"),
        key("max_uploads", "N", "1000", "Open uploads for each owner, on one replica"),
        key("max_watchers", "N", "10000", "Open watchers for each owner, on one replica"),
        key("upload_idle_timeout", "TIME", "2m", "The longest silence in an upload"),
    ]),
];

pub fn keys() -> impl Iterator<Item = &'static Key> {
    GROUPS.iter().flat_map(|(_, keys)| *keys)
}

impl Key {
    pub fn variable(&self) -> String {
        format!("MOSTPOINTS_{}", self.name.to_uppercase())
    }

    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    fn argument(&self) -> Arg {
        // Not clap's default: that would hide the file's and the variable's value.
        let help = match self.default {
            "" => self.help.to_owned(),
            default => format!("{} [default: {default}]", self.help),
        };
        let flag: &'static str = self.flag().leak();
        let argument = Arg::new(self.name).long(flag).value_name(self.value_name).help(help);
        match self.value_name {
            SWITCH => argument.num_args(0..=1).require_equals(true).default_missing_value("true"),
            _ => argument,
        }
    }
}

/// The flags of `mostpoints serve`.
#[derive(Clone, Default)]
pub struct ServeArgs {
    pub(super) config: Option<PathBuf>,
    pub(super) flags: Vec<(&'static str, String)>,
}

impl clap::Args for ServeArgs {
    fn augment_args(command: Command) -> Command {
        let config = Arg::new("config")
            .long("config")
            .value_name("FILE")
            .env("MOSTPOINTS_CONFIG")
            .value_parser(value_parser!(PathBuf))
            .help("A TOML file of settings. MOSTPOINTS_* variables override it, and flags them");
        GROUPS.iter().fold(command.arg(config), |command, (heading, keys)| {
            command.args(keys.iter().map(|key| key.argument().help_heading(heading)))
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ServeArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |key: &Key| Some((key.name, matches.get_one::<String>(key.name)?.clone()));
        let config = matches.get_one("config").cloned();
        Ok(Self { config, flags: keys().filter_map(given).collect() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let newer = Self::from_arg_matches(matches)?;
        self.config = newer.config.or(self.config.take());
        self.flags.extend(newer.flags);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_gives_every_setting_with_its_default() {
        let manual = include_str!("../../../docs/configuration.md");
        for Key { name, default, .. } in keys() {
            let default = if default.is_empty() { "unset".into() } else { format!("`{default}`") };
            assert!(manual.contains(&format!("| `{name}` | {default} |")), "{name}");
        }
    }
}
