use crate::support::{read, wkb};

const POINT: [[f64; 2]; 1] = [[10.0, 20.0]];

#[test]
fn the_usual_names_of_longitude_and_latitude_mean_the_earth() {
    for header in [
        "Latitude,LONGITUDE",
        " lat, lng",
        "lat,long",
        "Latitude (deg),Longitude (deg)",
        "decimalLatitude,decimalLongitude",
        "INTPTLAT,INTPTLON",
        "stop_lat,stop_lon",
        "Lat (°N),Lon (°E)",
        "Breitengrad,Längengrad",
        "纬度,经度",
    ] {
        read(format!("{header}\n20,10\n"), "").on_earth(&POINT);
    }
}

#[test]
fn the_usual_names_of_x_and_y_mean_the_plane() {
    for header in ["Y,X", "POINT_Y,POINT_X", "northing,easting", "YCOORD,XCOORD", "y (m),x (m)"] {
        read(format!("{header}\n20,10\n"), "").in_plane(&POINT);
    }
}

#[test]
fn columns_that_only_resemble_coordinates_are_no_rivals() {
    read("lat,lon,lat_error,lon_error,plate,x\n20,10,1,2,3,4\n", "").on_earth(&POINT);
    read("x_coord,y_coord,y\n10,20,5\n", "").in_plane(&POINT);
    read("x,y,lat,lon\n10,20,,\n", "").in_plane(&POINT);
}

#[test]
fn two_pairs_of_coordinates_need_the_flag_unless_they_agree() {
    let text = "easting,northing,lat,lon\n50,60,20,10\n";
    read(text, "").is_refused(&["--coordinates", "\"lon,lat\"", "\"easting,northing\""]);
    read(text, "--coordinates easting,northing").in_plane(&[[50.0, 60.0]]);
    read(text, "--coordinates lat,lon").on_earth(&POINT);
    read("X,Y,lat,lon,wkt\n10,20,20,10,POINT (10 20)\n", "").on_earth(&POINT);
}

#[test]
fn unknown_or_repeated_names_are_refused_with_the_way_out() {
    read("a,b\n10,20\n", "").is_refused(&["\"a\", \"b\"", "--coordinates"]);
    read("a,b\n10,20\n", "--coordinates A,B").in_plane(&POINT);
    read("x,y\n10,20\n", "--weight pop").is_refused(&["no column \"pop\"", "\"x\", \"y\""]);
    read("x,y,weight,weight\n10,20,1,2\n", "").is_refused(&["columns 3 and 4"]);
}

#[test]
fn a_column_of_wkt_gives_its_points_and_skips_other_shapes() {
    let text = "id;shape\na;POINT (1 2)\nb;MULTIPOINT Z ((3 4 0), (5 6 0))\n\
        c;LINESTRING (0 0, 1 1)\nd;POINT EMPTY\ne;point(7 8 9)\n";
    read(text, "")
        .in_plane(&[[1.0, 2.0], [3.0, 4.0], [5.0, 6.0], [7.0, 8.0]])
        .named(&["a", "b", "b", "e"])
        .says(&["lines or areas, which are not points (row 4)", "no coordinates (row 5)"]);
    read("POINT(10 20)\n", "").in_plane(&POINT);
    read("wkt\nPOINT(10 20)\nPOINT(oops 20)\n", "").is_refused(&["row 3", "WKT"]);
}

#[test]
fn geometry_from_postgis_keeps_its_coordinate_system() {
    let hex: String =
        wkb(0x2000_0001, &[4326], &POINT[0]).iter().map(|b| format!("{b:02X}")).collect();
    read(format!("id,geom\n1,{hex}\n"), "").on_earth(&POINT);
    read("geom\nSRID=4326;POINT(10 20)\n", "").on_earth(&POINT);
    read("geom\nSRID=4326;POINT(10 20)\nSRID=3857;POINT(1 2)\n", "").is_refused(&["EPSG:3857"]);
}

#[test]
fn both_coordinates_in_one_cell_are_ordered_by_the_name_the_values_or_a_warning() {
    read("id;LonLat\na;10, 20\n", "").on_earth(&POINT).has_no_warning();
    read("id;location\na;20°N 10°E\n", "").on_earth(&POINT).has_no_warning();
    read("id;location\na;(120.5, 20)\n", "").on_earth(&[[120.5, 20.0]]).has_no_warning();
    read("id;location\na;20, 10\n", "").on_earth(&POINT).says(&["latitude first", "--swap-axes"]);
    read("id;location\na;10, 20\n", "--swap-axes").on_earth(&POINT);
}

