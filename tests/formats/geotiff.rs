use crate::support::{Folder, gzip, read};
use crate::tiff_writer::Tiff;

const BITS: u16 = 258;
const BANDS: u16 = 277;
const PREDICTOR: u16 = 317;
const FORMAT: u16 = 339;
const SCALE: u16 = 33550;
const TIEPOINT: u16 = 33922;
const KEYS: u16 = 34735;
const METADATA: u16 = 42112;
const NODATA: u16 = 42113;

/// Three columns and two rows, whose cells with a value lie at [`PLACES`].
const CELLS: [u8; 6] = [0, 5, 0, 7, 0, 9];
const PLACES: [[f64; 2]; 3] = [[11.5, 49.5], [10.5, 48.5], [12.5, 48.5]];
const WEIGHTS: [f64; 3] = [5.0, 7.0, 9.0];

fn with_keys(tiff: Tiff, keys: &[[u16; 4]]) -> Tiff {
    tiff.shorts(KEYS, &[&[1, 1, 0, keys.len() as u16], keys.as_flattened()].concat())
}

/// Bytes in cells of one degree, from 10 east and 50 north.
fn raster(blocks: &[&[u8]]) -> Tiff {
    let tiff =
        Tiff { blocks: blocks.iter().map(|&block| block.into()).collect(), ..Tiff::default() };
    let tiff = tiff.shorts(256, &[3]).shorts(257, &[2]).shorts(BITS, &[8]).shorts(262, &[1]);
    let tiff = tiff.doubles(SCALE, &[1.0, 1.0, 0.0]).doubles(TIEPOINT, &[0., 0., 0., 10., 50., 0.]);
    with_keys(tiff, &[[1024, 0, 1, 2], [2048, 0, 1, 4326]])
}

fn floats(cells: [f32; 6]) -> Tiff {
    raster(&[cells.map(f32::to_le_bytes).as_flattened()]).shorts(BITS, &[32]).shorts(FORMAT, &[3])
}

#[track_caller]
fn holds_the_cells(file: impl AsRef<[u8]>, flags: &str) {
    read(file, flags).on_earth(&PLACES).weighs(&WEIGHTS).has_no_warning();
}

#[test]
fn every_compression_gives_the_same_cells() {
    for code in [1, 5, 8, 32773, 50000] {
        holds_the_cells(raster(&[&CELLS]).packed(code).bytes(), "");
    }
    holds_the_cells(gzip(raster(&[&CELLS]).bytes()), "");
    read(raster(&[&CELLS]).packed(34887).bytes(), "").is_refused(&["LERC", "gdal_translate"]);
}

#[test]
fn every_sample_type_is_read_in_both_byte_orders_and_in_bigtiff() {
    let whole = CELLS.map(u64::from);
    let types = [
        (1, 2, whole),
        (2, 4, whole),
        (1, 8, whole),
        (3, 2, [0, 0x4500, 0, 0x4700, 0, 0x4880]),
        (3, 4, CELLS.map(|cell| f32::from(cell).to_bits().into())),
        (3, 8, CELLS.map(|cell| f64::from(cell).to_bits())),
    ];
    for (index, (format, bytes, cells)) in types.into_iter().enumerate() {
        for is_big_endian in [false, true] {
            let mut tiff = Tiff { is_big_endian, is_big: index % 2 == 0, ..raster(&[]) };
            tiff.blocks.push(cells.map(|cell| tiff.number(cell, bytes)).concat());
            let tiff = tiff.shorts(FORMAT, &[format]).shorts(BITS, &[8 * bytes as u16]);
            holds_the_cells(tiff.bytes(), "");
        }
    }
    holds_the_cells(raster(&[&[0x05, 0x00, 0x70, 0x90]]).shorts(BITS, &[4]).bytes(), "");
}

#[test]
fn predictors_are_undone() {
    let differences = raster(&[&[0, 5, 251, 7, 249, 9]]);
    holds_the_cells(differences.shorts(PREDICTOR, &[2]).packed(5).bytes(), "");

    let shuffle = |row: &[u8]| -> Vec<u8> {
        let plane = |at: usize| row.iter().map(move |&cell| f32::from(cell).to_be_bytes()[at]);
        let difference =
            |last: &mut u8, byte: u8| Some(byte.wrapping_sub(std::mem::replace(last, byte)));
        (0..4).flat_map(plane).scan(0, difference).collect()
    };
    let tiff =
        Tiff { blocks: vec![CELLS.chunks(3).flat_map(shuffle).collect()], ..floats([0.0; 6]) };
    holds_the_cells(tiff.shorts(PREDICTOR, &[3]).packed(8).bytes(), "");
}

