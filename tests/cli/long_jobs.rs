//! `--from`, `result --now`, short ids and the table of jobs.

use nix::sys::signal::Signal;
use serde_json::json;

use crate::sandbox::{ENDLESS, Sandbox, TRAP, assert_holds, crowded_points, csv_rows, read_until};

#[test]
fn from_keeps_every_flag_that_is_not_given_and_needs_no_file() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let flags =
        "--rectangle 10x1 --angle 180 -m 2 --greedy --label a=b --priority 3 --request-id x";
    let id = sandbox.submit(&format!("points.csv {flags}"));
    std::fs::remove_file(sandbox.path().join("points.csv")).unwrap();
    let again = |flags| sandbox.run(&format!("solve --from {id} {flags} --format json")).json();

    assert_eq!(again(""), sandbox.run(&format!("result {id} --format json")).json());
    let newest = &sandbox.run("jobs --format json").json()["jobs"][0];
    assert_eq!([&newest["labels"], &newest["priority"]], [&json!({"a": "b"}), &json!(3)]);
    assert!(newest["id"] != id && newest.get("request_id").is_none());
    for (flags, weight) in
        [("", 20), ("--gap 0", 26), ("-m 1", 14), ("-r 15 -m 1", 26), ("--angle 90", 14)]
    {
        assert_eq!(again(flags)["covered_weight"], weight, "{flags}");
    }
    assert_eq!(again("--ellipse 30x1")["shape"]["angle"], 180);
}

#[test]
fn from_refuses_the_flags_of_files_and_what_the_job_cannot_answer() {
    let table = "site,point,distance\na,p,4\na,q,9\n";
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).file("far.csv", table).serve(&[]);
    let (id, sets) =
        (sandbox.submit("points.csv -r 5 -m 2"), sandbox.submit("--distances far.csv -r 5 -m 1"));
    for (id, flags, word) in [
        (&id, "points.csv -r 5 -m 1", "--from"),
        (&id, "--sites points.csv", "--sites"),
        (&id, "--weight weight", "--weight"),
        (&id, "-r 5km", "has a unit"),
        (&id, "--angle 5", "--angle"),
        (&sets, "-r 9", "--radius: the earlier job holds only the distances up to 5"),
        (&sets, "--format geojson", "needs coordinates"),
        (&"ffffffff".to_owned(), "", "no job"),
    ] {
        sandbox.run(&format!("solve --from {id} {flags}")).fails(2, &[word]);
    }
    assert_eq!(sandbox.run("jobs --format json").json()["jobs"].as_array().unwrap().len(), 2);
}

#[test]
fn result_now_gives_every_output_of_a_running_job_and_says_when_there_is_none() {
    let flags = ["--workers=1", "--turn=1h", "--max-attempts=1"];
    let (sandbox, mut daemon) = Sandbox::with_points(&crowded_points()).serve(&flags);
    let id = sandbox.submit(ENDLESS);
    read_until(&mut sandbox.start(&format!("watch {id}")).out, "3 disks");
    let now = format!("result {id} --now --format json --assignments who.csv --report map.html");
    let answer = sandbox.run(&now).json();
    assert_eq!([&answer["stop_reason"], &answer["optimal"]], [&json!("unfinished"), &json!(false)]);
    let covered =
        csv_rows(&sandbox.read("who.csv")).into_iter().filter(|row| row["status"] == "new");
    assert_eq!(answer["covered_weight"], covered.count());
    assert_holds(&sandbox.read("map.html"), &["the search has not finished"]);

    let waiting = sandbox.submit(ENDLESS);
    sandbox
        .run(&format!("result {waiting} --now"))
        .fails(1, &["number 1 in the queue", "no answer"]);

    daemon.stop(Signal::SIGKILL);
    let (sandbox, _daemon) = sandbox.serve(&["--max-attempts=1"]);
    let run = sandbox.run(&format!("result {id} --format json"));
    assert_holds(&run.err, &["warning: the job failed", "max_attempts"]);
    let kept = run.json();
    assert_eq!(kept["stop_reason"], "max_attempts");
    assert!(kept["covered_weight"].as_f64() >= answer["covered_weight"].as_f64());
}

#[test]
fn every_command_takes_the_start_or_the_end_of_an_id_unless_it_fits_several() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let [id, other] = [(); 2].map(|()| sandbox.submit("points.csv -r 5 -m 2"));
    for short in [&id[28..], &id[..30].to_uppercase()] {
        for command in ["watch", "result", "result --now", "submit --from", "cancel"] {
            sandbox.run(&format!("{command} {short}")).success();
        }
    }
    sandbox.run(&format!("delete {}", &id[..4])).fails(2, &["fits several jobs"]);
    sandbox.run("delete %").fails(2, &["no job"]);
    sandbox.run(&format!("delete {}", &id[28..])).success();
    sandbox.run(&format!("result {id}")).fails(2, &["no job"]);
    sandbox.run(&format!("result {other}")).success();
}

#[test]
fn the_table_of_jobs_fits_sixty_columns_and_tells_the_radius_the_time_left_and_why_each_stopped() {
    let towns = "lon,lat,weight\n4.9,52.4,1234567890123\n6.5,53.2,7\n";
    let sandbox = Sandbox::with_points(&crowded_points()).file("towns.csv", towns);
    let (sandbox, _daemon) = sandbox.variable("COLUMNS", "").serve(&["--workers=1", "--turn=1h"]);
    let label = format!("--label note={}", "長".repeat(99));
    for job in [
        format!("towns.csv -r 12.345678km --target 99.5% {label}"),
        format!("{ENDLESS} --time-limit 0.2"),
    ] {
        sandbox.run(&format!("solve {job}")).success();
    }
    for _ in 0..2 {
        sandbox.submit(&format!("{ENDLESS} --time-limit 3h"));
    }
    let table = sandbox.run("jobs").success();
    assert!(table.lines().all(|line| console::measure_text_width(line) <= 60), "{table}");
    assert_holds(&table, &["12.35 km", "proven", "time limit", "3h left", "note=長"]);
    let wide = sandbox.variable("COLUMNS", "400").run("jobs").success();
    assert_holds(&wide, &["1,234,567,890,123", "Age", "Labels"]);
}
