//! The expected places were computed with PROJ.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome, read};

/// About a metre.
const SLACK: f64 = 1e-5;

const BRITISH_GRID: &str = r#"PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]"#;

const PRAGUE: [f64; 2] = [14.42, 50.08];
const ATHENS: [f64; 2] = [23.73, 37.98];
const IN_ATHENS: [f64; 2] = [476_138.59, 4_203_342.44];

/// Checks both ways, to about ten metres.
#[track_caller]
fn lands(crs: &str, [x, y]: [f64; 2], place: [f64; 2]) -> Outcome {
    let outcome = read(format!("x,y\n{x},{y}\n"), &format!("--crs '{crs}'"));
    outcome.has_points_within(10.0 * SLACK, "earth", &[place]);
    let own = |axis: &str| outcome.answer["disks"][0][axis].as_f64().unwrap();
    assert!((own("x") - x).hypot(own("y") - y) < 0.05, "{}", outcome.answer);
    outcome
}

/// Version 1 of WKT. `base` follows the geographic system's name, and `values` is "name=value ...".
fn prj(base: &str, method: &str, values: &str) -> String {
    let parameter = |pair: &str| format!(r#"PARAMETER["{}],"#, pair.replace('=', "\","));
    let parameters: String = values.split(' ').map(parameter).collect();
    format!(
        r#"PROJCS["A grid",GEOGCS["A base",{base}],PROJECTION["{method}"],{parameters}UNIT["Meter",1.0]]"#
    )
}

fn datum(name: &str, ellipsoid: &str) -> String {
    format!(
        r#"DATUM["{name}",SPHEROID["",{ellipsoid}]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]"#
    )
}

fn greek_grid(name: &str) -> String {
    let values = "False_Easting=500000 Central_Meridian=24 Scale_Factor=0.9996";
    prj(&datum(name, "6378137,298.257222101"), "Transverse_Mercator", values)
}

fn greek_projjson(datum: &str) -> Value {
    let kilometre = json!({"type": "LinearUnit", "name": "km", "conversion_factor": 1000});
    let ellipsoid = json!({"semi_major_axis": 6_378_137, "inverse_flattening": 298.257_222_101});
    json!({
        "type": "ProjectedCRS",
        "name": "A grid",
        "base_crs": {"datum": {"name": datum, "ellipsoid": ellipsoid}},
        "conversion": {"method": {"name": "Transverse Mercator"}, "parameters": [
            {"name": "Longitude of natural origin", "value": 24, "unit": "degree"},
            {"name": "Scale factor at natural origin", "value": 0.9996, "unit": "unity"},
            {"name": "False easting", "value": 500, "unit": kilometre},
        ]},
    })
}

fn greek_wkt2(datum: &str) -> String {
    format!(
        r#"PROJCRS["A ""grid""",
            BASEGEOGCRS["A base", DATUM["{datum}", ELLIPSOID["GRS 1980", 6378137, 298.257222101]]],
            CONVERSION["", METHOD["Transverse Mercator", ID["EPSG", 9807]],
                PARAMETER["Longitude of natural origin", 24, ANGLEUNIT["degree", 0.0174532925199433]],
                PARAMETER["Scale factor at natural origin", 0.9996, SCALEUNIT["unity", 1]],
                PARAMETER["False easting", 500, LENGTHUNIT["kilometre", 1000]]],
            CS[Cartesian, 2], AXIS["(N)", north], AXIS["(E)", east], LENGTHUNIT["metre", 1]]"#
    )
}

#[test]
fn a_system_is_taken_by_code_proj_string_or_wkt_and_the_disks_come_back_in_it() {
    for (crs, [x, y], place) in [
        ("EPSG:27700", [530_000.0, 180_000.0], [-0.128_354, 51.503_991]),
        (BRITISH_GRID, [530_000.0, 180_000.0], [-0.128_354, 51.503_991]),
        ("epsg:2263", [988_000.0, 212_000.0], [-73.986_466, 40.748_567]),
        (
            "+proj=utm +zone=56 +south +datum=WGS84",
            [334_000.0, 6_252_000.0],
            [151.205_515, -33.859_262],
        ),
    ] {
        lands(crs, [x, y], place).has_points_within(SLACK, "earth", &[place]).has_no_warning();
    }
}

#[test]
fn the_radius_is_metres_on_the_ground_in_web_mercator() {
    // At 60° north, 1,000 units of the map are 500 m.
    let folder = Folder::new().with("a.csv", "x,y\n0,8399738\n1000,8399738\n");
    for (radius, covered) in [(255, 2.0), (245, 1.0)] {
        let outcome =
            folder.solve(&format!("a.csv --crs EPSG:3857 --radius {radius} --disks 1"), b"");
        assert_eq!(outcome.answer["covered_weight"], covered, "{}", outcome.said);
    }
}

#[test]
fn longitudes_run_up_to_360() {
    read("lon,lat\n350,5\n180,0\n", "").on_earth(&[[-10.0, 5.0], [180.0, 0.0]]);
}