#[test]
fn the_padding_of_tiles_missing_strips_and_overviews_hold_no_cells() {
    let tiles = raster(&[&[0, 5, 7, 0], &[0, 88, 9, 88]]).shorts(322, &[2]).shorts(323, &[2]);
    holds_the_cells(tiles.bytes(), "");
    read(raster(&[&[], &CELLS[3..]]).shorts(278, &[1]).bytes(), "").on_earth(&PLACES[1..]);
    let overview = raster(&[&[1; 6]]).shorts(254, &[1]);
    holds_the_cells(raster(&[&CELLS]).after(&[overview]), "");
}

#[test]
fn one_strip_of_many_cells_is_read_to_its_last() {
    let mut cells = vec![0; 1000 * 1000];
    (cells[1], cells[999_999]) = (3, 4);
    let tiff = raster(&[&cells]).shorts(256, &[1000]).shorts(257, &[1000]);
    read(tiff.packed(5).bytes(), "--crs plane").in_plane(&[[11.5, 49.5], [1009.5, -949.5]]);
}

#[test]
fn one_of_several_bands_is_chosen_by_number_or_by_name() {
    let notes =
        r#"<GDALMetadata><Item name="D" sample="1" role="description">2020</Item></GDALMetadata>"#;
    let chunky = raster(&[CELLS.map(|cell| [1, cell]).as_flattened()]).shorts(BANDS, &[2]);
    let planar = raster(&[&[1; 6], &CELLS]).shorts(BANDS, &[2]).shorts(284, &[2]);
    holds_the_cells(chunky.bytes(), "--layer 2");
    holds_the_cells(planar.text(METADATA, notes).bytes(), "--layer 2020");
    read(chunky.bytes(), "").is_refused(&["band", "--layer"]);
    read(chunky.bytes(), "--layer 3").is_refused(&["no band \"3\""]);
}

#[test]
fn cells_without_data_are_empty_and_negative_ones_are_refused() {
    let tiff = floats([f32::NAN, 5.0, f32::MIN, 7.0, -0.0, 9.0]);
    holds_the_cells(tiff.clone().text(NODATA, "-3.40282e+038").bytes(), "");
    holds_the_cells(tiff.bytes(), "--nodata -3.4e38");
    read(tiff.bytes(), "").is_refused(&["row 1, column 3", "negative", "--nodata -3.4028"]);
    read(raster(&[&[255, 5, 0, 7, 0, 9]]).bytes(), "").says(&["--nodata 255"]);
    read(raster(&[&[0; 6]]).bytes(), "").is_refused(&["no points"]);
}

#[test]
fn scale_and_offset_apply_to_all_but_the_no_data_value() {
    let notes = r#"<GDALMetadata><Item name="OFFSET" sample="0" role="offset">5</Item>
        <Item name="SCALE" sample="0" role="scale">0.5</Item></GDALMetadata>"#;
    let tiff = raster(&[&[99, 0, 99, 4, 99, 8]]).text(METADATA, notes).text(NODATA, "99");
    holds_the_cells(tiff.bytes(), "");
}

