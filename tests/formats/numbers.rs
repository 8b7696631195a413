use crate::support::{Folder, Outcome, read};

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
    for weight in ["-2", "NaN", "inf", "n/a", "few"] {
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

#[test]
fn a_dash_or_a_word_for_none_weighs_nothing() {
    for mark in ["-", "–", "—", "..", "…", ":", "NA", "null"] {
        read(format!("x;y;weight\n0;0;{mark}\n1;1;2\n"), "").weighs(&[0.0, 2.0]).says(&[
            "weight of 0",
            mark,
            "row 2",
        ]);
    }
    read("x,y,weight\n0,0,-9999\n1,1,2\n", "").is_refused(&["row 2", "--nodata"]);
}

#[test]
fn nodata_matches_by_value_in_the_first_rows_and_in_plain_ones() {
    for (cell, flag) in [
        ("-9999.0", "-9999"),
        ("99999", "9.9999e4"),
        ("3.4028234663852886e38", "3.402823e38"),
        ("-1.7e308", "-1.7e308"),
        ("NaN", "nan"),
        ("<5", "'<5'"),
    ] {
        let text = format!("x,y,weight\n0,0,{cell}\n{}0,0,{cell}\n", "1,1,2\n".repeat(300));
        let weights = [&[0.0][..], &[2.0; 300], &[0.0]].concat();
        read(text, &format!("--nodata {flag}")).weighs(&weights).says(&["0 to 2 rows"]);
    }
}

#[test]
fn weights_that_may_have_thousands_are_never_read_in_silence() {
    let table = |name: &str, [a, b]: [&str; 2]| format!("x;y;{name}\n0.5;0;{a}\n1;1;{b}\n");
    for (name, cells, weights) in [
        ("weight", ["2.500", "300"], [2500.0, 300.0]),
        ("Einwohner", ["12.345", "7"], [12345.0, 7.0]),
        ("weight", ["1.125", "300"], [1.125, 300.0]),
        ("Einwohner", ["2.500", "1.200"], [2.5, 1.2]),
    ] {
        read(table(name, cells), &format!("--weight {name}")).weighs(&weights).says(&["--decimal"]);
    }
    read("x;y\n530.000;180.000\n", "").says(&["\"530.000\"", "--decimal comma"]);
    let text = table("weight", ["2.500", "300"]);
    read(&text, "--decimal point").weighs(&[2.5, 300.0]).has_no_warning();
    read(&text, "--decimal comma").weighs(&[2500.0, 300.0]).in_plane(&[[0.5, 0.0], [1.0, 1.0]]);
    read(table("weight", ["2.500", "0.125"]), "").weighs(&[2.5, 0.125]).has_no_warning();
    read(format!("x,y,weight\n{}1,1,2.000\n", "0.5,0,7\n".repeat(300)), "")
        .says(&["\"2.000\"", "--decimal comma"]);
}

/// Right ascension 205° and declination -0.5°.
const STAR: [[f64; 2]; 1] = [[-155.0, -0.5]];

fn read_sky(text: impl AsRef<[u8]>, flags: &str) -> Outcome {
    Folder::new().with("stars", text).solve(&format!("stars {flags} -r 1arcsec -m 1 --greedy"), b"")
}

#[test]
fn the_sky_goes_by_the_names_that_catalogues_use() {
    for header in [
        "ra,dec",
        "RAJ2000,DEJ2000",
        "_RAJ2000,_DEJ2000",
        "RA_ICRS,DE_ICRS",
        "RAdeg,DEdeg",
        "R.A. (deg),Decl. (deg)",
        "Right Ascension,Declination",
        "ALPHA_J2000,DELTA_J2000",
        "raMean,decMean",
    ] {
        read_sky(format!("{header},e_ra,e_dec,pmra,pmdec\n205,-0.5,1,2,3,4\n"), "")
            .on_earth(&STAR)
            .says(&["right ascension from"])
            .has_no_warning();
    }
    read("x,y,ra,dec\n1,2,205,-0.5\n", "").in_plane(&[[1.0, 2.0]]).says(&["\"ra,dec\""]);
    read_sky("dec,ra\n-0.5,205\n", "--coordinates dec,ra").on_earth(&STAR);
    read_sky("lon_dec,lat_dec\n10,20\n", "").on_earth(&[[10.0, 20.0]]).says(&["longitude from"]);
}

#[test]
fn right_ascension_is_in_hours_where_its_name_or_its_form_says_so() {
    for text in [
        "ra,dec\n13:40:00.0,-00:30:00\n",
        "ra,dec\n13 40 00,-00 30 00\n",
        "ra,dec\n13 40.0,-00 30\n",
        "ra,dec\n13h40m00s,-0d30m00s\n",
        "ra,dec\n13ʰ 40ᵐ 00ˢ,−00° 30′ 00″\n",
        "ra,dec\n13H40M00S,-0D30M00S\n",
        "ra,dec\n205d00m00s,-0d30m00s\n",
        "ra_hours,dec\n13.66666666666667,-0.5\n",
        "RAh,RAm,RAs,DE-,DEd,DEm,DEs\n13,40,0.0,-,0,30,0\n",
        "_RAJ2000,_DEJ2000,RAJ2000,DEJ2000\n205,-0.5,13 40 00.1,-00 30 00\n",
    ] {
        read_sky(text, "").on_earth(&STAR).has_no_warning();
    }
    let long = format!("ra_hours,dec\n{}", "2,5\n".repeat(300));
    read_sky(&long, "").on_earth(&[[30.0, 5.0]; 300]);
    read_sky(long + "25,5\n", "").is_refused(&["row 302", "24 hours"]);
}

#[test]
fn right_ascension_that_could_be_in_either_unit_draws_a_warning() {
    read_sky("ra,dec\n13.5,10\n", "").on_earth(&[[13.5, 10.0]]).says(&["degrees", "ra_hours"]);
    read_sky("ra_deg,dec\n13.5,10\n", "").on_earth(&[[13.5, 10.0]]).has_no_warning();
    read_sky("ra,dec\n205:00:00,-00:30:00\n", "").on_earth(&STAR).says(&["beyond 24"]);
    read_sky("a,b\n13:30:00,+10:00:00\n", "--coordinates a,b --crs EPSG:4326").says(&["ra_hours"]);
}
