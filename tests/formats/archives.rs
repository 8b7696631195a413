use crate::support::{Folder, gzip, read, zip};

const TABLE: &[u8] = b"x,y\n1,2\n";

#[test]
fn any_format_is_read_from_gzip_or_zip_even_through_a_pipe() {
    let zipped = zip(&[("README.txt", b"About the data"), ("data/towns.csv", TABLE)]);
    let in_two_members = [gzip("x,y\n"), gzip("1,2\n")].concat();
    for file in [gzip(TABLE), in_two_members, gzip(r#"[{"x": 1, "y": 2}]"#), gzip(&zipped), zipped]
    {
        Folder::new().solve("- --radius 1 --disks 1", &file).in_plane(&[[1.0, 2.0]]);
    }
}

#[test]
fn two_tables_in_an_archive_need_the_flag() {
    let file = zip(&[("a.csv", TABLE), ("b.csv", b"x,y\n3,4\n")]);
    read(&file, "").is_refused(&["\"a.csv\", \"b.csv\"", "--layer"]);
    read(&file, "--layer b.csv").in_plane(&[[3.0, 4.0]]);
    read(zip(&[("a.png", b""), ("b.png", b"")]), "").is_refused(&["no member"]);
}

#[test]
fn a_layer_that_cannot_apply_gets_a_warning() {
    read(TABLE, "--layer towns").in_plane(&[[1.0, 2.0]]).says(&["--layer \"towns\" has no effect"]);
}

#[test]
fn an_archive_that_is_cut_short_is_refused_and_not_read_in_part() {
    let rows: String = (0..20_000).map(|row| format!("{row},{}\n", row * 7)).collect();
    let file = gzip(format!("x,y\n{rows}"));
    read(&file[..file.len() / 2], "").is_refused(&["cut short"]);
}

#[test]
fn archives_nest_three_deep_and_no_deeper() {
    let three = gzip(gzip(gzip(TABLE)));
    read(&three, "").in_plane(&[[1.0, 2.0]]);
    read(gzip(three), "").is_refused(&["limit of 3"]);
}

#[test]
fn an_archive_that_claims_a_huge_size_is_refused_unopened() {
    let mut file = zip(&[("a.csv", TABLE)]);
    let entry = file.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    file[entry + 24..entry + 28].copy_from_slice(&(1u32 << 31).to_le_bytes());
    read(file, "").is_refused(&["limit of 256 MiB"]);
}

#[test]
fn of_a_gtfs_feed_the_stops_are_read() {
    let stops = b"stop_id,stop_lat,stop_lon,location_type,parent_station\n\
        hall,1,1,1,\nplatform,1,2,0,hall\ndoor,1,3,2,hall\nstairs,,,3,hall\nkerb,1,4,,\n";
    let shapes = b"shape_id,shape_pt_lat,shape_pt_lon\n1,5,6\n";
    let feed = zip(&[("a/shapes.txt", shapes), ("a/stops.txt", stops), ("a/routes.txt", b"")]);
    read(&feed, "")
        .named(&["hall", "platform", "door", "kerb"])
        .says(&["3 rows of stations", "--layer platforms"]);
    read(&feed, "--layer platforms").named(&["platform", "kerb"]).has_no_warning();
    read(&feed, "--layer stations").named(&["hall", "kerb"]);
    read(&feed, "--layer shapes").on_earth(&[[6.0, 5.0]]);
}

#[test]
fn a_raster_wins_over_its_side_files_but_not_over_a_table_of_points() {
    let mut members: Vec<(&str, &[u8])> = vec![
        ("pop.tif", b"II*\0"),
        ("pop.tif.aux.xml", b"<PAMDataset/>"),
        ("pop_input_metadata.xlsx", b""),
        ("countries.csv", b"code,name\nBE,Belgium\n"),
    ];
    read(zip(&members), "").is_refused(&["TIFF"]);
    members.push(("towns.csv", TABLE));
    read(zip(&members), "").in_plane(&[[1.0, 2.0]]);
}