#[test]
fn cells_are_placed_by_points_by_a_matrix_or_by_a_world_file() {
    let as_points =
        with_keys(raster(&[&CELLS]), &[[1024, 0, 1, 2], [1025, 0, 1, 2], [2048, 0, 1, 4326]]);
    holds_the_cells(as_points.doubles(TIEPOINT, &[1.0, 1.0, 0.0, 11.5, 48.5, 0.0]).bytes(), "");

    let bare = raster(&[&CELLS]).without(SCALE).without(TIEPOINT);
    let turned = [[0.0, 2.0, 0.0, 10.0], [2.0, 0.0, 0.0, 50.0], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
    read(bare.clone().doubles(34264, turned.as_flattened()).bytes(), "").on_earth(&[
        [11.0, 53.0],
        [13.0, 51.0],
        [13.0, 55.0],
    ]);

    read(bare.bytes(), "").is_refused(&["where it lies", "--crs plane"]);
    let folder =
        Folder::new().with("a.tif", bare.bytes()).with("a.tfw", "1\n0\n0\n-1\n10.5\n49.5\n");
    folder.read("a.tif").on_earth(&PLACES);
}

/// One cell of a square kilometre on the map, centred on `x` and `y`.
fn kilometre_at(x: f64, y: f64, keys: &[[u16; 4]]) -> Tiff {
    let tiff = raster(&[&[1, 0, 0, 0, 0, 0]]).doubles(SCALE, &[1e3, 1e3, 0.0]);
    with_keys(tiff.doubles(TIEPOINT, &[0.5, 0.5, 0.0, x, y, 0.0]), keys)
}

#[test]
fn the_system_comes_from_a_code_from_esri_s_text_or_from_keys() {
    let coded = kilometre_at(4_321_000.0, 3_210_000.0, &[[1024, 0, 1, 1], [3072, 0, 1, 3035]]);
    read(coded.bytes(), "").has_points_within(1e-6, "earth", &[[10.0, 52.0]]);

    let text = b"Caf\xe9|ESRI PE String = PROJCS[\"World_Mollweide\",GEOGCS[\"GCS_WGS_1984\",\
        DATUM[\"D_WGS_1984\",SPHEROID[\"WGS_1984\",6378137.0,298.257223563]],\
        PRIMEM[\"Greenwich\",0.0],UNIT[\"Degree\",0.0174532925199433]],PROJECTION[\"Mollweide\"],\
        PARAMETER[\"Central_Meridian\",0.0],UNIT[\"Meter\",1.0]]|";
    let keys = [[1024, 0, 1, 32767], [2048, 0, 1, 4326], [3073, 34737, text.len() as u16 - 5, 5]];
    let quarter_turn = 6_378_137.0 * std::f64::consts::SQRT_2;
    read(kilometre_at(quarter_turn, 0.0, &keys).text(34737, text).bytes(), "").has_points_within(
        1e-6,
        "earth",
        &[[90.0, 0.0]],
    );

    let mut keys = vec![[1024, 0, 1, 1], [2048, 0, 1, 4326], [3075, 0, 1, 10], [3076, 0, 1, 9002]];
    keys.extend([[3082, 34736, 1, 0], [3088, 34736, 1, 1], [3089, 34736, 1, 2]]);
    read(kilometre_at(7e5, 0.0, &keys).doubles(34736, &[7e5, 20.0, 5.0]).bytes(), "")
        .has_points_within(1e-6, "earth", &[[20.0, 5.0]]);

    keys[2] = [3075, 0, 1, 25];
    read(kilometre_at(0.0, 0.0, &keys).bytes(), "").is_refused(&["coordinate system", "--crs"]);
    read(raster(&[&CELLS]).without(KEYS).bytes(), "").in_plane(&PLACES).says(&["--crs"]);
}

#[test]
fn densities_are_multiplied_by_the_true_area_of_their_cells() {
    let at_equator = raster(&[&[2, 0, 0, 0, 0, 0]]).doubles(TIEPOINT, &[0., 0., 0., 0., 1., 0.]);
    let weight = read(at_equator.bytes(), "--per-km2").numbers(&["weight"])[0];
    assert!((weight - 2.0 * 12_308.464).abs() < 0.01, "{weight}");

    // At 60 degrees north, Web Mercator doubles lengths on a sphere.
    let mercator = kilometre_at(0.0, 8_399_737.89, &[[1024, 0, 1, 1], [3072, 0, 1, 3857]]);
    let weight = read(mercator.bytes(), "--per-km2").numbers(&["weight"])[0];
    assert!((weight - 0.250_839).abs() < 1e-5, "{weight}");

    read(at_equator.bytes(), "--per-km2 --crs plane").is_refused(&["--per-km2", "--crs"]);
    Folder::new()
        .with("nl_pd_2020.tif", at_equator.bytes())
        .read("nl_pd_2020.tif")
        .says(&["--per-km2"]);
}

#[test]
fn a_raster_serves_as_sites_but_not_as_distances() {
    let folder =
        Folder::new().with("p", "lon,lat\n12.5,48.5\n").with("r", raster(&[&CELLS]).bytes());
    let outcome = folder.read("p --sites r");
    assert!(outcome.says(&["3 sites"]).answer.to_string().contains("r2c3"));
    folder.read("--distances r").is_refused(&["raster"]);
}

#[test]
fn a_damaged_or_oversized_raster_is_refused() {
    read(raster(&[&CELLS[..4]]).bytes(), "").is_refused(&["cut short", "row 2"]);
    read(&raster(&[&CELLS]).bytes()[..40], "").is_refused(&["GeoTIFF"]);
    read(raster(&[&[0xff; 9]]).shorts(259, &[5]).bytes(), "").is_refused(&["damaged"]);
    let huge = raster(&[&CELLS]).shorts(256, &[65535]).shorts(257, &[65535]).shorts(BITS, &[64]);
    read(huge.shorts(BANDS, &[200]).bytes(), "--layer 1").is_refused(&["limit"]);
}
