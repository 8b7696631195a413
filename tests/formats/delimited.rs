use crate::support::{Folder, read};

const TWO: [[f64; 2]; 2] = [[1000.5, 2.0], [-3.0, 4.25]];

#[test]
fn any_usual_separator_line_end_and_quoting_gives_the_same_points() {
    for text in [
        "x,y\n1000.5,2\n-3,4.25\n",
        "x;y\r\n1000.5;2\r\n-3;4.25",
        "x\ty\r1000.5\t2\r-3\t4.25\r",
        "x|y\n1000.5|2\r\n-3|4.25\n\x1a",
        "  x   y\n1000.5 \t2 \n  -3 4.25\n",
        "\"x\", \"y\"\n \"1000.5\" , \"2\"\n-3,  4.25\n",
        "sep=;\nx;y\n1000,5;2\n-3;4,25\n",
        "x,y,\n\n1000.5,2,\n,,\n   \n-3,4.25,\n,,\n\n",
        "# x y\n1.0005e3 2e0\n-3 4.25\n",
        "note,x,y\n\"a, \"\"b\"\"\nc\",1000.5,2\nit's 5\" long,-3,4.25\n",
    ] {
        read(text, "").in_plane(&TWO).has_no_warning();
    }
}

#[test]
fn an_unusual_separator_can_be_named() {
    read("x:y\n1000.5:2\n-3:4.25\n", "--separator :").in_plane(&TWO);
}

#[test]
fn standard_input_is_read_for_a_dash() {
    let outcome = Folder::new().solve("- --radius 1 --disks 1", b"x,y\n1000.5,2\n-3,4.25\n");
    outcome.in_plane(&TWO).says(&["Read 2 points from standard input"]);
}

#[test]
fn titles_units_notes_and_totals_are_skipped_with_a_warning() {
    for (text, row) in [
        ("Shops by x and y; 2020\n\nx,y\n1000.5,2\n-3,4.25\n", "above row 3"),
        ("# Exported: 2015-09-07\nLocation,\nx,y\n1000.5,2\n-3,4.25\n", "above row 3"),
        ("x,y\n(m),(m)\n1000.5,2\n-3,4.25\n", "row 2"),
        ("| x | y |\n|---|---|\n| 1000.5 | 2 |\n| -3 | 4.25 |\n", "row 2"),
        ("x,y\n1000.5,2\nx,y\n-3,4.25\n", "row 3"),
        ("x,y\n1000.5,2\n#7,7\n-3,4.25\n", "row 3"),
        ("x,y\n1000.5,2\n-3,4.25\nSource: the town hall\n", "row 4"),
        ("name,x,y\na,1000.5,2\nb,-3,4.25\nTotal,997.5,6.25\n", "row 4"),
    ] {
        read(text, "").in_plane(&TWO).says(&["skipped", row]);
    }
}

#[test]
fn a_place_that_is_called_total_or_starts_with_a_hash_is_kept() {
    read("name,x,y\n#1,1000.5,2\nTotal,-3,4.25\n", "").in_plane(&TWO).named(&["#1", "Total"]);
}

#[test]
fn rows_without_coordinates_are_counted_and_the_first_is_named() {
    read("id,x,y\na,1000.5,2\n\nb,,\nc,NA,NA\nd,null,1\ne,1,-\nf,5,\ng,-3,4.25\n", "")
        .in_plane(&TWO)
        .named(&["a", "g"])
        .says(&["skipped 5 rows with no coordinates (the first is row 4)"]);
}

#[test]
fn two_columns_of_numbers_need_no_header() {
    for text in ["1000.5,2\n-3,4.25\n", "1000,5 2\n-3 4,25\n", "a;1000,5;2\nb;-3;4,25\n"] {
        read(text, "").in_plane(&TWO).says(&["no header"]);
    }
}

