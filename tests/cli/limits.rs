//! Capacities, costs, radii of their own, spacing and the smallest radius.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, TRAP, assert_holds, csv_rows};

const THREE: &str = "x,y,weight\n0,0,10\n100,0,6\n200,0,6\n";
const PRICED: &str = "name,x,y,cost\nDear,0,0,2\nMid,100,0,1\nEnd,200,0,1\n";
const COSTS: &str = "-r 1 --sites sites.csv --sites-cost cost";
const SQUARE: &str = "x,y\n0,0\n0,1\n1,0\n1,1\n";

fn priced() -> Sandbox {
    Sandbox::with_points(THREE).file("sites.csv", PRICED)
}

fn table(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.run(&format!("solve points.csv {flags}")).success()
}

/// Some keys of an object.
fn pick(object: &Value, keys: &str) -> Value {
    keys.split(' ').map(|key| object[key].clone()).collect()
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

#[test]
fn a_budget_buys_two_cheap_sites_over_a_dear_one() {
    let answer = priced().solve(&format!("{COSTS} --budget 2"));
    assert_eq!(pick(&answer, "covered_weight cost budget optimal"), json!([12, 2, 2, true]));
    assert_eq!(each(&answer["disks"], "cost"), json!([1, 1]));
    let steps = answer["iterations"].as_array().unwrap();
    assert_eq!(
        pick(steps.last().unwrap(), "step budget cost disks"),
        json!([steps.len(), 2, 2, 2])
    );
    assert_eq!(priced().solve(&format!("{COSTS} --budget 2 -m 1"))["covered_weight"], 10);
    assert_holds(
        &table(&priced(), &format!("{COSTS} --budget 2")),
        &[
            "The cost is 2, of a budget of 2.",
            "no disks on the allowed sites within the budget cover more",
        ],
    );
}

#[test]
fn costs_without_a_budget_or_a_target_are_only_reported() {
    let answer = priced().solve(&format!("{COSTS} -m 1"));
    assert_eq!(pick(&answer, "covered_weight cost cost_lower_bound"), json!([10, 2, null]));
}

#[test]
fn a_target_is_reached_by_the_cheapest_sites_and_not_by_the_fewest() {
    let sandbox = priced().file("sites.csv", &PRICED.replace("0,0,2", "0,0,5"));
    let flags = format!("{COSTS} --target 45%");
    let answer = sandbox.solve(&flags);
    assert_eq!(pick(&answer, "covered_weight cost cost_lower_bound"), json!([12, 2, 2]));
    assert_eq!(answer["target"], json!({"share": 0.45, "reached": true, "cheapest": true}));
    let text = table(&sandbox, &flags);
    assert!(text.contains("is met at the lowest cost") && !text.contains("fewest"), "{text}");

    assert_eq!(sandbox.solve(&format!("{flags} -m 1"))["cost"], 5);
    let short = format!("{flags} --budget 1");
    assert_eq!(pick(&sandbox.solve(&short)["target"], "reached cheapest"), json!([false, false]));
    assert_holds(&table(&sandbox, &short), &["is not met: it is proven out of reach"]);
}

#[test]
fn an_answer_without_its_proof_is_called_neither_cheapest_nor_smallest() {
    let mut sandbox = Sandbox::new();
    for name in ["towns.csv", "plots.csv"] {
        let path = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
        sandbox = sandbox.file(name, &std::fs::read_to_string(path).unwrap());
    }
    // The best cost is 404, and the best radius 53,534.9 m.
    for (flags, proof, bound, best) in [
        ("-r 20km --sites-cost cost --target 50%", "cheapest", "cost_lower_bound", 404.0),
        ("-r smallest -m 5 --target 90%", "smallest", "radius_lower_bound", 53_534.9),
    ] {
        let input = "towns.csv --weight population --earth wgs84 --sites plots.csv";
        let command = format!("solve {input} {flags} --greedy");
        let answer = sandbox.run(&format!("{command} --format json")).json();
        assert_eq!([&answer["optimal"], &answer["target"][proof]], [false, false], "{answer}");
        assert!(answer[bound].as_f64().unwrap() <= best, "{answer}");
        assert_holds(&sandbox.run(&command).success(), &["is met, but perhaps not at the"]);
    }
}

#[test]
fn an_existing_disk_has_its_own_size() {
    let sandbox = Sandbox::with_points("x,y,weight\n0,0,10\n4,0,20\n50,0,25\n")
        .file("open.csv", "x,y,radius\n0,0,5\n");
    let flags = "--existing open.csv --existing-radius radius -r 1 -m 1";
    assert_eq!(pick(&sandbox.solve(flags), "covered_weight existing_weight"), json!([55, 30]));
    let wide = sandbox.file("open.csv", "x,y,radius\n0,0,50\n");
    assert_holds(&table(&wide, flags), &["The existing disks cover a weight of 55"]);
}

#[test]
fn every_output_gives_each_disk_its_own_radius() {
    let sandbox = Sandbox::with_points(TRAP).file("sites.csv", "x,y,reach\n10,0,10\n30,0,2\n");
    let flags = "--sites sites.csv --sites-radius reach -m 2";
    let answer = sandbox.solve(flags);
    assert_eq!(pick(&answer, "covered_weight shape"), json!([26, {"kind": "disk"}]));
    assert_eq!(each(&answer["disks"], "radius"), json!([10, 2]));
    assert_holds(&table(&sandbox, flags), &["2 disks of radius 2 to 10", "Radius"]);

    // The common radius is for the existing disks alone.
    let sandbox = sandbox.file("open.csv", "x,y\n0,99\n");
    let flags = format!("{flags} --existing open.csv -r 7 --format");
    let rows = csv_rows(&table(&sandbox, &format!("{flags} csv")));
    assert_eq!([&rows[0]["radius"], &rows[1]["radius"]], ["10", "2"]);
    let map = sandbox.run(&format!("solve points.csv {flags} geojson")).json();
    let east = |at: usize| &map["features"][at]["geometry"]["coordinates"][0][0][0];
    assert_eq!([east(1), east(3)], [&json!([20.0, 0.0]), &json!([32.0, 0.0])]);
}

#[test]
fn ten_people_in_one_place_fill_two_disks_of_four() {
    let sandbox = Sandbox::with_points(&format!("x,y\n{}", "1,1\n".repeat(10)));
    let flags = "--capacity 4 -r 1 -m 2";
    let answer = sandbox.solve(flags);
    assert_eq!(pick(&answer, "covered_weight upper_bound capacity"), json!([8, 8, 4]));
    assert_eq!(each(&answer["disks"], "load"), json!([4, 4]));
    assert_holds(&table(&sandbox, flags), &["each with a capacity of 4, serve 8 of 10 points"]);
}

#[test]
fn assignments_have_a_row_for_each_share_and_for_what_is_left() {
    let points = "id,x,y,weight\nnobody,0,0,0\ntown,0,0,10\nfarm,50,0,1\n";
    let sandbox = Sandbox::with_points(points).file("open.csv", "name,x,y,beds\nOld,1,0,3\n");
    let flags = "--capacity 5 --existing open.csv --existing-capacity beds -r 2 -m 1";
    let answer = sandbox.solve(&format!("{flags} --assignments who.csv"));
    assert_eq!(pick(&answer, "covered_weight existing_loads"), json!([8, [3]]));
    let rows = csv_rows(&sandbox.read("who.csv"));
    let keys = ["id", "status", "disk", "weight", "share"];
    let mut lines: Vec<_> = rows.iter().map(|row| keys.map(|key| &*row[key]).join(" ")).collect();
    lines[1..3].sort();
    let expected = [
        "nobody uncovered  0 1",
        "town existing E1 10 0.3",
        "town new 1 10 0.5",
        "town uncovered  10 0.2",
        "farm uncovered  1 1",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn sites_keep_their_distance_from_each_other_and_from_existing_disks() {
    let sandbox = Sandbox::with_points(TRAP).file("open.csv", "x,y\n15,3\n");
    let weight = |flags| {
        sandbox.solve(&format!("--sites points.csv -r 1 -m 2 {flags}"))["covered_weight"].clone()
    };
    assert_eq!(weight("--min-spacing 10"), 14);
    assert_eq!(weight("--min-spacing 10.5"), 13);
    assert_eq!(weight("--min-spacing 10 --existing open.csv"), 12);
}

#[test]
fn two_disks_go_round_a_square_s_corners_with_half_its_side() {
    let (sandbox, flags) = (Sandbox::with_points(SQUARE), "-r smallest --target 100%");
    let answer = sandbox.solve(&format!("{flags} -m 2"));
    let (radius, bound) = (&answer["shape"]["radius"], &answer["radius_lower_bound"]);
    assert!((0.499_999_999..0.500_000_1).contains(&radius.as_f64().unwrap()), "{answer}");
    assert!((0.499_999_9..=0.5).contains(&bound.as_f64().unwrap()), "{answer}");
    assert_eq!(answer["target"], json!({"share": 1, "reached": true, "smallest": true}));
    assert_holds(
        &table(&sandbox, &format!("{flags} -m 2")),
        &["radius 0.5", "smallest radius, proven"],
    );

    assert_eq!(sandbox.solve(&format!("{flags} -m 4"))["shape"]["radius"], 0);
    assert_holds(&table(&sandbox, &format!("{flags} -m 4")), &["met at a radius of 0"]);
}

#[test]
fn the_smallest_radius_of_a_table_is_one_of_its_distances() {
    let roads = "site,point,distance\na,p,1\na,q,70\nb,p,40\nb,q,30\n";
    let sandbox = Sandbox::new().file("roads.csv", roads);
    let command = "solve --distances roads.csv -r smallest --target 100% --format json -m";
    let radius =
        |disks| sandbox.run(&format!("{command} {disks}")).json()["shape"]["radius"].clone();
    assert_eq!([radius(1), radius(2)], [40, 30]);
}

#[test]
fn from_keeps_the_limits_that_are_not_given() {
    let (sandbox, _daemon) = priced().serve(&[]);
    let id =
        sandbox.submit(&format!("points.csv {COSTS} --budget 2 --capacity 8 --min-spacing 150"));
    let again = |flags| sandbox.run(&format!("solve --from {id} {flags} --format json")).json();
    assert_eq!(
        pick(&again(""), "covered_weight budget capacity min_spacing"),
        json!([8, 2, 8, 150])
    );
    for (flags, weight) in [("--budget 4", 14), ("--capacity 9", 9), ("--min-spacing 0", 12)] {
        assert_eq!(again(flags)["covered_weight"], weight, "{flags}");
    }
    assert_eq!(again("-r smallest --target 100% --capacity 22")["shape"]["radius"], 100);
    sandbox.run(&format!("solve --from {id} --sites-cost cost")).fails(2, &["--sites-cost"]);
    sandbox.run(&format!("solve --from {id} --budget 0.5")).fails(2, &["buys nothing"]);
}

#[test]
fn watch_and_jobs_tell_of_money_and_of_the_radius() {
    let (sandbox, _daemon) = priced().serve(&[]);
    let id = sandbox.submit(&format!("points.csv {COSTS} --budget 2"));
    assert_holds(&sandbox.run(&format!("watch {id}")).success(), &["budget 2, 2 disks for 2: 12"]);
    let events = sandbox.run(&format!("watch {id} --format json")).success();
    let events: Vec<Value> =
        events.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut steps = events.iter().filter(|event| event["event"] == "iteration");
    assert!(steps.any(|it| it["step"].is_u64() && pick(it, "budget cost") == json!([2, 2])));
    assert_eq!(pick(events.last().unwrap(), "budget cost"), json!([2, 2]));

    let id = sandbox.submit("points.csv --sites sites.csv -r smallest -m 1 --target 100%");
    assert_holds(&sandbox.run(&format!("watch {id}")).success(), &["radius 100, at least"]);
    let newest = &sandbox.run("jobs --format json").json()["jobs"][0];
    assert_eq!(
        pick(newest, "smallest_radius shape"),
        json!([true, {"kind": "disk", "radius": 100}])
    );
    assert_holds(&sandbox.run("jobs").success(), &["budget 2", " 100 "]);
}

#[test]
fn a_job_without_limits_has_none_of_their_keys() {
    let sandbox = Sandbox::with_points(TRAP);
    let text =
        sandbox.solve("-r 5 -m 2 --assignments who.csv").to_string() + &sandbox.read("who.csv");
    for word in ["cost", "budget", "capacity", "load", "step", "spacing", "share", "lower_bound"] {
        assert!(!text.contains(word), "{word} is in {text}");
    }
}

#[test]
fn limits_that_do_not_combine_are_refused_by_name() {
    let sandbox = priced().file("roads.csv", "site,point,distance\nDear,p,1\n");
    let (smallest, roads) = ("-r smallest -m 1 --target 90%", "--distances roads.csv");
    for (flags, words) in [
        ("-r 1 --budget 2", ["--budget", "--sites-cost"]),
        ("-r 1 -m 1 --sites-cost cost", ["required", "--sites <FILE>"]),
        ("-r 1 -m 1 --existing-capacity cost", ["required", "--existing <FILE>"]),
        ("-r 1 -m 1 --capacity 0", ["--capacity", "above 0"]),
        (&format!("{COSTS} --budget -1"), ["--budget", "negative"]),
        (
            &format!("{COSTS} --budget 0.5"),
            ["row 3 (\"Mid\") of sites.csv, column \"cost\"", "buys nothing"],
        ),
        ("-r 1 -m 1 --min-spacing 5", ["--min-spacing", "free disks"]),
        ("-r 1 -m 1 --sites sites.csv --min-spacing 5km", ["--min-spacing", "has a unit"]),
        (&format!("{roads} -r 1 -m 1 --min-spacing 5"), ["--min-spacing", "--distances"]),
        (
            "--ellipse 2x1 -m 1 --sites sites.csv --sites-radius cost",
            ["--ellipse", "--sites-radius"],
        ),
        ("-r smallest -m 1", ["--radius smallest", "needs a target"]),
        ("-r smallest --target 90%", ["--radius smallest", "number of disks"]),
        (
            &format!("{smallest} --sites sites.csv --sites-radius cost"),
            ["smallest", "--sites-radius"],
        ),
        (
            &format!("{roads} {smallest} --existing sites.csv --existing-radius cost"),
            ["smallest", "--existing-radius"],
        ),
    ] {
        sandbox.run(&format!("solve points.csv {flags}")).fails(2, &words);
    }
}
