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

#[test]
fn a_stray_quote_between_tabs_or_bars_is_only_text() {
    for names in [
        ["\"a", "b", "c"],
        ["\"a", "b\"", "c"],
        ["a", "\"b", "c\""],
        ["\"", "\"", "c"],
        ["a", "b", "\"c"],
    ] {
        let [a, b, c] = names;
        let points = [[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]];
        for separator in ["\t", "|"] {
            let run = |text: String, flags| {
                read(text.replace(',', separator), flags).in_plane(&points).named(&names);
            };
            run(format!("name,x,y\n{a},1,2\n{b},3,4\n{c},5,6\n"), "");
            run(format!("x,y,name\r\n1,2,{a}\r\n3,4,{b}\r\n5,6,{c}\r\n"), "");
            run(format!("1,{a},2\n3,{b},4\n5,{c},6\n"), "--coordinates 1,3 --id 2");
        }
    }
    read("name\tx\ty\tsize\n\"a\t1000.5\t2\t5\"\nb\t-3\t4.25\t6\n", "").in_plane(&TWO);
}

#[test]
fn true_quotes_between_tabs_still_hold_tabs_and_lines() {
    read("name\tx\ty\tnote\n\"a\tb\"\t1000.5\t2\t\"c\nd\te\"\n\"f\ng\"\t-3\t4.25\t\n", "")
        .in_plane(&TWO)
        .named(&["a\tb", "f\ng"]);
}

#[test]
fn two_stray_quotes_between_commas_cannot_swallow_rows() {
    read("x,y,name\n1,2,\"a\n3,4,b\"\n5,6,c\n", "").is_refused(&["row 2", "quote"]);
}

#[test]
fn addresses_of_several_lines_do_not_hide_the_separator() {
    let rows = "\"1 Elm St\nFlat 2 a\nOld Town 10\",1000.5,2\n\"2 Oak St\nNew Town 20\",-3,4.25\n";
    read(format!("street address,point x,point y\n{rows}"), "").in_plane(&TWO).has_no_warning();
    read(rows, "--coordinates 2,3").in_plane(&TWO);
}

#[test]
fn row_names_without_a_heading_shift_nothing_whatever_they_and_the_last_column_hold() {
    for text in [
        "x,y,weight,note\n1,1000.5,2,7,\n2,-3,4.25,8,\n",
        "name,x,y,weight,note\n0,a,1000.5,2,7,\n1,b,-3,4.25,8,shut\n",
        "x\ty\tweight\n12\t1000.5\t2\t7\n5\t-3\t4.25\t8\n",
        "x;y;weight\nLeeds;1000,5;2;7\nYork;-3;4,25;8\n",
        "\"x\" \"y\" \"weight\" \"note\"\n\"1\" 1000.5 2 7 \"\"\n\"2\" -3 4.25 8 \"\"\n",
    ] {
        read(text, "").in_plane(&TWO).weighs(&[7.0, 8.0]).says(&["one cell more than the header"]);
    }
}

#[test]
fn a_separator_after_each_row_is_not_taken_for_row_names() {
    read("id,x,y,size\n1,1000.5,2,7,\n2,-3,4.25,8,\n", "").in_plane(&TWO).has_no_warning();
    let (rows, points) = ("1,4,7,\n2,5,8,\n3,6,9,\n", [[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]]);
    read(format!("x,y,weight\n{rows}"), "").in_plane(&points).has_no_warning();
    read(format!("x,y,note\n{rows}"), "").is_refused(&["one cell more than the header"]);
    read(format!("x,y,note,\n{rows}"), "").in_plane(&points);
}

#[test]
fn r_s_vectors_need_no_quotes_and_have_x_first() {
    let text = "\"\",\"geometry\",\"weight\"\n\"1\",c(10, 20.5),7\n\"2\",c(NA, NA),1\n\"3\",c(11, 21, 5),8\n";
    read(text, "").on_earth(&[[10.0, 20.5], [11.0, 21.0]]).weighs(&[7.0, 8.0]).says(&["row 3"]);
    read("name,geometry\na,c(1000.5, 2)\nb,c(-3, 4.25)\n", "").in_plane(&TWO).has_no_warning();
}

#[test]
fn hashtags_are_second_names_of_the_columns_wherever_their_row_stands() {
    let (tags, rows) =
        ("#loc+name,#geo +lat,#geo +lon,#population+2024,free text\n", "Water point,20,10,7,a\n");
    for (top, weight) in [
        (format!("name,Lat,Long,People,note\n{tags}"), "People"),
        (format!("{tags}name,Lat,Long,People,note\n"), "People"),
        (format!("place,north,sideways,2024,note\n{tags}"), "'#population+2024'"),
        (format!("place,Y,X,People,note\n{tags}"), "population_2024"),
        (tags.into(), "'#population+2024'"),
    ] {
        let outcome = read(top + rows, &format!("--weight {weight}"));
        outcome.on_earth(&[[10.0, 20.0]]).weighs(&[7.0]).has_no_warning();
    }
}
