//! Small problems whose answers can be worked out by hand.

use serde_json::json;

use crate::sandbox::{Sandbox, TRAP, assert_holds};

/// Four points at one place, three at a second and one at a third, all far apart.
const VILLAGES: &str = "x,y\n1,1\n1,1\n1,1\n1,1\n50,1\n50,1\n50,1\n99,1\n";

/// Asserts the proven weight and the number of disks.
#[track_caller]
fn check_in(sandbox: &Sandbox, flags: &str, weight: f64, disks: usize) {
    let answer = sandbox.solve(flags);
    assert_eq!(answer["covered_weight"].as_f64(), Some(weight), "{answer:#}");
    assert_eq!(answer["upper_bound"], answer["covered_weight"], "{answer:#}");
    assert_eq!(answer["optimal"], true);
    assert_eq!(answer["disks"].as_array().unwrap().len(), disks, "{answer:#}");
}

#[track_caller]
fn check(points: &str, flags: &str, weight: f64, disks: usize) {
    check_in(&Sandbox::with_points(points), flags, weight, disks);
}

#[test]
fn distant_points_take_a_disk_each() {
    check("x,y\n-7,2\n", "-r 3 -m 1", 1.0, 1);
    check("x,y\n0,0\n0,40\n0,80\n0,120\n", "-r 3 -m 3", 3.0, 3);
}

#[test]
fn a_point_under_two_disks_counts_once() {
    check("x,y\n1,0\n1,6\n1,12\n", "-r 3 -m 2", 3.0, 2);
}

#[test]
fn no_disk_is_placed_that_adds_nothing() {
    check(VILLAGES, "-r 2 -m 9", 8.0, 3);
}

#[test]
fn decimals_typed_a_diameter_apart_share_a_disk_and_a_hair_further_do_not() {
    check("x,y\n0,0.7\n0,1.3\n", "-r 0.3 -m 1", 2.0, 1);
    check("x,y\n612345.1,4812345.2\n612345.6,4812346.4\n", "-r 0.65 -m 1", 2.0, 1);
    check("x,y\n0,0.7\n0,1.3000001\n", "-r 0.3 -m 1", 1.0, 1);
}

#[test]
fn every_point_on_a_rim_counts() {
    let rim = "x,y\n13,0\n12,5\n5,12\n0,13\n-5,12\n-12,5\n-13,0\n-5,-12\n0,-13\n12,-5\n";
    check(rim, "-r 13 -m 1", 10.0, 1);
}

#[test]
fn ties_on_a_lattice_are_proven() {
    // A disk of radius 2 holds at most a plus sign of five, and four such fit side by side.
    let rows: String = (0..36).map(|at| format!("{},{}\n", at % 6 * 2, at / 6 * 2)).collect();
    check(&format!("x,y\n{rows}"), "-r 2 -m 4", 20.0, 4);
}

#[test]
fn the_best_pair_can_lack_the_best_single_disk_which_greedy_misses() {
    check(TRAP, "-r 5 -m 2", 26.0, 2);
    let greedy = Sandbox::with_points(TRAP).solve("-r 5 -m 2 --greedy");
    assert_eq!((&greedy["covered_weight"], &greedy["optimal"]), (&json!(20), &json!(false)));
    assert!(greedy["upper_bound"].as_f64().unwrap() >= 26.0);
}

#[test]
fn weights_decide_and_stay_exact_from_decimals_to_trillions() {
    check("x,y,weight\n0,0,2\n1,0,2\n0,1,2\n40,0,7\n", "-r 2 -m 1", 7.0, 1);
    check("x,y,weight\n0,0,0.7\n1,0,0.1\n40,0,0.79\n", "-r 2 -m 1", 0.8, 1);
    let vast = "x,y,weight\n0,0,2500000000000\n1,0,2500000000001\n40,0,5000000000000\n";
    check(vast, "-r 2 -m 1", 5_000_000_000_001.0, 1);
}

#[test]
fn on_the_earth_a_bare_radius_is_metres_and_units_convert() {
    // 22,239 m apart.
    let pair = "lon,lat\n30,10\n30,10.2\n";
    for enough in ["11120", "11.12km", "6.91mi", "36500ft", "0.1deg", "'11120 m'"] {
        check(pair, &format!("-r {enough} -m 1"), 2.0, 1);
    }
    for too_short in ["11119", "11.119km", "6.9mi", "36400ft", "0.099deg"] {
        check(pair, &format!("-r {too_short} -m 1"), 1.0, 1);
    }
}

