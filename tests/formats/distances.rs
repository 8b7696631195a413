use crate::support::{Folder, Outcome};

/// Within 5, a has p and q, b has q and r, and c has r and s. Nothing reaches t.
const ROWS: &str = "a,p,1,4\na,q,5,5\nb,q,2,5\nb,r,2,6\nc,r,3,6\nc,s,4,4\nc,p,6,4\nc,t,9,1\n";
const HEADER: &str = "site,point,distance,weight\n";

fn solve(table: &str, list: &str, args: &str) -> Outcome {
    let folder = Folder::new().with("table", table).with("list", list);
    folder.solve(&format!("--distances table --radius 5 --disks 1 {args}"), b"")
}

#[track_caller]
fn is_served_by(outcome: &Outcome, sites: [&str; 5]) {
    outcome.named(&["p", "q", "r", "s", "t"]).weighs(&[4.0, 5.0, 6.0, 4.0, 1.0]);
    assert_eq!(outcome.column(&["site"]), sites);
}

#[test]
fn the_usual_names_of_the_columns_are_known() {
    for header in [
        HEADER,
        "Facility ID,Demand Point,Travel time (min),Weight\n",
        "origin_id,destination_id,total_cost,weight\n",
        "name,DestinationName,distance,weight\n",
    ] {
        is_served_by(&solve(&format!("{header}{ROWS}"), "", ""), ["", "b", "b", "", ""]);
    }
}

#[test]
fn other_columns_are_named_with_the_flag() {
    let table = format!("u,v,w,pop\n{ROWS}");
    solve(&table, "", "").is_refused(&["--distance-columns", "\"u\", \"v\""]);
    is_served_by(
        &solve(&table, "", "--distance-columns u,v,w --weight pop"),
        ["", "b", "b", "", ""],
    );
    solve("site,point,km,minutes\na,p,1,2\n", "", "").is_refused(&["\"km\", \"minutes\""]);
}

#[test]
fn the_table_may_be_in_any_format() {
    let table = r#"[{"site": 1, "point": "p", "distance": "4,5"}]"#;
    assert_eq!(solve(table, "", "").column(&["distance"]), ["4.5"]);
}

#[test]
fn a_pair_may_repeat_but_not_contradict_itself() {
    let with = |row: &str| solve(&format!("{HEADER}{ROWS}{row}\n"), "", "");
    is_served_by(&with("a,p,1,4"), ["", "b", "b", "", ""]);
    with("c,p,2,4").is_refused(&["site \"c\" to point \"p\"", "6 in row 8", "2 in row 10"]);
    with("b,p,7,9").is_refused(&["point \"p\"", "4 in row 2", "9 in row 10"]);
}

#[test]
fn no_distance_means_out_of_reach_and_a_bad_one_is_refused() {
    let with = |row: &str| solve(&format!("{HEADER}{ROWS}{row}\n"), "", "");
    is_served_by(
        with("b,p,,4\nb,s,inf,4").says(&["2 rows with no distance"]),
        ["", "b", "b", "", ""],
    );
    with("b,p,-1,4").is_refused(&["row 10, column \"distance\"", "negative"]);
    with("b,p,far,4").is_refused(&["row 10, column \"distance\"", "far"]);
    with("b,,1,4").is_refused(&["row 10", "no name"]);
}

#[test]
fn lists_of_ids_say_which_sites_are_allowed_or_exist() {
    let table = format!("{HEADER}{ROWS}");
    for list in
        ["a\nc\n", "a,c\n", "site\na\nc\n", "name,id\nAsh St,a\nCross St,c\n", r#"["a", "c"]"#]
    {
        is_served_by(&solve(&table, list, "--sites list"), ["", "", "c", "c", ""]);
    }
    is_served_by(&solve(&table, "a\n", "--existing list"), ["a", "a", "c", "c", ""]);
    solve(&table, "a\nz\n", "--existing list").is_refused(&["list", "row 2", "no site \"z\""]);
}
