//! The formats that programs read, and the per-point output.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox, TRAP, assert_holds, csv_rows};

#[test]
fn json_has_the_contract_s_keys_and_whole_numbers_without_a_fraction() {
    let sandbox = Sandbox::with_points(TRAP);
    let text = sandbox.run("solve points.csv -r 6 -m 1 --format json").success();
    assert!(!text.contains(".0,"), "{text}");
    let mut answer: Value = serde_json::from_str(&text).unwrap();
    let margin = answer["disks"][0].as_object_mut().unwrap().shift_remove("margin").unwrap();
    assert!((margin.as_f64().unwrap() - 1.0).abs() < 1e-6);
    let expected = json!({
        "points": 4, "total_weight": 26, "covered_weight": 14, "existing_weight": 0,
        "upper_bound": 14, "optimal": true, "stop_reason": "proven",
        "space": "plane", "unit": "input", "shape": {"kind": "disk", "radius": 6},
        "disks": [{"disk": 1, "x": 15, "y": 0, "covered_weight": 14, "added_weight": 14}],
        "iterations": [{"disks": 1, "covered_weight": 14, "upper_bound": 14, "optimal": true}],
        "warnings": [],
    });
    assert_eq!(answer, expected);
}

#[test]
fn disks_come_back_in_longitude_and_latitude_and_in_the_file_s_own_system() {
    // On zone 31's central meridian, 3° east.
    let sandbox = Sandbox::with_points("x,y\n500000,5000000\n500000,5000600\n");
    let answer = sandbox.solve("--crs EPSG:32631 -r 1km -m 1");
    assert_eq!((&answer["crs"], &answer["unit"]), (&json!("EPSG:32631"), &json!("m")));
    let near = |key: &str, expected: f64, by: f64| {
        assert!((answer["disks"][0][key].as_f64().unwrap() - expected).abs() < by, "{answer:#}");
    };
    near("lon", 3.0, 1e-6);
    near("lat", 45.156, 1e-3);
    near("x", 500_000.0, 0.01);
    near("y", 5_000_300.0, 0.01);
    let table = sandbox.run("solve points.csv --crs EPSG:32631 -r 1km -m 1").success();
    assert_holds(&table, &["Longitude", "5000300", "EPSG:32631"]);
}

/// The rings of the first disk's outline.
fn outline(points: &str, flags: &str) -> Vec<Vec<[f64; 2]>> {
    let line = format!("solve points.csv {flags} -m 1 --format geojson");
    let collection = Sandbox::with_points(points).run(&line).json();
    let [centre, outline] = &collection["features"].as_array().unwrap()[..] else { panic!() };
    assert_eq!(centre["geometry"]["type"], "Point");
    assert_eq!(outline["properties"]["disk"], centre["properties"]["disk"]);
    let polygons = outline["geometry"]["coordinates"].as_array().unwrap();
    polygons.iter().map(|rings| serde_json::from_value(rings[0].clone()).unwrap()).collect()
}

#[test]
fn geojson_cuts_a_circle_at_the_antimeridian() {
    let rings = outline("lon,lat\n179.9,-17\n", "-r 50km");
    assert_eq!(rings.len(), 2);
    for ring in rings {
        assert_eq!(ring.first(), ring.last());
        assert!(ring.iter().any(|[lon, _]| lon.abs() == 180.0));
        assert!(ring.iter().all(|[lon, _]| (lon - ring[0][0]).abs() < 1.0));
    }
}

#[test]
fn geojson_closes_a_circle_round_a_pole_along_the_map_s_edge() {
    let rings = outline("lon,lat\n10,-89.9\n", "-r 50km");
    assert!(rings[0].contains(&[180.0, -90.0]) && rings[0].contains(&[-180.0, -90.0]));
}

#[test]
fn geojson_turns_a_rectangle_as_the_solver_did() {
    let ring = &outline("x,y\n10,20\n", "--rectangle 6x2 --angle 90")[0];
    let rounded: Vec<_> = ring.iter().map(|corner| corner.map(f64::round)).collect();
    assert_eq!(rounded, [[9.0, 23.0], [9.0, 17.0], [11.0, 17.0], [11.0, 23.0], [9.0, 23.0]]);
}

#[test]
fn no_csv_cell_can_become_a_formula() {
    let sandbox = Sandbox::with_points("id,x,y\n@cmd,-3,0\n-12,-4,0\n")
        .file("sites.csv", "name,x,y\n\"=SUM(A1,A2)\",-3,0\n");
    let line = "solve points.csv -r 2 -m 1 --sites sites.csv --format csv --assignments who.csv";
    let disk = &csv_rows(&sandbox.run(line).success())[0];
    assert_eq!([&disk["site"], &disk["x"], &disk["radius"]], ["'=SUM(A1,A2)", "-3", "2"]);
    let rows = csv_rows(&sandbox.read("who.csv"));
    assert_eq!(
        [&rows[0]["id"], &rows[1]["id"], &rows[1]["site"]],
        ["'@cmd", "-12", "'=SUM(A1,A2)"]
    );
}

#[test]
fn the_disks_of_one_run_serve_as_the_existing_disks_of_the_next() {
    let sandbox = Sandbox::with_points("x,y,weight\n500000,5000000,5\n520000,5000000,3\n");
    for (system, columns) in
        [("--crs plane", ""), ("--crs EPSG:32631", "--existing-coordinates x,y")]
    {
        let flags = format!("{system} -r 1000 -m 1");
        let disks = sandbox.run(&format!("solve points.csv {flags} --format csv")).success();
        std::fs::write(sandbox.path().join("built.csv"), disks).unwrap();
        let next = sandbox.solve(&format!("{flags} --existing built.csv {columns}"));
        assert_eq!([&next["existing_weight"], &next["covered_weight"]], [5, 8]);
    }
}

