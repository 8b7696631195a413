use crate::support::read;

#[test]
fn numbers_are_read_as_spreadsheets_and_people_write_them() {
    for number in [
        "-1234,5",
        "-1.234,5",
        "-1,234.5",
        "-1 234,5",
        "-1\u{a0}234,5",
        "-1'234.5",
        "−1234.5",
        "(1,234.5)",
        "1234.5-",
        "-１２３４.５",
        "'-1234.5",
        "-1,2345E3",
    ] {
        read(format!("x;y\n{number};7\n"), "").in_plane(&[[-1234.5, 7.0]]);
    }
}

#[test]
fn a_number_that_reads_two_ways_follows_its_column() {
    read("x;y\n1,250;0\n2,5;0\n", "").in_plane(&[[1.25, 0.0], [2.5, 0.0]]);
    read("x;y\n1,250;0\n2.5;0\n", "").in_plane(&[[1250.0, 0.0], [2.5, 0.0]]);
    read("x;y\n1.250;0\n2,5;0\n", "").in_plane(&[[1250.0, 0.0], [2.5, 0.0]]);
}

#[test]
fn thousands_that_only_other_columns_prove_come_with_a_warning() {
    read("lon;lat;weight\n8,541;47,376;1.250\n", "")
        .on_earth(&[[8.541, 47.376]])
        .weighs(&[1250.0])
        .says(&["\"1.250\"", "--decimal"]);
}

#[test]
fn a_number_that_nothing_settles_needs_the_flag() {
    let text = "x;y\n1,250;7\n";
    read(text, "").is_refused(&["row 2", "1250 or 1.25", "--decimal"]);
    read(text, "--decimal comma").in_plane(&[[1.25, 7.0]]);
    read(text, "--decimal point").in_plane(&[[1250.0, 7.0]]);
}

#[test]
fn a_column_may_not_change_its_decimal_mark() {
    read("x;y\n1.5;0\n2,5;0\n", "").is_refused(&["row 3", "\"2,5\"", "decimal mark"]);
}

#[test]
fn what_is_not_a_number_is_refused_with_its_row_and_column() {
    for value in ["oops", "about 5", "#DIV/0!", "1,23,4", "12 34", "5%"] {
        read(format!("x;y\n0;0\n{value};1\n"), "").is_refused(&["row 3, column \"x\"", value]);
    }
    read("x,y\n1e200,0\n", "").is_refused(&["row 2", "limit"]);
}

#[test]
fn degrees_may_have_minutes_seconds_and_compass_letters() {
    for (lat, lon) in [
        ("40.5125 S", "W79.5"),
        ("40°30'45\"S", "79° 30′ W"),
        ("S 40º 30,75'", "W 079° 30'"),
        ("-40 30 45", "-79:30:00"),
        ("40d30m45sS", "-79d30m0s"),
        ("40-30-45S", "79.5° west"),
    ] {
        read(format!("lat;lon\n{lat};{lon}\n"), "").on_earth(&[[-79.5, -40.5125]]);
    }
}

#[test]
fn degrees_may_be_spread_over_columns() {
    read("LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n40,30,45,S,79,30,0,W\n", "")
        .on_earth(&[[-79.5, -40.5125]]);
    read("lat,ns,lon,ew\n40.5,S,79.5,E\n", "").on_earth(&[[79.5, -40.5]]);
}

#[test]
fn impossible_angles_are_refused() {
    for lat in ["40°75'", "40.5°30'", "-40 N", "40 E", "4030N"] {
        read(format!("lat,lon\n1,1\n{lat},1\n"), "").is_refused(&["row 3", lat]);
    }
}

#[test]
fn an_empty_weight_is_0_with_a_warning_and_a_bad_one_is_refused() {
    read("x,y,weight\n0,0,\n1,1,2\n", "").weighs(&[0.0, 2.0]).says(&["weight of 0", "row 2"]);
    read("x,y,weight\n0,0,\n", "").is_refused(&["holds no weights"]);
    for weight in ["-2", "NaN", "inf", "n/a"] {
        read(format!("x,y,pop\n0,0,{weight}\n"), "--weight pop").is_refused(&[
            "row 2, column \"pop\"",
            "weight",
            weight,
        ]);
    }
}

#[test]
fn a_coordinate_that_is_not_finite_is_refused_in_the_plane_and_skipped_on_the_earth() {
    for value in ["NaN", "inf"] {
        read(format!("x,y\n0,0\n1,{value}\n"), "").is_refused(&["row 3, column \"y\"", value]);
        read(format!("lon,lat\n0,0\n1,{value}\n"), "").on_earth(&[[0.0, 0.0]]).says(&["row 3"]);
    }
}
