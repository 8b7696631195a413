//! libpq's password file, with lines of `host:port:database:user:password`.

use std::path::{Path, PathBuf};

use super::url::{Host, PostgresUrl};

/// The password for a host. The file is read each time, since passwords are renewed.
pub fn look_up(url: &PostgresUrl, host: &Host) -> Option<String> {
    let user = url.session.get_user()?;
    let (port, database) = (host.port.to_string(), url.session.get_dbname().unwrap_or(user));
    let names = [Some(host.name.as_str()), host.is_socket().then_some("localhost")];
    url.password_file.clone().into_iter().chain(default_path()).find_map(|path| {
        let text = read_private(&path)?;
        names.iter().flatten().find_map(|name| find(&text, [name, &port, database, user]))
    })
}

fn default_path() -> Option<PathBuf> {
    if cfg!(windows) {
        Some(Path::new(&std::env::var_os("APPDATA")?).join("postgresql").join("pgpass.conf"))
    } else {
        Some(std::env::home_dir()?.join(".pgpass"))
    }
}

fn read_private(path: &Path) -> Option<String> {
    #[cfg(target_os = "linux")]
    if std::os::unix::fs::MetadataExt::mode(&path.metadata().ok()?) & 0o077 != 0 {
        tracing::warn!(path = %path.display(), "password file ignored, since others can read it");
        return None;
    }
    std::fs::read_to_string(path).ok()
}

fn find(text: &str, wanted: [&str; 4]) -> Option<String> {
    text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
        let fields = fields(line);
        let fits = fields.iter().zip(wanted).all(|(field, wanted)| field == "*" || field == wanted);
        (fits && fields.len() > 4).then(|| fields[4..].join(":"))
    })
}

/// A backslash takes the next character as it is.
fn fields(line: &str) -> Vec<String> {
    let (mut fields, mut field, mut characters) = (Vec::new(), String::new(), line.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => fields.push(std::mem::take(&mut field)),
            '\\' => field.push(characters.next().unwrap_or('\\')),
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_line_that_fits_gives_the_password() {
        let text = "#db:*:*:*:comment\r\ndb:1:jobs\ndb:1:jobs:ann:a\\:b\\\\c\r\n\\:\\:1:*:*:*:six\n*:*:*:bob:any";
        assert_eq!(find(text, ["db", "1", "jobs", "ann"]).unwrap(), r"a:b\c");
        assert_eq!(find(text, ["::1", "2", "jobs", "bob"]).unwrap(), "six");
        assert_eq!(find(text, ["db", "1", "jobs", "bob"]).unwrap(), "any");
        assert_eq!(find(text, ["db", "2", "jobs", "ann"]), None);
    }
}
