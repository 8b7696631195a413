use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection};
use sqlx::{AssertSqlSafe, Connection};

use crate::support::{Folder, gzip, read, wkb};

const CATALOGUE: &str = "
    CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
    INSERT INTO gpkg_spatial_ref_sys VALUES
        (-1, 'NONE', -1, 'undefined'), (0, 'NONE', 0, 'undefined'), (4326, 'EPSG', 4326, ''),
        (77, 'epsg', 3857, ''), (78, 'ESRI', 54009, '');
    CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);";

fn database(script: String) -> Vec<u8> {
    let folder = Folder::new();
    let options = SqliteConnectOptions::new().filename(folder.path("a")).create_if_missing(true);
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut connection = SqliteConnection::connect_with(&options).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    });
    std::fs::read(folder.path("a")).unwrap()
}

/// A layer with one shape, and one feature that has none.
fn layer(name: &str, kind: &str, system: i32, shape: &[u8]) -> String {
    let blob = [b"GP\0\x01", &system.to_le_bytes(), shape].concat();
    let hex: String = blob.iter().map(|byte| format!("{byte:02x}")).collect();
    let table = format!("\"{}\"", name.replace('"', "\"\""));
    format!(
        "INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', '{kind}', {system});
         CREATE TABLE {table} (fid INTEGER PRIMARY KEY, geom {kind}, name TEXT, pop MEDIUMINT);
         INSERT INTO {table} VALUES (1, x'{hex}', 'Leeds', 5), (2, NULL, 'Atlantis', 6);"
    )
}

#[test]
fn the_one_layer_of_points_is_read_with_its_attributes() {
    let roads = layer("roads", "LINESTRING", 4326, &wkb(2, &[2], &[0.0, 0.0, 1.0, 1.0]));
    let towns = layer("\"towns\"; --", "POINT", 4326, &wkb(1001, &[], &[10.0, 20.0, 99.0]));
    let file = database(format!("{CATALOGUE}{roads}{towns}"));
    for file in [gzip(&file), file] {
        read(file, "--weight pop")
            .on_earth(&[[10.0, 20.0]])
            .weighs(&[5.0])
            .named(&["Leeds"])
            .says(&["no coordinates (feature 2)"]);
    }
}

#[test]
fn each_of_several_layers_has_its_own_coordinate_system() {
    let point = wkb(1, &[], &[111_319.490_793_273_57, 0.0]);
    let (web, local) = (layer("web", "POINT", 77, &point), layer("local", "GEOMETRY", -1, &point));
    let file = database(format!("{CATALOGUE}{web}{local}"));
    read(&file, "").is_refused(&["\"local\", \"web\"", "--layer"]);
    read(&file, "--layer web").on_earth(&[[1.0, 0.0]]);
    read(&file, "--layer local").in_plane(&[[111_319.490_793_273_57, 0.0]]);
}

#[test]
fn a_plain_sqlite_table_is_read_by_its_columns() {
    let script = "CREATE TABLE notes (text); CREATE TABLE towns (lon, lat);
        INSERT INTO towns VALUES (10, 20.5), ('11', '21');";
    read(database(script.into()), "").on_earth(&[[10.0, 20.5], [11.0, 21.0]]);
}

#[test]
fn a_damaged_geometry_is_refused_with_its_feature() {
    let towns = layer("towns", "POINT", 4326, &wkb(1, &[], &[10.0]));
    read(database(format!("{CATALOGUE}{towns}")), "").is_refused(&["feature 1", "WKB"]);
}

#[test]
fn an_undefined_system_gets_a_warning_until_one_is_named() {
    let file = |system, at: [f64; 2]| {
        database(format!("{CATALOGUE}{}", layer("towns", "POINT", system, &wkb(1, &[], &at))))
    };
    let near = [10.0, 20.0];
    read(file(0, near), "").on_earth(&[near]).says(&["undefined", "WGS 84", "--crs"]);
    read(file(-1, near), "").in_plane(&[near]).says(&["undefined", "--crs"]);
    read(file(0, [530_000.0, 180_000.0]), "").is_refused(&["--crs"]);
    let named = read(file(0, near), "--crs plane");
    assert!(!named.in_plane(&[near]).said.contains("undefined"), "{}", named.said);
}

#[test]
fn a_system_is_taken_by_esris_code_or_from_the_column_for_wkt2() {
    let wkt2 = r#"ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063;
        INSERT INTO gpkg_spatial_ref_sys VALUES (79, 'NONE', 79, 'undefined', 'PROJCRS["Ours",
            BASEGEOGCRS["", DATUM["WGS 84", ELLIPSOID["", 6378137, 298.257223563]]],
            CONVERSION["", METHOD["Mollweide"]]]');"#;
    for system in [78, 79] {
        let towns = layer("towns", "POINT", system, &wkb(1, &[], &[327_147.49, 5_962_192.47]));
        let file = database(format!("{CATALOGUE}{wkt2}{towns}"));
        read(file, "").has_points_within(1e-6, "earth", &[[4.35, 50.85]]);
    }
}

#[test]
fn a_layer_of_areas_is_taken_when_none_holds_points() {
    let roads = layer("roads", "LINESTRING", -1, &wkb(2, &[2], &[0.0, 0.0, 1.0, 1.0]));
    let square = wkb(3, &[1, 5], &[0.0, 0.0, 2.0, 0.0, 2.0, 2.0, 0.0, 2.0, 0.0, 0.0]);
    let areas = format!("{CATALOGUE}{roads}{}", layer("wards", "POLYGON", -1, &square));
    let towns = layer("towns", "POINT", -1, &wkb(1, &[], &[7.0, 8.0]));
    read(database(format!("{areas}{towns}")), "").in_plane(&[[7.0, 8.0]]);
    read(database(areas), "").in_plane(&[[1.0, 1.0]]);
}
