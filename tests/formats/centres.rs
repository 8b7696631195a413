use crate::support::{Folder, Outcome};

/// Two points in the British grid, 10 km apart.
const GRID_POINTS: &str = "x,y,weight\n530000,180000,5\n540000,180000,3\n";

fn solve(points: &str, centres: &str, args: &str) -> Outcome {
    let folder = Folder::new().with("points", points).with("centres", centres);
    folder.solve(&format!("points --radius 100 --disks 1 {args}"), b"")
}

#[test]
fn sites_may_be_in_the_points_system_or_in_their_own() {
    for (sites, flags) in [
        ("name,x,y\nEast,540010,180000\n", ""),
        ("name,lon,lat\nEast,0.015633,51.501604\n", ""),
        (
            "town,a,b\nEast,0.015633,51.501604\n",
            "--sites-coordinates a,b --sites-crs EPSG:4326 --sites-id town",
        ),
        (
            r#"{"type": "Feature", "id": "East", "geometry": {"type": "Point", "coordinates": [0.015633,51.501604]}}"#,
            "",
        ),
    ] {
        let outcome =
            solve(GRID_POINTS, sites, &format!("--crs EPSG:27700 --sites centres {flags}"));
        assert_eq!(outcome.column(&["site"]), ["", "East"]);
    }
}

#[test]
fn centres_written_in_both_systems_are_no_ambiguity() {
    let existing = "lon,lat,x,y\n0.015633,51.501604,540000,180000\n";
    let outcome = solve(GRID_POINTS, existing, "--crs EPSG:27700 --existing centres");
    assert_eq!(outcome.column(&["status"]), ["new", "existing"]);
}

#[test]
fn centres_in_another_space_are_refused_with_their_own_flag() {
    solve(GRID_POINTS, "lon,lat\n0,51\n", "--sites centres").is_refused(&["centres", "--crs"]);
    solve("lon,lat\n0,51\n", GRID_POINTS, "--existing centres").is_refused(&["--existing-crs"]);
    solve(GRID_POINTS, "a,b\n1,2\n", "--sites centres").is_refused(&["--sites-coordinates"]);
}

#[test]
fn there_may_be_no_existing_disks_but_there_must_be_sites() {
    let outcome = solve(GRID_POINTS, "x,y\n", "--existing centres");
    assert_eq!(outcome.column(&["status"]), ["new", "uncovered"]);
    solve(GRID_POINTS, "x,y\n", "--sites centres").is_refused(&["centres", "no points"]);
}

#[test]
fn a_point_out_of_reach_is_named_by_its_row_and_id() {
    let points = "name,x,y\n\nnear,0,0\nunknown,,\nfar,9000,0\n";
    solve(points, "x,y\n0,0\n", "--sites centres --target 100%").is_refused(&["row 5 (\"far\")"]);
}

#[test]
fn centres_with_radii_of_their_own_draw_a_warning() {
    for flag in ["--sites", "--existing"] {
        solve(GRID_POINTS, "x,y,radius\n530000,180000,5\n", &format!("{flag} centres"))
            .says(&["centres: column \"radius\" went unused", &format!("pass {flag}-radius")]);
    }
}
