//! The commands that work on a daemon's jobs.

use std::io::Write;

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::sandbox::{ENDLESS, Sandbox, TRAP, assert_holds, crowded_points, read_until};

const SMALL: &str = "points.csv -r 5 -m 2";

fn listed(sandbox: &Sandbox, flags: &str) -> (Vec<String>, Value) {
    let page = sandbox.run(&format!("jobs --format json {flags}")).json();
    let ids = page["jobs"].as_array().unwrap().iter().map(|job| job["id"].as_str().unwrap().into());
    (ids.collect(), page["next_page_token"].clone())
}

#[test]
fn result_prints_and_writes_just_what_solve_does() {
    let alone = Sandbox::with_points(TRAP);
    let (served, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let id = served.submit(SMALL);
    for format in ["table", "json", "geojson", "csv"] {
        let flags = format!("--format {format} --assignments who.csv --report map.html");
        let expected = alone.run(&format!("solve {SMALL} {flags}")).success();
        for command in [format!("result {id}"), format!("solve {SMALL}")] {
            assert_eq!(served.run(&format!("{command} {flags}")).success(), expected);
            assert_eq!(served.read("who.csv"), alone.read("who.csv"));
            assert_eq!(served.read("map.html"), alone.read("map.html"));
        }
    }
}

#[test]
fn watch_replays_each_count_of_disks_and_ends_with_the_answer() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let text = sandbox.run(&format!("watch {}", sandbox.submit(SMALL))).success();
    assert_holds(&text, &["1 disk: 14, proven best", "2 disks: 26, proven best", "26 out of 26"]);
}

#[test]
fn jobs_filters_by_state_and_label_and_pages_newest_first() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let labels = ["team=a", "team=b", "team=a --label year=2"];
    let ids = labels.map(|label| sandbox.submit(&format!("{SMALL} --label {label}")));
    for id in &ids {
        sandbox.run(&format!("result {id}")).success();
    }
    let [first, second, third] = ids.each_ref().map(String::as_str);
    assert_eq!(listed(&sandbox, "--label team=a --state succeeded").0, [third, first]);
    assert!(listed(&sandbox, "--state queued,failed").0.is_empty());

    let (page, token) = listed(&sandbox, "--limit 2");
    assert_eq!(page, [third, second]);
    assert_eq!(
        listed(&sandbox, &format!("--page-token {token}")),
        (vec![first.into()], Value::Null)
    );
    assert_holds(&sandbox.run("jobs").success(), &[&third[28..], "succeeded", "team=a year=2"]);
}

#[test]
fn a_repeated_request_id_gives_the_first_job() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let line = format!("{SMALL} --request-id monday --priority -3");
    assert_eq!(sandbox.submit(&line), sandbox.submit(&line));
    assert_eq!(sandbox.run("jobs --format json").json()["jobs"][0]["priority"], -3);
}

#[test]
fn a_request_id_that_is_used_for_another_question_gets_a_warning() {
    let other_points = TRAP.replace("Birch,10,0,7", "Birch,10,0,9");
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).file("other.csv", &other_points).serve(&[]);
    let id = sandbox.submit(&format!("{SMALL} --request-id monday"));
    for (command, difference) in [
        ("solve points.csv -r 5 -m 1", Some("number of disks")),
        ("submit other.csv -r 5 -m 2", Some("points")),
        ("solve points.csv -r 5 -m 2", None),
    ] {
        let run = sandbox.run(&format!("{command} --request-id monday"));
        match difference {
            Some(what) => assert_holds(&run.err, &["warning", &id, &format!("differs in: {what}")]),
            None => assert!(!run.err.contains("warning"), "{run:?}"),
        }
        run.success();
    }
}

#[test]
fn a_running_job_shows_in_the_live_table_and_keeps_its_answer_when_cancelled() {
    let (sandbox, _daemon) =
        Sandbox::with_points(&crowded_points()).serve(&["--workers=1", "--turn=1h"]);
    let running = sandbox.submit(ENDLESS);
    let mut table = sandbox.start("jobs --watch");
    assert_holds(&read_until(&mut table.out, "/90"), &[&running[28..], "running", "Gap"]);
    let queued = sandbox.submit(ENDLESS);
    assert_holds(&read_until(&mut table.out, &queued[28..]), &["queued", "#1 10m left"]);

    let mut result = sandbox.start(&format!("result {running} --format json"));
    read_until(&mut result.err, "waiting");
    sandbox.run(&format!("cancel {queued} {running}")).success();
    assert_eq!(result.finish().json()["stop_reason"], "cancelled");
    sandbox.run(&format!("result {queued}")).fails(1, &["cancelled before"]);
    read_until(&mut table.out, "No jobs");
}

#[test]
fn delete_goes_on_past_an_unknown_job_and_a_deleted_job_is_unknown() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let id = sandbox.submit(SMALL);
    sandbox.run(&format!("delete nonesuch {id}")).fails(2, &["nonesuch", "is deleted"]);
    for command in ["result", "watch", "cancel"] {
        sandbox.run(&format!("{command} {id}")).fails(2, &["no job", &id]);
    }
}

#[test]
fn a_file_that_goes_bad_after_many_rows_submits_nothing() {
    let (sandbox, _daemon) = Sandbox::new().serve(&[]);
    let mut submit = sandbox.start("submit - -r 1 -m 1");
    let rows = format!("x,y\n{}5,late\n", "1000,2000\n".repeat(300_000));
    submit.child.stdin.take().unwrap().write_all(rows.as_bytes()).unwrap();
    submit.finish().fails(2, &["300002", "late"]);
    assert!(listed(&sandbox, "").0.is_empty());
}

#[test]
fn a_point_that_only_the_daemon_refuses_is_named_by_its_row() {
    let rows = format!("id,x,y\n\nshort,1,1\n{},2,2\n", "long".repeat(300));
    Sandbox::with_points(&rows)
        .run("solve points.csv -r 1 -m 1")
        .fails(2, &["row 4", "points.csv"]);
}

#[test]
fn a_full_queue_is_not_the_input_s_fault() {
    let flags = ["--role", "api", "--max-queued-jobs", "1"];
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&flags);
    sandbox.submit(SMALL);
    sandbox.run(&format!("submit {SMALL}")).fails(1, &["max_queued_jobs"]);
}

#[test]
fn a_server_that_is_gone_is_named() {
    let (sandbox, mut daemon) = Sandbox::with_points(TRAP).serve(&[]);
    daemon.stop(Signal::SIGKILL);
    sandbox.run(&format!("solve {SMALL}")).fails(1, &["cannot connect", &daemon.address()]);
}
