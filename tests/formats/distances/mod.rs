mod joined;
mod matrices;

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
        with("b,p,,4\nb,s,inf,4\nb,t,-1,1\na,t,NaN,1").says(&["4 rows with no distance"]),
        ["", "b", "b", "", ""],
    );
    with("b,p,-2.5,4").is_refused(&["row 10, column \"distance\"", "negative"]);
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

/// [`ROWS`] with their cells put into a pattern.
fn rows_as(pattern: &str) -> String {
    let fill = |row: &str| {
        let cells = ["{site}", "{point}", "{distance}", "{weight}"].into_iter().zip(row.split(','));
        cells.fold(format!("{pattern}\n"), |line, (name, cell)| line.replace(name, cell))
    };
    ROWS.lines().map(fill).collect()
}

#[test]
fn what_routing_programs_write_beside_the_distance_is_passed_over() {
    for (header, pattern) in [
        (
            "Name,OriginID,DestinationID,DestinationRank,Total_Time,Shape_Length",
            "x,{},1,{distance},0",
        ),
        ("Name,OriginOID,DestinationOID,Total_Minutes,Shape_Length", "x,{},{distance},0"),
        ("OriginID,Destinatio,Destinat_1,Total_Trav,Shape_Leng", "{},1,{distance},0"),
        ("FacilityID,DemandID,TotalWeighted_Miles,Total_Miles", "{},0,{distance}"),
        ("IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK", "{},{distance},1"),
        ("origin_id,destination_id,entry_cost,network_cost,total_cost", "{},0,0,{distance}"),
        ("from_id,to_id,departure_time,travel_time_p50", "{},8:00,{distance}"),
        ("seq,start_vid,end_vid,cost,agg_cost", "1,{},0,{distance}"),
    ] {
        let rows = rows_as(&format!("{},{{weight}}", pattern.replace("{}", "{site},{point}")));
        let outcome = solve(&format!("{header},weight\n{rows}"), "", "");
        is_served_by(&outcome, ["", "b", "b", "", ""]);
        assert!(!outcome.said.contains("there is also"), "{}", outcome.said);
    }
}

#[test]
fn a_time_beside_the_distance_gets_a_warning_and_can_be_chosen() {
    let table = "site,point,duration,distance\na,p,1,9\nb,p,9,1\n";
    let outcome = solve(table, "", "");
    outcome.says(&["column \"distance\"", "--distance-columns \"duration\""]);
    assert_eq!(outcome.column(&["site"]), ["b"]);
    assert_eq!(solve(table, "", "--distance-columns duration").column(&["site"]), ["a"]);
}

#[test]
fn origins_are_the_points_where_the_weights_or_the_names_say_so() {
    let rows = rows_as("{point},{site},{distance},{weight}");
    for ends in
        ["id_orig,id_dest", "origin,school_id", "demand_id,destination", "from_zone,to_zone"]
    {
        let outcome = solve(&format!("{ends},distance,weight\n{rows}"), "", "");
        is_served_by(&outcome, ["", "b", "b", "", ""]);
    }
    let table = format!("from,to,distance,weight\n{rows}");
    solve(&table, "", "").says(&["column \"to\" was taken for the sites", "by the weights"]);
    solve(&table, "", "--distance-columns 1,2,3").is_refused(&["point \"a\" has the weight 4"]);
}

#[test]
fn ids_match_whatever_their_spaces_and_unicode_form() {
    let table = "site,point,distance\nCafé Lane,p,1\nCafé\u{a0}Lane,q,1\nCafe\u{301}  Lane,r,1\n\
                 Quay,s,1\nQuay,t,1\n";
    let outcome = solve(table, "Ca\u{200b}fé\u{2009}Lane\nQuay\n", "--sites list");
    assert_eq!(outcome.says(&["one site"]).column(&["site"])[..3], ["Café Lane"; 3]);
}

#[test]
fn ids_that_differ_in_case_stay_apart_with_a_warning() {
    let table = "site,point,distance\nMill,Docks,1\nMill,DOCKS,1\n";
    solve(table, "", "").named(&["Docks", "DOCKS"]).says(&["\"Docks\" and \"DOCKS\""]);
    solve(table, "mill\n", "--sites list").is_refused(&["meant to be \"Mill\""]);
}
