//! The columns of costs, radii and capacities.

use rust_xlsxwriter::Workbook;
use serde_json::{Value, json};

use crate::support::{Folder, Outcome, gzip};

const POINTS: &str = "x,y,weight\n0,0,9\n100,0,5\n";
const ALL: &str = "--sites-cost cost --sites-radius reach --sites-capacity beds";
const TABLE: &str = "site,point,distance,weight\na,p,1,9\na,q,6,5\nb,q,2,5\nc,r,3,2\n";

fn solve(points: &str, sites: impl AsRef<[u8]>, args: &str) -> Outcome {
    let folder = Folder::new().with("points", points).with("sites", sites);
    folder.solve(&format!("points --sites sites --disks 2 {args}"), b"")
}

fn solve_table(sites: &str, existing: &str, args: &str) -> Outcome {
    let folder = Folder::new().with("table", TABLE).with("sites", sites).with("existing", existing);
    folder.solve(&format!("--distances table --sites sites {args}"), b"")
}

/// One key of each disk.
#[track_caller]
fn each(outcome: &Outcome, key: &str) -> Value {
    let disks = outcome.answer["disks"].as_array().unwrap_or_else(|| panic!("{}", outcome.said));
    disks.iter().map(|disk| disk[key].clone()).collect()
}

#[test]
fn every_format_gives_the_same_limits() {
    let features = |geometry: fn(f64) -> Value| {
        let feature = |(x, cost, reach, beds)| {
            let properties = json!({"cost": cost, "reach": reach, "beds": beds});
            json!({"type": "Feature", "properties": properties, "geometry": geometry(x)})
        };
        let features = [(0.0, 1200.5, 2.5, 8), (100.0, 0.0, 3.0, 4)].map(feature);
        json!({"type": "FeatureCollection", "features": features}).to_string().into_bytes()
    };
    let square = |x: f64| {
        let ring =
            [[x - 1.0, -1.0], [x + 1.0, -1.0], [x + 1.0, 1.0], [x - 1.0, 1.0], [x - 1.0, -1.0]];
        json!({"type": "Polygon", "coordinates": [ring]})
    };
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["x", "y", "Cost", "Reach", "Beds"]).unwrap();
    sheet.write_row(1, 0, [0.0, 0.0, 1200.5, 2.5, 8.0]).unwrap();
    sheet.write_row(2, 0, [100.0, 0.0, 0.0, 3.0, 4.0]).unwrap();
    for sites in [
        b"x,y,cost,reach,beds\n0,0,1200.5,2.5,8\n100,0,0,3,4\n".to_vec(),
        "beds;x;y;cost;reach\n8;0;0;€ 1.200,50;2,5\n4;100;0;0;3\n;;;1.200,50;\n".into(),
        gzip("x\ty\tcost\treach\tbeds\n0\t0\t$1,200.50\t2.5\t8\n100\t0\t0\t3\t4\n"),
        features(|x| json!({"type": "Point", "coordinates": [x, 0]})),
        features(square),
        workbook.save_to_buffer().unwrap(),
    ] {
        let outcome = solve(POINTS, sites, &format!("{ALL} --crs plane"));
        let read = ["cost", "radius", "capacity"].map(|key| each(&outcome, key));
        assert_eq!(read, [json!([1200.5, 0]), json!([2.5, 3]), json!([8, 4])], "{}", outcome.said);
    }
}

#[test]
fn values_stay_beside_their_sites_past_the_first_rows_and_skipped_ones() {
    let far: String = (0..300).map(|row| format!("{},500,7\n", 3 * row)).collect();
    let sites = format!("x,y,cost\n,,1\n{far}0,0,2\n,,\n100,0,3\n");
    assert_eq!(each(&solve(POINTS, sites, "-r 1 --sites-cost cost"), "cost"), json!([2, 3]));
}

#[test]
fn a_bad_value_is_named_with_its_file_row_and_column() {
    for (values, words) in [
        ("-4,1,1", "row 3, column \"cost\": the cost -4 is negative"),
        ("free,1,1", "row 3, column \"cost\": the cost \"free\" is not a number"),
        ("1,1,", "row 3, column \"beds\": the capacity of \"Urk\" is missing"),
        ("1,1,NA", "row 3, column \"beds\": the capacity of \"Urk\" is missing"),
        ("1,1,inf", "row 3, column \"beds\": the capacity \"inf\" is not a finite number"),
        ("1,0,1", "row 3, column \"reach\": the radius must be above 0"),
        ("1,2km,1", "row 3, column \"reach\": the radius \"2km\" has a unit"),
        ("1,1,1,5", "row 3 has 7 cells"),
    ] {
        let sites = format!("name,x,y,cost,reach,beds\nEde,0,0,1,1,1\nUrk,100,0,{values}\n");
        solve(POINTS, sites, ALL).is_refused(&[&format!("sites: {words}")]);
    }
    solve(POINTS, "x,y\n0,0\n", ALL).is_refused(&["no column \"cost\" for --sites-cost"]);
}

#[test]
fn on_the_earth_a_radius_is_metres_unless_its_cell_or_heading_has_a_unit() {
    let read = |heading: &str, cells: [&str; 2]| {
        let sites = format!("lon;lat;{heading}\n5;52;{}\n6;52;{}\n", cells[0], cells[1]);
        solve("lon,lat,weight\n5,52,2\n6,52,1\n", sites, "--sites-radius 3")
    };
    assert_eq!(each(&read("radius", ["1500", "1,1 km"]), "radius"), json!([1500, 1100]));
    let in_km = read("Radius (km)", ["1.5", "500 m"]);
    assert_eq!(each(in_km.says(&["was read in km"]), "radius"), json!([1500, 500]));
    read("radius", ["1500", "3 leagues"]).is_refused(&["row 3", "not a number"]);
    read("radius", ["1", "30000km"]).is_refused(&["row 3 of sites, column \"radius\""]);

    let sky = |radius| {
        solve("ra,dec\n200,5\n", format!("ra,dec,r\n200,5,{radius}\n"), "--sites-radius r")
    };
    sky("2").is_refused(&["row 2", "needs a unit"]);
    assert_eq!(sky("2 arcmin").answer["covered_weight"], 1);
}