#[test]
fn only_a_column_named_weight_is_used_unasked() {
    read("x,y,Weight\n10,20,5\n", "").weighs(&[5.0]).says(&["column \"Weight\", 5 in all"]);
    let text = "x,y,Population\n10,20,5\n";
    read(text, "").weighs(&[1.0]).says(&["--weight \"Population\""]);
    read(text, "--weight population").weighs(&[5.0]).has_no_warning();
}

#[test]
fn ids_stay_text_and_come_from_a_column_that_tells_rows_apart() {
    read("name,id,x,y\nLeeds,007,1,2\n", "").named(&["007"]);
    read("name,id,x,y\nLeeds,007,1,2\n", "--id name").named(&["Leeds"]);
    read("name,id,x,y\nLeeds,0,1,2\nYork,0,3,4\n", "").named(&["Leeds", "York"]);
    read(format!("id,x,y\n{},1,2\n", "a".repeat(1025)), "").is_refused(&["1024 bytes", "--id"]);
}

#[test]
fn a_column_of_ids_that_never_repeat_is_preferred() {
    read("name,code,x,y\nA,1a,1,2\nB,1b,3,4\nA,1c,5,6\n", "").named(&["1a", "1b", "1c"]);
}

#[test]
fn longitude_and_latitude_win_over_projected_columns_unless_the_system_is_theirs() {
    let header = "X Coordinate,Y Coordinate,Latitude,Longitude,Location\n";
    let rows = "0,1000,0,0.5,\"(0, 0.5)\"\n0,2100,0.01,0.5,\n3300,2100,0.01,0.53,\n";
    let text = format!("{header}{rows}");
    read(&text, "").on_earth(&[[0.5, 0.0], [0.5, 0.01], [0.53, 0.01]]).has_no_warning();
    read(&text, "--crs plane").in_plane(&[[0.0, 1000.0], [0.0, 2100.0], [3300.0, 2100.0]]);
    read(text.replace("0.53", "0.5"), "").says(&["other places", "--coordinates"]);
}

#[test]
fn geometry_that_is_swapped_against_its_own_columns_draws_a_warning() {
    let feature = |at: &str| {
        format!(
            r#"{{"type": "Feature", "geometry": {{"type": "Point", "coordinates": [{at}]}},
            "properties": {{"lat": 20.001, "lon": "10"}}}}"#
        )
    };
    read(feature("20, 10"), "").says(&["swapped", "--coordinates \"lon,lat\""]);
    read(feature("20, 10"), "--swap-axes").on_earth(&POINT).has_no_warning();
    read(feature("10, 20"), "").on_earth(&POINT).has_no_warning();
    read("wkt,lat,lon\nPOINT (20 10),20,10\n", "").on_earth(&POINT).says(&["swapped"]);
}

#[test]
fn an_address_may_end_with_its_coordinates_or_lack_them() {
    for (name, end) in [("Location 1", "(20.5, 10.5)"), ("Address", "POINT (10.5 20.5)")] {
        let text =
            format!("kind,{name}\nshop,\"1 Elm St\nTown, IL 60601\n{end}\"\nbar,\"7 60\n\"\n");
        read(text, "").on_earth(&[[10.5, 20.5]]).says(&["no coordinates (row 3)"]);
    }
    read("id;location\na;20, 10\nb;oops\n", "").is_refused(&["row 3", "oops"]);
}

#[test]
fn a_geopoint_has_the_latitude_first_and_then_what_is_not_needed() {
    for name in ["geopoint", "home", "position"] {
        let text = format!("id,{name}\n1,-1.5 36.5 1650.0 4.9\n2,-2 37 0\n");
        read(text, "").on_earth(&[[36.5, -1.5], [37.0, -2.0]]).has_no_warning();
    }
}

#[test]
fn a_column_of_radii_is_not_passed_over_in_silence() {
    for name in ["radius", "Service Radius (km)", "range_m"] {
        read(format!("x,y,{name}\n10,20,5\n"), "").says(&[name, "went unused"]);
    }
    read("x,y,age_range,radius\n10,20,5,\n", "").has_no_warning();
}