#[test]
fn degrees_out_of_range_are_refused_with_the_flag_that_may_help() {
    read("lon,lat\n987,5\n", "").is_refused(&["row 2", "longitude 987", "--crs"]);
    read("lon,lat\n987,5\n", "--crs plane").in_plane(&[[987.0, 5.0]]);
    read("lon,lat\n35.5,139.5\n", "").is_refused(&["latitude 139.5", "--swap-axes"]);
    read("lon,lat\n35.5,139.5\n", "--swap-axes").on_earth(&[[139.5, 35.5]]);
}

#[test]
fn x_and_y_that_look_like_degrees_get_a_warning_until_a_system_is_named() {
    let text = "x,y\n-0.11,51.53\n";
    read(text, "").in_plane(&[[-0.11, 51.53]]).says(&["look like degrees", "--crs EPSG:4326"]);
    read(text, "--crs plane").in_plane(&[[-0.11, 51.53]]).has_no_warning();
    read(text, "--crs EPSG:4326").on_earth(&[[-0.11, 51.53]]).has_no_warning();
    read(text, "--crs EPSG:27700").says(&["look like degrees"]);
}

#[test]
fn many_points_at_0_0_get_a_warning() {
    read("lon,lat\n5,5\n0,0\n0,0\n", "").says(&["2 rows at exactly 0, 0 (the first is row 3)"]);
}

#[test]
fn an_unknown_system_is_refused_and_the_flag_overrides_it() {
    read("x,y\n1,2\n", "--crs EPSG:99999").is_refused(&["EPSG:99999"]);
    let text =
        r#"{"type": "Point", "coordinates": [1, 2], "crs": {"properties": {"name": "Mars"}}}"#;
    read(text, "").is_refused(&["\"Mars\"", "--crs"]);
    read(text, "--crs plane").in_plane(&[[1.0, 2.0]]);
}

#[test]
fn a_datum_with_an_unknown_shift_gets_a_warning() {
    let crs = BRITISH_GRID.replace("D_OSGB_1936", "D_Unheard_Of");
    read("x,y\n530000,180000\n", &format!("--crs '{crs}'")).says(&["datum", "unknown"]);
}

#[test]
fn codes_of_esri_new_codes_and_odd_axes_land_where_proj_puts_them() {
    let (chicago, paris) = ([-87.63, 41.88], [2.35, 48.85]);
    for (crs, own, place) in [
        ("EPSG:5513", [1_043_823.18, 743_011.72], PRAGUE),
        ("EPSG:2065", [1_043_823.18, 743_011.72], PRAGUE),
        ("EPSG:5514", [-743_011.72, -1_043_823.18], PRAGUE),
        ("EPSG:2053", [95_952.43, 2_899_347.4], [28.04, -26.2]),
        ("EPSG:9794", [652_301.56, 6_861_302.73], paris),
        ("+init=epsg:27572", [600_990.89, 2_427_961.51], paris),
        ("ESRI:102003", [688_859.43, 521_056.79], chicago),
        ("EPSG:102003", [688_859.43, 521_056.79], chicago),
        ("ESRI:54009", [327_147.49, 5_962_192.47], [4.35, 50.85]),
        ("EPSG:7415", [155_191.35, 463_537.14], [5.39, 52.16]),
        ("urn:ogc:def:crs,crs:EPSG::2100,crs:EPSG::5716", IN_ATHENS, ATHENS),
    ] {
        lands(crs, own, place).has_no_warning();
    }
}

#[test]
fn krovak_is_turned_as_its_prj_says_and_the_wrong_signs_are_refused() {
    let krovak = |turn: &str| {
        let values =
            "Scale_Factor=0.9999 Longitude_Of_Center=24.8333333333 Latitude_Of_Center=49.5";
        let base = datum("D_S_JTSK", "6377397.155,299.1528128");
        prj(&base, "Krovak", &format!("{values} Y_Scale=1 {turn}"))
    };
    lands(&krovak("X_Scale=1 XY_Plane_Rotation=0"), [1_043_823.18, 743_011.72], PRAGUE);
    lands(&krovak("X_Scale=-1 XY_Plane_Rotation=90"), [-743_011.72, -1_043_823.18], PRAGUE);
    read("x,y\n743011,1043823\n", "--crs EPSG:5514").is_refused(&["row 2", "EPSG:5514"]);
}