#[test]
fn radii_in_use_draw_no_warning_even_in_the_file_of_points() {
    let both = "x,y,radius\n0,0,1\n";
    assert!(
        !solve(both, both, "--sites-radius radius").says(&["radii from"]).said.contains("warning")
    );
    solve(both, both, "--sites-radius radius -r 4").says(&["--radius has no effect"]);
    solve_table("site,radius\na,1\n", "", "-r 5 -m 1").says(&["pass --sites-radius \"radius\""]);
}

#[test]
fn existing_disks_take_the_column_of_the_sites_unless_a_flag_gives_another_value() {
    let solve = |existing: &str, args: &str| {
        let folder = Folder::new().with("points", POINTS).with("existing", existing);
        let folder = folder.with("sites", "x,y,reach,beds\n100,0,1,1\n");
        let flags = "--sites-radius reach --sites-capacity beds --existing existing -m 1";
        folder.solve(&format!("points --sites sites {flags} {args}"), b"")
    };
    let full = "x,y,reach,beds,cots\n0,3,3,4,2\n";
    for (args, load) in [("", 4), ("--capacity 6", 6), ("--existing-capacity cots", 2), ("-r 2", 0)]
    {
        assert_eq!(solve(full, args).answer["existing_loads"], json!([load]), "{args}");
    }
    let unlimited = solve("x,y,reach\n0,3,3\n", "");
    assert_eq!(
        unlimited.says(&["existing disks are unlimited"]).answer["existing_loads"],
        json!([9])
    );
    solve("x,y\n0,3\n", "").is_refused(&["existing: ", "no radius", "--existing-radius"]);
    assert_eq!(solve("x,y\n", "").answer["covered_weight"], 1);
}

#[test]
fn a_table_s_sets_are_cut_by_each_site_s_own_radius() {
    let outcome = solve_table("reach,plot\n6,a\n1,b\n3,c\n", "", "--sites-radius reach -m 2");
    assert_eq!(outcome.column(&["site"]), ["a", "a", "c"]);
    assert_eq!(each(&outcome, "radius"), json!([6, 3]));

    let flags = "--existing existing --existing-radius reach -r 3 -m 1";
    let outcome = solve_table("c\n", "site,reach\na,6\n", flags);
    assert_eq!(outcome.column(&["status"]), ["existing", "existing", "new"]);
}

#[test]
fn a_table_s_existing_sites_need_a_capacity_but_no_cost() {
    let flags = "--existing existing --sites-cost cost --sites-capacity beds -r 5 -m 1";
    let outcome = solve_table("site,cost,beds\na,,4\nb,2,3\n", "a\n", flags);
    assert_eq!(
        [&outcome.answer["existing_loads"], &each(&outcome, "load")],
        [&json!([4]), &json!([3])]
    );
    outcome.says(&["left out 1 site", "\"c\""]);

    let unlisted = "site,cost,beds\nb,2,3\n";
    solve_table(unlisted, "a\n", flags).is_refused(&["existing site \"a\" has no capacity"]);
    assert_eq!(
        solve_table(unlisted, "site,beds\na,7\n", flags).answer["existing_loads"],
        json!([7])
    );
    let common = solve_table(unlisted, "a\n", &format!("{flags} --capacity 6"));
    assert_eq!(common.answer["existing_loads"], json!([6]));
    let mixed =
        solve_table("site,cost,beds\nb,2,3\nc,,1\n", "a\nc\n", &format!("{flags} --capacity 6"));
    assert_eq!(mixed.answer["existing_loads"], json!([6, 1]));
    let alone = solve_table(
        "b\n",
        "site,beds\na,7\n",
        "--existing existing --existing-capacity beds -r 5 -m 1",
    );
    assert_eq!([each(&alone, "load"), each(&alone, "capacity")], [json!([5]), json!([null])]);
}

#[test]
fn a_table_s_costs_are_found_between_a_title_and_a_total() {
    let sites = "Plots of 2020\n\nplot,cost\na,3\nb,2\nc,4\nTotal,9\n";
    let outcome = solve_table(sites, "", "--sites-cost cost -r 5 -m 3");
    assert_eq!(each(outcome.says(&["(row 7)"]), "cost"), json!([3, 2, 4]));
    solve_table("cost\n3\n", "", "--sites-cost cost -r 5 -m 1").is_refused(&["sites' ids"]);
}

#[test]
fn a_table_s_sites_are_refused_by_name_and_row() {
    for (rows, words) in [
        ("a,3\nb,\n", "row 3, column \"cost\": the cost of \"b\" is missing"),
        ("a,3\nb,2\na,4\n", "rows 2 and 4 give \"a\" different costs"),
        ("a,3\n,2\n", "row 3, column \"site\": the site has no name"),
        ("a,3\nb,2,5\n", "row 3 has 3 cells"),
        (
            "c,3\n\nb,2\na,4\n",
            "row 4 (\"b\") of sites, column \"cost\": the budget of 1 buys nothing",
        ),
    ] {
        let sites = format!("site,cost\n{rows}");
        solve_table(&sites, "", "--sites-cost cost --budget 1 -r 5").is_refused(&[words]);
    }
}
