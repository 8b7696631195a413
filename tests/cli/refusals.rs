//! Bad input gets exit code 2 and a message that names the cause and the place.

use crate::sandbox::{ENDLESS, Sandbox, TRAP, crowded_points};

#[track_caller]
fn check(points: &str, flags: &str, words: &[&str]) {
    Sandbox::with_points(points).run(&format!("solve points.csv {flags}")).fails(2, words);
}

#[test]
fn a_bad_cell_is_named_with_its_file_and_row() {
    check("x,y\n1,1\n2,soon\n", "-r 1 -m 1", &["points.csv", "row 3", "soon"]);
    check("x,y,weight\n1,1,4\n2,2,-0.5\n", "-r 1 -m 1", &["row 3", "weight"]);
    check("lon,lat\n-33.9,151.2\n-33.8,151.1\n", "-r 1km -m 1", &["latitude"]);
    check("lon,lat\n", "-r 1km -m 1", &["point"]);
}

#[test]
fn a_no_data_coordinate_is_named_by_its_row_unless_it_has_no_weight() {
    let rows = "x,y,weight\n0,0,1\n1,0,1\n100,0,1\n200,0,1\n-3.4028235e38,-3.4028235e38,";
    check(&format!("{rows}1\n"), "-r 10 -m 1", &["row 6 of points.csv", "no-data"]);
    let answer = Sandbox::with_points(&format!("{rows}0\n")).solve("-r 10 -m 1");
    assert_eq!((&answer["covered_weight"], &answer["optimal"]), (&2.into(), &true.into()));
}

#[test]
fn a_bad_value_is_named_with_its_flag() {
    for (flags, words) in [
        ("--radius 0 -m 1", ["--radius", "above 0"]),
        ("--radius -2km -m 1", ["--radius", "above 0"]),
        ("--radius 3leagues -m 1", ["--radius", "km, mi"]),
        ("--radius 1e200 -m 1", ["--radius", "1e100"]),
        ("-r 1 --disks 0", ["--disks", "from 1"]),
        ("-r 1 --disks 2.5", ["--disks", "whole number"]),
        ("-r 1 --target 95", ["--target", "% sign"]),
        ("-r 1 -m 1 --gap 100%", ["--gap", "below 100%"]),
        ("-r 1 -m 1 --time-limit -5", ["--time-limit", "5m"]),
        ("--rectangle 4 -m 1", ["--rectangle", "18x7"]),
    ] {
        check(TRAP, flags, &words);
    }
}

#[test]
fn flags_that_do_not_combine_are_refused_by_name() {
    for (flags, words) in [
        ("-r 1", ["--disks", "--target"]),
        ("-m 1", ["--radius", "--rectangle"]),
        ("-r 1 --ellipse 2x1 -m 1", ["--radius", "--ellipse"]),
        ("-r 1 --angle 30 -m 1", ["--radius", "--angle"]),
        ("-r 1 -m 1 --greedy --gap 1%", ["--greedy", "--gap"]),
        ("-r 1km -m 1", ["--radius", "--crs"]),
        ("-r 1 -m 1 --priority 3", ["--priority", "--server"]),
    ] {
        check(TRAP, flags, &words);
    }
    check("lon,lat\n1,1\n", "--rectangle 2x1 -m 1", &["--rectangle", "plane"]);
    Sandbox::new().run("solve - --sites - -r 1 -m 1").fails(2, &["standard input"]);
}

#[test]
fn a_table_of_distances_refuses_what_needs_coordinates() {
    let sandbox = Sandbox::new().file("roads.csv", "site,point,distance\ns,p,1\n");
    for (flags, flag) in [
        ("--ellipse 2x1", "--ellipse"),
        ("-r 1 --tolerance 1%", "--tolerance"),
        ("-r 1 --format geojson", "geojson"),
        ("-r 1km", "--radius"),
    ] {
        sandbox.run(&format!("solve --distances roads.csv -m 1 {flags}")).fails(2, &[flag]);
    }
}

#[test]
fn a_target_out_of_reach_names_the_share_and_the_rows() {
    let sandbox = Sandbox::with_points(TRAP).file("sites.csv", "x,y\n5,0\n");
    let run = sandbox.run("solve points.csv -r 5 --sites sites.csv --target 90%");
    let rows = r#"row 4 ("Cedar"), row 5 ("Damson") of points.csv"#;
    assert!(!run.fails(2, &["--target", "50%", rows]).contains("index"));

    let sandbox = Sandbox::new().file("roads.csv", "site,point,distance\ns,near,1\ns,far,9\n");
    sandbox.run("solve --distances roads.csv -r 5 --target 100%").fails(2, &[r#"reach: "far""#]);
}

#[test]
fn a_job_past_a_limit_is_refused_with_the_limit_s_name() {
    let sandbox = Sandbox::with_points(TRAP).variable("MOSTPOINTS_MAX_POINTS", "3");
    sandbox.run("solve points.csv -r 5 -m 1").fails(2, &["max_points"]);
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_the_search() {
    let sandbox = Sandbox::with_points(&crowded_points());
    for flags in ["--report no/such/folder.html", "--assignments .", "--assignments -"] {
        let flag = flags.split(' ').next().unwrap();
        sandbox.run(&format!("solve {ENDLESS} {flags}")).fails(2, &[flag]);
    }
}

#[test]
fn a_refused_command_leaves_every_file_as_it_was() {
    let sandbox = Sandbox::with_points(TRAP).file("old.html", "last week's");
    sandbox.run("solve points.csv -r 5 -m 1 --assignments ./points.csv").fails(2, &["overwrite"]);
    sandbox.run("solve points.csv -r 5 -m 1 --assignments a --report a").fails(2, &["overwrite"]);
    sandbox
        .run("solve lost.csv -r 5 -m 1 --assignments a --report old.html")
        .fails(2, &["lost.csv"]);
    assert_eq!([sandbox.read("points.csv"), sandbox.read("old.html")], [TRAP, "last week's"]);
    assert!(!sandbox.path().join("a").exists());
}

#[test]
fn bad_settings_stop_the_daemon_as_bad_input() {
    Sandbox::new().run("serve --listen 127.0.0.1:0 --workers none").fails(2, &["workers"]);
}
