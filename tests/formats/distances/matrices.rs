use serde_json::json;

use super::solve;

/// Within 5, the second site has the last two of three points, and the first has one.
#[track_caller]
fn is_read(table: &str, args: &str, points: [&str; 3], site: &str) {
    let outcome = solve(table, "", &format!("--matrix-rows {args}"));
    assert_eq!(outcome.named(&points).column(&["site"]), ["", site, site], "{}", outcome.said);
}

const NAMED: [&str; 3] = ["p", "q", "r"];
const NUMBERED: [&str; 3] = ["1", "2", "3"];

#[test]
fn a_matrix_may_have_ids_on_either_edge_or_on_none() {
    for (table, points, site) in [
        ("id,a,b\np,1,9\nq,9,2\nr,8,3\n", NAMED, "b"),
        ("Minutes by car\n\n;a;b\np;1,5;NA\nq;;2,5\nr;-1;3\n", NAMED, "b"),
        ("\"a\" \"b\"\n\"p\" 1 9\n\"q\" 9 2\n\"r\" 8 3\n", NAMED, "b"),
        ("id,name,a,b,\np,Ash,1,9,\nq,Elm,9,2,\nr,Oak,8,3,\n", NAMED, "b"),
        ("ID,70,30\np,1,9\nq,9,2\nr,8,3\n", NAMED, "30"),
        ("Ort,70,30\n7,1,9\n4,9,2\n5,8,3\n", ["7", "4", "5"], "30"),
        ("PLZ,a,b\n10115,1,9\n04109,9,2\n80331,8,3\n", ["10115", "04109", "80331"], "b"),
        ("point,Depot,Time Square\np,1,9\nq,9,2\nr,8,3\n", NAMED, "Time Square"),
        ("id,a,b\n,min,min\np,1,9\nq,9,2\nr,8,3\n", NAMED, "b"),
        (",0,1\n0,1,9\n1,9,2\n2,8,3\n", ["0", "1", "2"], "1"),
        ("0,1\n1.5,9\n9,2\n8,3\n", NUMBERED, "1"),
        ("a,b\n1,9\n9,2\n8,3\n", NUMBERED, "b"),
        ("p,1,9\nq,9,2\nr,8,3\n", NAMED, "2"),
        ("1.0e+00 inf\n9.0e+00 2.0e+00\nnan 3.0e+00\n", NUMBERED, "2"),
        ("inf,inf\n9,2\n8,3\n", NUMBERED, "2"),
        ("[[0, 6], [9, 2], [8, 3]]", NUMBERED, "2"),
        ("[[null, null], [9, 2], [8, 3]]", NUMBERED, "2"),
        (r#"{"p": {"a": 1}, "q": {"b": 2}, "r": {"a": 8, "b": 3}}"#, NAMED, "b"),
        (
            r#"{"columns": ["a", "b"], "index": ["p", "q", "r"], "data": [[1,9],[9,2],[8,3]]}"#,
            NAMED,
            "b",
        ),
    ] {
        is_read(table, "points", points, site);
    }
    is_read("site,p,q,r\na,1,9,8\nb,9,2,3\n", "sites", NAMED, "b");
}

#[test]
fn a_matrix_of_points_may_have_a_column_of_weights() {
    let outcome = solve("id,a,pop,b\np,1,4,9\nq,9,3,2\n", "", "--matrix-rows points --weight pop");
    assert_eq!(outcome.weighs(&[4.0, 3.0]).column(&["site"]), ["a", ""]);
}

#[test]
fn a_faulty_matrix_is_refused_with_its_place() {
    for (table, phrase) in [
        ("id,a,b\np,1,9\nq,9\nr,1,1\n", "row 3 has 2 cells"),
        ("id,a,b\np,1,9\nq,9,2,5\nr,1,1\n", "row 3 has 4 cells"),
        ("id,a,b\np,1,9\nq,9,far\n", "row 3, column \"b\""),
        ("id,a,b\np,1,9\np,9,2\n", "rows 2 and 3 have the same id \"p\""),
        ("id,a,a\np,1,9\n", "two columns have the id \"a\""),
        ("site,point,distance\na,p,1\n", "leave out --matrix-rows"),
        ("[[1, 2], [3]]", "row 2 has 1 cells"),
    ] {
        solve(table, "", "--matrix-rows points").is_refused(&[phrase]);
    }
    solve("id,p\na,1\nweight,7\n", "", "--matrix-rows sites")
        .is_refused(&["row 3", "file of points"]);
}

#[test]
fn a_matrix_without_the_flag_is_told_of_it() {
    for table in [
        "id,a,b\np,1,9\n",
        "1,2,3,4\n5,6,7,8\n",
        r#"{"code": "Ok", "durations": [[1, 2, 3]]}"#,
        r#"{"durations": [[1, 2, 3]]}"#,
    ] {
        solve(table, "", "").is_refused(&["--matrix-rows"]);
    }
    solve("1.5,2,3\n4,5,6\n", "", "").says(&["warning", "--matrix-rows"]);
}

#[test]
fn routers_replies_are_read() {
    let times = json!([[1, null, 8], [9, 2, 3]]);
    let each = |route: &dyn Fn(usize, usize, &serde_json::Value) -> serde_json::Value| {
        [0, 1].map(|row| [0, 1, 2].map(|column| route(row, column, &times[row][column])))
    };
    let valhalla =
        each(&|row, column, time| json!({"time": time, "from_index": row, "to_index": column}));
    let google = each(&|_, _, time| match time.is_null() {
        true => json!({"status": "ZERO_RESULTS"}),
        false => json!({"status": "OK", "duration": {"text": "1 min", "value": time}}),
    });
    let routes = each(&|row, column, time| {
        let condition = if time.is_null() { "ROUTE_NOT_FOUND" } else { "ROUTE_EXISTS" };
        let duration = format!("{}s", time.as_u64().unwrap_or(0));
        json!({"originIndex": row, "destinationIndex": column, "duration": duration, "condition": condition})
    });
    for reply in [
        json!({"code": "Ok", "durations": times, "sources": [{"distance": 4, "location": [1, 2]}]}),
        json!({"durations": times, "metadata": {"query": {"locations": [[1, 2], [3, 4]]}}}),
        json!({"times": times, "weights": [[0, 0, 0], [0, 0, 0]], "info": {}}),
        json!({"sources_to_targets": {"durations": times}}),
        json!({"sources_to_targets": valhalla}),
        json!({"rows": google.map(|row| json!({"elements": row})), "status": "OK"}),
        json!(routes.as_flattened().iter().rev().collect::<Vec<_>>()),
    ] {
        is_read(&reply.to_string(), "sites", NUMBERED, "2");
    }
}

#[test]
fn of_a_reply_with_both_the_distances_are_taken_unless_the_durations_are_named() {
    let reply = r#"{"durations": [[1, 9, 8], [9, 2, 3]], "distances": [[1, 1, 1], [9, 9, 9]]}"#;
    let outcome = solve(reply, "", "--matrix-rows sites");
    assert_eq!(outcome.says(&["--distance-columns \"durations\""]).column(&["site"]), ["1"; 3]);
    is_read(reply, "sites --distance-columns duration", NUMBERED, "2");
}