#[test]
fn three_columns_without_a_header_are_named_by_number() {
    let text = "1000.5,2,7\n-3,4.25,8\n";
    read(text, "").is_refused(&["no header", "--coordinates 1,2"]);
    read(text, "--coordinates 1,2 --weight 3").in_plane(&TWO).weighs(&[7.0, 8.0]);
}

#[test]
fn the_row_numbers_that_r_writes_without_a_heading_shift_nothing() {
    read("\"x\" \"y\"\n\"1\" 10 20\n\"2\" 30 40\n\"3\" 50 60\n", "").in_plane(&[
        [10.0, 20.0],
        [30.0, 40.0],
        [50.0, 60.0],
    ]);
}

#[test]
fn a_stray_separator_is_refused_if_it_could_shift_a_number() {
    read("address,x,y\nHigh St,1,2\nMain St, 12,3,4\n", "").is_refused(&["row 3 has 4 cells"]);
    read("x,y\n1,5,2,5\n", "").is_refused(&["row 2 has 4 cells"]);
    read("x,y,note\n1000.5,2,fine\n-3,4.25,old, shut\n", "").in_plane(&TWO).says(&["row 3"]);
}

#[test]
fn a_quote_left_open_cannot_swallow_rows() {
    for text in ["x,y,name\n1,2,\"a\n3,4,b\n", "x,y,name\n1,2,\"a\n3,4,\"b\"\n5,6,c\n"] {
        read(text, "").is_refused(&["row 2", "quote"]);
    }
}

#[test]
fn files_without_points_are_refused_for_what_they_are() {
    read("", "").is_refused(&["empty"]);
    read("x,y\n", "").is_refused(&["no points"]);
    read("%PDF-1.7", "").is_refused(&["PDF"]);
    read([1, 2, 3, 4, 5, 6, 7, 8], "").is_refused(&["not recognised"]);
    read("version https://git-lfs.github.com/spec/v1\n", "").is_refused(&["Git LFS"]);
    Folder::new().read("absent.csv").is_refused(&["absent.csv"]);
}

#[test]
fn text_in_a_message_cannot_drive_the_terminal() {
    let outcome = read("x,y\n1,2\n\x1b[2Jgone,3\n", "");
    outcome.is_refused(&["row 3", "gone"]);
    assert!(!outcome.said.contains('\x1b'));
}

/// Long enough to leave the sample, cross several buffers and fill more than one batch.
#[test]
fn a_long_file_that_mixes_plain_and_unusual_rows_is_read_in_full() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut text = String::from("name,x,note,y,weight\n");
    let (mut points, mut weights, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for row in 0..52_000 {
        let (x, y, weight) = (random.f64() * 1e4, -random.f64(), f64::from(random.u8(..)));
        text += &match random.u8(..40) {
            0 => format!("\"é{row}\",\"{x}\",\"a,\n\"\"b\",{y},{weight}\r\n"),
            1 => format!(" é{row} , {x:e} ,,{y} , {weight}\n\n"),
            2 => format!("é{row},{x},\"a,b\",{y},+{weight}\r"),
            3 => format!("none,,,,\né{row},{x},,{y},{weight},\n"),
            _ => format!("é{row},{x},note,{y},{weight}\n"),
        };
        points.push([x, y]);
        weights.push(weight);
        names.push(format!("é{row}"));
    }
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    read(text, "").in_plane(&points).weighs(&weights).named(&names);
}

#[test]
fn a_fault_far_down_a_plain_file_is_refused_with_its_row() {
    for (row, phrase) in [
        ("1,2x,1", "row 1002, column \"lat\""),
        ("1,2,-1", "row 1002, column \"weight\""),
        ("1,2,nan", "row 1002, column \"weight\""),
        ("1,91,1", "row 1002: latitude 91"),
        ("1,2,3,4", "row 1002 has 4 cells"),
    ] {
        let text = format!("lon,lat,weight\r\n{}{row}\r\n1,2,3\r\n", "1.5,2.5,1\r\n".repeat(1000));
        read(text, "").is_refused(&[phrase]);
    }
}
