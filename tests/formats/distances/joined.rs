use serde_json::json;

use crate::support::{Folder, Outcome};

const TABLE: &str = "site,point,distance\na,p,1\na,q,2\nb,r,3\n";
const MATRIX: &str = r#"{"durations": [[1, 2, 9], [9, 9, 3]]}"#;

fn solve(points: &str, table: &str, args: &str) -> Outcome {
    let folder = Folder::new().with("table", table);
    folder.solve(&format!("- --distances table --radius 5 --disks 1 {args}"), points.as_bytes())
}

#[test]
fn a_file_of_any_format_gives_the_weights_by_id() {
    let feature = |(code, pop)| {
        let geometry = json!({"type": "Point", "coordinates": [pop, 50]});
        json!({"type": "Feature", "geometry": geometry, "properties": {"code": code, "pop": pop}})
    };
    for points in [
        "id,lon,lat,pop\nr,5,52,9\np,6,52,1\nq,7,52,2\n",
        "id,lon,lat,pop\nr,5,52,9\np,,,1\nq,7,52,2\n",
        "name,ward,pop\nRye,r,9\nPar,p,1\nQuy,q,2\nTotal,,12\n",
        &json!([("r", 9), ("p", 1), ("q", 2)].map(feature)).to_string(),
    ] {
        let outcome = solve(points, TABLE, "--weight pop");
        outcome.named(&["r", "p", "q"]).weighs(&[9.0, 1.0, 2.0]);
        assert_eq!(outcome.column(&["site"]), ["b", "", ""]);
    }
}

#[test]
fn a_point_that_the_table_lacks_is_out_of_reach_and_counts() {
    let outcome = solve("id,weight\np,1\nq,2\nr,9\ns,20\n", TABLE, "");
    outcome.says(&["no distance for 1 point", "\"s\""]);
    assert_eq!([&outcome.answer["covered_weight"], &outcome.answer["total_weight"]], [9.0, 32.0]);
}

#[test]
fn a_point_that_the_file_lacks_or_repeats_is_refused_by_name() {
    solve("id,weight\np,1\nq,2\n", TABLE, "").is_refused(&["lacks 1 point", "\"r\""]);
    solve("id,weight\np,1\nq,2\nR,3\n", TABLE, "").is_refused(&["meant to be \"R\""]);
    solve("id,weight\np,1\nq,2\nr,3\np,4\n", TABLE, "").is_refused(&["\"p\"", "rows 2 and 5"]);
}

#[test]
fn a_matrix_without_ids_is_joined_by_order() {
    let outcome = solve("name,weight\nPar,1\nQuy,2\nRye,9\n", MATRIX, "--matrix-rows sites");
    assert_eq!(outcome.named(&["Par", "Quy", "Rye"]).column(&["site"]), ["", "", "2"]);
    solve("x,y,weight\n1,2,1\n2,3,2\n", MATRIX, "--matrix-rows sites").is_refused(&[
        "3 points",
        "2 in standard input",
        "--matrix-rows",
    ]);
}

#[test]
fn the_file_tells_that_the_origins_are_the_points() {
    let table = "from_id,to_id,time\n1,1,1\n2,1,2\n3,2,3\n";
    let outcome = solve("id,weight\n1,1\n2,2\n3,9\n", table, "");
    assert_eq!(outcome.says(&["by the file of points"]).column(&["site"]), ["", "", "2"]);
}

#[test]
fn the_weights_may_stay_in_the_table() {
    let table = "site,point,distance,pop\na,p,1,4\nb,q,2,3\n";
    solve("id,x,y\nq,0,0\np,1,1\n", table, "--weight pop").named(&["q", "p"]).weighs(&[3.0, 4.0]);
}
