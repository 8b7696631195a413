//! What the table tells a planner.

use crate::sandbox::{Sandbox, TRAP, assert_holds};

#[track_caller]
fn check(flags: &str, words: &[&str]) {
    let sandbox = Sandbox::with_points(TRAP).file("old.csv", "x,y\n0,0\n");
    assert_holds(&sandbox.run(&format!("solve points.csv {flags}")).success(), words);
}

#[test]
fn the_table_says_how_much_where_and_what_each_further_disk_buys() {
    let points = "x,y,weight\n0,0,1500\n6,0,1000\n40,2.5,700.5\n90,0,99.5\n";
    let expected = "\
2 disks of radius 5 (in the unit of x and y) cover a weight of 3,200.5 out of 3,300 (97.0%).
This is proven best: no 2 disks cover more.

Disk     x    y  Covers   Adds  Margin
   1   3.0  0.0   2,500  2,500       2
   2  40.0  2.5   700.5  700.5       5

Adds: what it covers beyond the disks above it.
Margin: how far its centre can move and lose none of its points.

What each further disk buys, with all placed afresh:

Disks  Covered  Share    Gain  Best possible
    1    2,500  75.8%  +2,500  proven
    2  3,200.5  97.0%  +700.5  proven
";
    let table = Sandbox::with_points(points).run("solve points.csv -r 5 -m 2").success();
    assert_eq!(table, expected);
}

#[test]
fn an_unproven_answer_says_why_and_how_far_it_can_be_from_the_best() {
    check("-r 5 -m 2 --greedy", &["not proven best", "--greedy", "more than 26", "at most 26"]);
}

#[test]
fn existing_cover_is_told_apart_from_new() {
    check("-r 5 -m 1 --existing old.csv", &["1 new disk", "existing disks cover 6", "new add 14"]);
}

#[test]
fn a_target_says_what_is_proven_about_fewer_disks() {
    check("-r 5 --target 100%", &["100% is met with the fewest disks", "impossible with 1"]);
    check("-r 5 --target 100% --greedy", &["perhaps not with the fewest", "at least 2 disks"]);
    check("-r 5 --target 100% -m 1", &["100% is not met", "at least 2 disks"]);
    check("-r 5 --target 20% --existing old.csv", &["met without a new disk"]);
}

#[test]
fn spare_disks_and_a_tolerance_are_explained() {
    check("-r 5 -m 4", &["2 disks", "would add nothing"]);
    check("-r 5 -m 1 --tolerance 2%", &["grown by 2%", "no single disk of the size asked for"]);
}

#[test]
fn a_long_table_ends_with_its_summary_again() {
    let rows: String = (0..20).map(|at| format!("{},0\n", at * 1000)).collect();
    let table =
        Sandbox::with_points(&format!("x,y\n{rows}")).run("solve points.csv -r 1 -m 15").success();
    assert!(table.ends_with("(75.0%).\nThis is proven best: no 15 disks cover more.\n"), "{table}");
}

#[test]
fn the_earth_s_lengths_carry_their_unit() {
    let sandbox = Sandbox::with_points("lon,lat\n5,52\n");
    let table = sandbox.run("solve points.csv -r 2mi -m 1").success();
    assert_holds(&table, &["radius 3.218688 km", "1 of 1 point", "Longitude", "3.21 km"]);
}

#[test]
fn a_centre_as_printed_still_covers_its_points() {
    let sandbox = Sandbox::with_points("x,y\n0.1234567,0\n2000.1234565,0\n");
    assert_holds(&sandbox.run("solve points.csv -r 1000 -m 1").success(), &["1000.1234566"]);
}

#[test]
fn a_site_s_name_cannot_steer_the_terminal() {
    let sandbox = Sandbox::with_points(TRAP).file("sites.csv", "name,x,y\n\"a\x1b[2J\nb\",5,0\n");
    let run = sandbox.run("solve points.csv -r 5 -m 1 --sites sites.csv");
    assert!(!run.err.contains('\x1b'));
    assert_holds(&run.success(), &[r"a\u{1b}[2J\nb"]);
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let sandbox = Sandbox::new();
    for command in ["", "solve", "serve", "submit", "watch", "jobs", "result", "cancel", "delete"] {
        assert_holds(&sandbox.run(&format!("{command} --help")).success(), &["Example"]);
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_holds(&sandbox.run(&format!("completions {shell}")).success(), &["time-limit"]);
    }
}