#[test]
fn each_point_keeps_its_id_and_gets_its_disk_and_distance() {
    let points = "id,x,y,weight\n007,0,0,1\nb,20,0,4\nc,26,0,5\nd,90,0,2\n";
    let sandbox = Sandbox::with_points(points).file("old.csv", "name,x,y\nOld mill,0,2\n");
    sandbox.solve("-r 5 -m 1 --existing old.csv --assignments who.csv");
    let expected = "\
id,status,disk,site,distance,weight,x,y
007,existing,E1,Old mill,2,1,0,0
b,new,1,,3,4,20,0
c,new,1,,3,5,26,0
d,uncovered,,,,2,90,0
";
    assert_eq!(sandbox.read("who.csv"), expected);
}

#[test]
fn points_without_ids_are_numbered_with_a_warning_if_rows_were_skipped() {
    let sandbox = Sandbox::with_points("x,y,weight\n1000,0,1\n,,4\n2000,0,2\n");
    let run = sandbox.run("solve points.csv -r 1 -m 1 --assignments who.csv");
    assert_holds(&run.err, &["--id"]);
    let rows = csv_rows(&sandbox.read("who.csv"));
    assert_eq!([&rows[1]["id"], &rows[1]["status"]], ["2", "new"]);
}

#[test]
fn ids_that_repeat_anywhere_draw_a_warning_about_the_join() {
    let warnings = |count: usize, last: &str| {
        let rows: String = (0..count).map(|id| format!("p{id},0,0\n")).collect();
        let sandbox = Sandbox::with_points(&format!("id,x,y\n{rows}{last},0,0\n"));
        sandbox.run("solve points.csv -r 1 -m 1 --greedy --assignments who.csv").err
    };
    assert_holds(&warnings(300, "p7"), &["ids repeat", "\"p7\"", "--id"]);
    // More than are held in memory.
    assert_holds(&warnings(530_000, "p7"), &["ids repeat, so"]);
    let said = warnings(530_000, "new");
    assert!(said.contains("Read 530001 points") && !said.contains("repeat"), "{said}");
}

#[test]
fn the_example_s_names_are_safe_to_join_on() {
    let towns = csv_rows(include_str!("../../examples/towns.csv"));
    let names: std::collections::HashSet<_> = towns.iter().map(|town| &town["name"]).collect();
    assert_eq!(names.len(), towns.len());
}

#[test]
fn a_table_of_distances_gives_each_point_its_site_and_the_table_s_distance() {
    let sandbox = Sandbox::new().file("roads.csv", "site,point,distance\ns,near,1.5\ns,far,9\n");
    sandbox.run("solve --distances roads.csv -r 5 -m 1 --assignments who.csv").success();
    let expected = "id,status,disk,site,distance,weight\nnear,new,1,s,1.5,1\nfar,uncovered,,,,1\n";
    assert_eq!(sandbox.read("who.csv"), expected);
}

#[test]
fn a_report_holds_names_only_as_text() {
    let name = "</script><img src=x>";
    let sandbox = Sandbox::with_points(&format!("name,x,y\n{name},0,0\n"));
    sandbox.solve("-r 1 -m 1 --sites points.csv --report map.html");
    let page = sandbox.read("map.html");
    assert!(!page.contains("<img"));
    assert_holds(&page, &["&lt;/script&gt;&lt;img src=x&gt;", "default-src 'none'"]);
}

#[test]
fn a_closed_pipe_is_no_failure_and_the_files_are_still_written() {
    let sandbox = Sandbox::new();
    for format in ["table", "json", "geojson", "csv"] {
        let line = format!("solve - -r 5 -m 2 --format {format} --assignments {format}.csv");
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&line);
        command.stdin(Stdio::piped()).stdout(writer.try_clone().unwrap()).stderr(writer);
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(TRAP.as_bytes()).unwrap();
        Run::from(child.wait_with_output().unwrap()).success();
        assert_eq!(csv_rows(&sandbox.read(&format!("{format}.csv"))).len(), 4);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure_that_still_prints_the_answer() {
    let run = Sandbox::with_points(TRAP).run("solve points.csv -r 5 -m 2 --assignments /dev/full");
    assert_eq!(run.code, Some(1));
    assert_holds(&run.err, &["cannot write", "/dev/full"]);
    assert_holds(&run.out, &["proven best"]);
}

#[test]
fn stats_go_to_standard_error_and_leave_the_answer_as_it_is() {
    let (sandbox, _daemon) = Sandbox::with_points(TRAP).serve(&[]);
    let job = sandbox.submit("points.csv -r 6 -m 2");
    let plain = sandbox.run(&format!("result {job} --format json"));
    assert!(!plain.err.contains("Technique"), "{}", plain.err);
    let plain = plain.success();
    for command in [format!("result {job}"), "solve points.csv -r 6 -m 2".into()] {
        let run = sandbox.run(&format!("{command} --format json --stats"));
        assert_holds(&run.err, &["Columns", "Pivots", "Nodes", "Bound gained", "Effort", "held"]);
        let line = run.err.lines().find_map(|line| line.strip_prefix("master simplex")).unwrap();
        let pivots = line.split_whitespace().nth(2).unwrap();
        assert!(pivots.parse::<u32>().unwrap() > 0, "{}", run.err);
        assert_eq!(run.success(), plain);
    }
}
