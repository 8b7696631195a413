//! Runs `mostpoints solve` on files in a scratch folder, and shows what it read.

use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// Reads a file of points.
    pub fn read(&self, args: &str) -> Outcome {
        self.solve(&format!("{args} --radius 0.001 --disks 1 --greedy"), b"")
    }

    pub fn solve(&self, args: &str, input: &[u8]) -> Outcome {
        let mut child = Command::new(env!("CARGO_BIN_EXE_mostpoints"))
            .args(["solve", "--format", "json", "--assignments", "assignments.out"])
            .args(shlex::split(args).unwrap())
            .env_remove("MOSTPOINTS_SERVER")
            .current_dir(self.0.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        Outcome {
            code: output.status.code(),
            answer: serde_json::from_slice(&output.stdout).unwrap_or_default(),
            said: String::from_utf8(output.stderr).unwrap(),
            assignments: std::fs::read(self.path("assignments.out")).unwrap_or_default(),
        }
    }
}

/// Reads one file of points, whose name tells nothing about its format.
pub fn read(content: impl AsRef<[u8]>, args: &str) -> Outcome {
    Folder::new().with("data", content).read(&format!("data {args}"))
}

pub struct Outcome {
    code: Option<i32>,
    pub answer: Value,
    pub said: String,
    assignments: Vec<u8>,
}

impl Outcome {
    /// A column of the per-point output, under the first of its names that is there.
    #[track_caller]
    pub fn column(&self, names: &[&str]) -> Vec<String> {
        assert_eq!(self.code, Some(0), "{}", self.said);
        let mut table = csv::Reader::from_reader(&self.assignments[..]);
        let header = table.headers().unwrap().clone();
        let column = names.iter().find_map(|name| header.iter().position(|own| own == *name));
        table.records().map(|row| row.unwrap()[column.unwrap()].to_owned()).collect()
    }

    #[track_caller]
    pub fn numbers(&self, names: &[&str]) -> Vec<f64> {
        self.column(names).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    #[track_caller]
    pub fn has_points_within(&self, slack: f64, space: &str, expected: &[[f64; 2]]) -> &Self {
        let (x, y) = (self.numbers(&["lon", "x"]), self.numbers(&["lat", "y"]));
        let found: Vec<_> = x.into_iter().zip(y).collect();
        let is_near = |((x, y), [a, b]): (&(f64, f64), &[f64; 2])| (x - a).hypot(y - b) <= slack;
        let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_near);
        assert!(agree, "read {found:?}, not {expected:?}\n{}", self.said);
        assert_eq!(self.answer["space"], space, "{}", self.said);
        self
    }

    #[track_caller]
    pub fn in_plane(&self, expected: &[[f64; 2]]) -> &Self {
        self.has_points_within(0.0, "plane", expected)
    }

    #[track_caller]
    pub fn on_earth(&self, expected: &[[f64; 2]]) -> &Self {
        self.has_points_within(1e-9, "earth", expected)
    }

    #[track_caller]
    pub fn weighs(&self, expected: &[f64]) -> &Self {
        assert_eq!(self.numbers(&["weight"]), expected, "{}", self.said);
        self
    }

    #[track_caller]
    pub fn named(&self, expected: &[&str]) -> &Self {
        assert_eq!(self.column(&["id"]), expected, "{}", self.said);
        self
    }

    #[track_caller]
    pub fn says(&self, phrases: &[&str]) -> &Self {
        for phrase in phrases {
            assert!(self.said.contains(phrase), "{phrase:?} is not in: {}", self.said);
        }
        self
    }

    /// About the file that [`read`] made.
    #[track_caller]
    pub fn has_no_warning(&self) -> &Self {
        assert!(!self.said.contains("warning: data:"), "{}", self.said);
        self
    }

    #[track_caller]
    pub fn is_refused(&self, phrases: &[&str]) {
        assert_eq!(self.code, Some(2), "{}", self.said);
        self.says(phrases);
    }
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// A shape in little-endian WKB: its type, then any counts, then its coordinates.
pub fn wkb(kind: u32, counts: &[u32], coordinates: &[f64]) -> Vec<u8> {
    let words = std::iter::once(&kind).chain(counts).flat_map(|word| word.to_le_bytes());
    let numbers = coordinates.iter().flat_map(|number| number.to_le_bytes());
    std::iter::once(1).chain(words).chain(numbers).collect()
}