#[test]
fn a_datum_is_known_by_its_name_in_every_dialect() {
    let name = "Greek Geodetic Reference System 1987";
    let heights = r#"VERTCRS["Piraeus height", VDATUM["Piraeus"], ID["EPSG", 5716]]"#;
    let compound = json!({"type": "CompoundCRS", "components": [greek_projjson(name), {}]});
    for crs in [
        greek_grid("D_GGRS_1987"),
        greek_grid(&name.replace(' ', "_")),
        format!(r#"ESRI PE String = {},VERTCS["Piraeus"]"#, greek_grid("D_GGRS_1987")),
        greek_wkt2(name),
        format!(r#"COMPOUNDCRS["Both", {}, {heights}]"#, greek_wkt2(name)),
        greek_projjson(name).to_string(),
        compound.to_string(),
        "+proj=tmerc +lon_0=24 +k=0.9996 +x_0=500000 +datum=EPSG:4121".into(),
    ] {
        lands(&crs, IN_ATHENS, ATHENS).has_no_warning();
    }
    let unknown = format!("--crs '{}'", greek_grid("D_Unheard_Of"));
    read("x,y\n476138,4203342\n", &unknown).says(&["datum", "unknown"]);
}

#[test]
fn a_shift_that_is_given_is_used() {
    let shift = [-199.87, 74.79, 246.62];
    let json = json!({
        "type": "BoundCRS",
        "source_crs": greek_projjson("Ours"),
        "target_crs": {"name": "WGS 84"},
        "transformation": {
            "method": {"name": "Geocentric translations (geog2D domain)"},
            "parameters": shift.map(|value| json!({"value": value, "unit": "metre"})),
        },
    });
    let values = [shift[0], shift[1], shift[2], 0.0, 0.0, 0.0, 1.0];
    let parameters = values.map(|value| format!(r#"PARAMETER["", {value}]"#)).join(",");
    let wkt2 = format!(
        r#"BOUNDCRS[SOURCECRS[{}], TARGETCRS[GEOGCRS["WGS 84"]], ABRIDGEDTRANSFORMATION["",
            METHOD["Position Vector transformation (geog2D domain)"], {parameters}]]"#,
        greek_wkt2("Ours")
    );
    let wkt1 = greek_grid("Ours").replace("101]", "101],TOWGS84[-199.87,74.79,246.62]");
    for crs in [json.to_string(), wkt2, wkt1] {
        lands(&crs, IN_ATHENS, ATHENS).has_no_warning();
    }
}

#[test]
fn angles_count_in_the_grads_of_the_base_and_from_its_meridian() {
    let base = r#"DATUM["D_NTF",SPHEROID["",6378249.2,293.4660212936265]],PRIMEM["Paris",2.337229166666667],UNIT["Grad",0.01570796326794897]"#;
    let values = "False_Easting=600000 False_Northing=2200000 Standard_Parallel_1=52 \
        Scale_Factor=0.99987742 Latitude_Of_Origin=52";
    let crs = prj(base, "Lambert_Conformal_Conic", values);
    lands(&crs, [600_990.89, 2_427_961.51], [2.35, 48.85]).has_no_warning();
}

#[test]
fn a_shift_that_differs_by_region_gets_a_warning_with_its_size() {
    read("x,y\n-87.63,41.88\n", "--crs EPSG:4267").says(&["differs by region", "off by up to"]);
    lands("EPSG:23030", [440_724.75, 4_474_817.43], [-3.7, 40.42]).has_no_warning();
}

#[test]
fn a_definition_that_contradicts_its_code_is_followed_with_a_warning() {
    let coded = |code: u32| {
        greek_grid("D_GGRS_1987").replace("1.0]]", &format!(r#"1.0],AUTHORITY["EPSG","{code}"]]"#))
    };
    lands(&coded(2100), IN_ATHENS, ATHENS).has_no_warning().says(&["EPSG:2100"]);
    lands(&coded(32634), IN_ATHENS, ATHENS).says(&["EPSG:32634", "defined otherwise"]);
}

#[test]
fn a_refusal_names_the_system_and_the_cause() {
    let grid = greek_grid("D_GGRS_1987");
    let bonne = greek_projjson("").to_string().replace("Transverse Mercator", "Bonne");
    for (crs, phrases) in [
        (bonne.as_str(), ["\"A grid\"", "projection \"Bonne\""]),
        (&grid[..grid.len() - 30], ["\"A grid\"", "cut short"]),
        (&grid.replace("False_Easting", "Tilt"), ["\"A grid\"", "parameter \"Tilt\""]),
        (&grid.replace("6378137", "3396190"), ["\"A grid\"", "not the Earth's"]),
        (&r#"A["B","#.repeat(9000), ["\"B\"", "malformed"]),
        (r#"GEOCCS["Cartesian"]"#, ["\"Cartesian\"", "neither geographic nor projected"]),
        (r#"{"type": "#, ["system is not supported", "PROJJSON is malformed"]),
        ("Projection UTM\nZone 10\nDatum WGS84", ["\"Projection UTM Zone 10", "unknown"]),
    ] {
        read("x,y\n1,2\n", &format!("--crs '{crs}'")).is_refused(&phrases);
    }
}

#[test]
fn two_codes_with_rare_methods_are_read_as_their_near_twins() {
    lands("EPSG:3752", [0.0, 0.0], [100.0, 0.0]);
    let [levant, lambert] =
        [22_700, 22_770].map(|code| read("x,y\n3e5,3e5\n", &format!("--crs EPSG:{code}")));
    assert_eq!(levant.answer["disks"][0]["lat"], lambert.answer["disks"][0]["lat"]);
}
