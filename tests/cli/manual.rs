//! Runs the `console` blocks of the README and the manual.
//!
//! In a block, `$ ` opens a command. The other lines are what the block prints to standard
//! output, where `...` stands for any lines, or for the rest of a line.

use std::path::Path;

use crate::sandbox::{BINARY, Run, Sandbox};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn blocks(page: &str) -> Vec<String> {
    let text = std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    let block = |rest: &str| rest.split_once("```").unwrap().0.to_owned();
    let blocks: Vec<_> = text.split("```console\n").skip(1).map(block).collect();
    assert!(!blocks.is_empty(), "{page} has no console block");
    blocks
}

/// The block's commands as a script, and the lines that it should print.
fn split(block: &str) -> (String, Vec<&str>) {
    let mut script = format!("set -euo pipefail\nmostpoints() {{ '{BINARY}' \"$@\"; }}\n");
    let mut expected = Vec::new();
    for line in block.lines() {
        match line.strip_prefix("$ ").or(script.ends_with("\\\n").then_some(line)) {
            Some(command) => {
                script += &(command.replace("cargo run --release --", "mostpoints") + "\n")
            }
            None => expected.push(line),
        }
    }
    (script, expected)
}

fn fits(printed: &[&str], expected: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(&printed[skipped..], rest)),
        [line, rest @ ..] => {
            let is_alike = |first: &&str| {
                line.strip_suffix("...").map_or(first == line, |start| first.starts_with(start))
            };
            printed.first().is_some_and(is_alike) && fits(&printed[1..], rest)
        }
    }
}

fn check(page: &str, sandbox: &Sandbox) {
    let examples = sandbox.path().join("examples");
    std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), examples).unwrap();
    for block in blocks(page) {
        let (script, expected) = split(&block);
        let printed =
            Run::from(sandbox.program("bash").args(["-c", &script]).output().unwrap()).success();
        let lines: Vec<_> = printed.lines().collect();
        assert!(fits(&lines, &expected), "{page} shows\n{block}\nbut it prints\n{printed}");
    }
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    check("README.md", &Sandbox::new());
}

#[test]
fn the_recipes_show_what_their_commands_print() {
    check("docs/recipes.md", &Sandbox::new());
}

#[test]
fn the_command_line_s_manual_shows_what_its_commands_print() {
    let (sandbox, _daemon) = Sandbox::new().serve(&[]);
    check("docs/command-line.md", &sandbox);
}

#[test]
fn every_flag_of_a_client_command_is_in_the_manual() {
    let pages = [
        "docs/command-line.md",
        "docs/formats.md",
        "docs/distances.md",
        "docs/limits.md",
        "docs/ground.md",
        "docs/coordinate-systems.md",
        "docs/rasters-and-areas.md",
    ];
    let manual =
        pages.map(|page| std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap()).concat();
    for command in ["solve", "submit", "watch", "jobs", "result", "cancel", "delete"] {
        let help = Sandbox::new().run(&format!("{command} --help")).success();
        let words = help.split(|c: char| !c.is_ascii_lowercase() && c != '-');
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            assert!(manual.contains(flag), "{command} {flag}");
        }
    }
}
