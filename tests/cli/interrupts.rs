//! Ctrl-C, time limits and daemons that go away.

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::daemon::{Daemon, sqlite_in};
use crate::sandbox::{ENDLESS, Sandbox, assert_holds, crowded_points, read_until};

#[test]
fn ctrl_c_cancels_the_job_and_prints_the_best_answer_so_far() {
    let (sandbox, _daemon) = Sandbox::with_points(&crowded_points()).serve(&[]);
    let mut solve = sandbox.start(&format!("solve {ENDLESS} --format json"));
    let said = read_until(&mut solve.err, "Job ");
    let id = said.split_whitespace().last().unwrap();
    read_until(&mut sandbox.start(&format!("watch {id}")).out, "2 disks");

    solve.press_ctrl_c();
    let answer = solve.finish().json();
    assert_eq!(answer["stop_reason"], "cancelled");
    assert!(answer["disks"].as_array().unwrap().len() >= 2);
    assert_eq!(sandbox.run("jobs --format json").json()["jobs"][0]["state"], "cancelled");
}

#[test]
fn ctrl_c_in_watch_leaves_the_job_running() {
    let (sandbox, _daemon) = Sandbox::with_points(&crowded_points()).serve(&[]);
    let mut watch = sandbox.start(&format!("watch {}", sandbox.submit(ENDLESS)));
    read_until(&mut watch.out, "1 disk");
    watch.press_ctrl_c();
    watch.finish();
    assert_eq!(sandbox.run("jobs --format json").json()["jobs"][0]["state"], "running");
}

#[test]
fn an_answer_cut_short_by_the_time_limit_says_so_and_is_a_success() {
    let run =
        Sandbox::with_points(&crowded_points()).run(&format!("solve {ENDLESS} --time-limit 0.2"));
    assert_holds(&run.success(), &["not proven best", "ran out of time"]);
}

#[test]
fn a_watch_outlives_a_killed_daemon_and_sees_each_event_once() {
    let (sandbox, mut first) = Sandbox::with_points(&crowded_points()).serve(&["--lease", "1s"]);
    let id = sandbox.submit(ENDLESS);
    let mut watch = sandbox.start(&format!("watch {id} --format json"));
    let mut lines = read_until(&mut watch.out, r#""event":"iteration""#);
    first.stop(Signal::SIGKILL);
    read_until(&mut watch.err, "reconnecting");

    let _second = Daemon::start(&sqlite_in(sandbox.path()), &["--listen", &first.address()]);
    lines += &read_until(&mut watch.out, r#""event":"started""#);
    sandbox.run(&format!("cancel {id}")).success();
    lines += &watch.finish().success();

    let events: Vec<Value> = lines.lines().map(|line| line.parse().unwrap()).collect();
    assert!(events.iter().zip(1..).all(|(event, sequence)| event["sequence"] == sequence));
    assert_eq!(events.last().unwrap()["event"], "finished");
    assert_eq!(sandbox.run(&format!("watch {id} --format json")).success(), lines);
}

#[test]
fn a_watch_gives_up_in_the_end_and_says_how_to_go_on() {
    let (sandbox, mut daemon) = Sandbox::with_points(&crowded_points()).serve(&[]);
    let id = sandbox.submit(ENDLESS);
    let mut watch = sandbox.start(&format!("watch {id} --reconnect-for 0.2"));
    read_until(&mut watch.out, "worker");
    daemon.stop(Signal::SIGTERM);
    let run = watch.finish();
    assert_eq!(run.code, Some(1));
    assert_holds(&run.err, &["gave up", &format!("mostpoints result {id}")]);
}