#[test]
fn meridians_close_in_and_the_antimeridian_and_the_poles_are_ordinary_places() {
    check("lon,lat\n20,-75\n20.1,-75\n", "-r 1.5km -m 1", 2.0, 1);
    check("lon,lat\n179.98,-17\n-179.99,-17\n178,-17\n", "-r 2km -m 1", 2.0, 1);
    check("lon,lat\n45,-89.9\n135,-89.9\n-45,-89.9\n-135,-89.9\n0,-88\n", "-r 12km -m 1", 4.0, 1);
}

#[test]
fn existing_disks_count_in_the_weight_but_not_as_disks() {
    let sandbox = Sandbox::with_points(VILLAGES).file("old.csv", "x,y\n2,1\n");
    check_in(&sandbox, "-r 2 -m 1 --existing old.csv", 7.0, 1);
    assert_eq!(sandbox.solve("-r 2 -m 1 --existing old.csv")["existing_weight"], 4);
}

#[test]
fn a_target_takes_the_fewest_disks_that_reach_it() {
    check(VILLAGES, "-r 2 --target 50%", 4.0, 1);
    check(VILLAGES, "-r 2 --target 0.51", 7.0, 2);
    let answer = Sandbox::with_points(TRAP).solve("-r 5 --target 100%");
    let outcome = json!({"share": 1, "reached": true, "min_disks": 2, "fewest": true});
    assert_eq!(answer["target"], outcome);
}

#[test]
fn centres_go_only_on_the_sites_and_come_back_with_their_names() {
    let sites = "name,x,y\nFar,5,1\nMiddle,51,2\nEast,99,1\n";
    let sandbox = Sandbox::with_points(VILLAGES).file("sites.csv", sites);
    check_in(&sandbox, "-r 2 -m 1 --sites sites.csv", 3.0, 1);
    let disk = &sandbox.solve("-r 2 -m 1 --sites sites.csv")["disks"][0];
    assert_eq!((&disk["site"], &disk["x"], &disk["y"]), (&json!("Middle"), &json!(51), &json!(2)));
}

#[test]
fn sites_in_another_unit_get_a_warning() {
    let sandbox = Sandbox::with_points(VILLAGES).file("sites.csv", "x,y\n1000,1000\n");
    let run = sandbox.run("solve points.csv -r 2 -m 1 --sites sites.csv");
    assert_holds(&run.err, &["warning", "unit"]);
    assert_holds(&run.success(), &["0 of 8 points"]);
}

#[test]
fn a_rectangle_holds_corners_that_an_ellipse_of_its_size_cannot() {
    let corners = "x,y\n0,0\n10,0\n0,4\n10,4\n";
    check(corners, "--rectangle 10x4 -m 1", 4.0, 1);
    check(corners, "--ellipse 10x4 -m 1", 2.0, 1);
}

#[test]
fn the_angle_turns_a_shape_anticlockwise() {
    let rising = "x,y\n0,0\n3,3\n6,6\n";
    for shape in ["--rectangle", "--ellipse"] {
        check(rising, &format!("{shape} 9x1 --angle 45 -m 1"), 3.0, 1);
        check(rising, &format!("{shape} 9x1 --angle -45 -m 1"), 1.0, 1);
    }
}

#[test]
fn a_table_of_distances_is_cut_at_the_radius() {
    let table = "site,point,distance,weight\nWest,a,2,6\nWest,b,8,7\nMid,b,1,7\nMid,c,1,7\n\
                 East,c,3,7\nEast,d,7.5,6\nEast,e,8.1,50\n";
    let sandbox = Sandbox::new().file("roads.csv", table);
    let answer = sandbox.run("solve --distances roads.csv -r 8 -m 2 --format json").json();
    assert_eq!((&answer["covered_weight"], &answer["total_weight"]), (&json!(26), &json!(76)));
    let mut sites = [0, 1].map(|at| answer["disks"][at]["site"].as_str().unwrap());
    sites.sort_unstable();
    assert_eq!(sites, ["East", "West"]);
}

#[test]
fn a_site_that_reaches_more_points_than_one_message_holds_stays_one_site() {
    let rows: String = (0..70_000).map(|point| format!("hub,p{point},1\n")).collect();
    let sandbox = Sandbox::new().file("roads.csv", &format!("site,point,distance\n{rows}"));
    let answer = sandbox.run("solve --distances roads.csv -r 1 -m 1 --format json").json();
    assert_eq!(answer["covered_weight"], 70_000);
}
