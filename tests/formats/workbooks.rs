use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use crate::support::{read, zip};

fn towns<'a>(workbook: &'a mut Workbook, name: &str, lon: f64) -> &'a mut Worksheet {
    let sheet = workbook.add_worksheet().set_name(name).unwrap();
    sheet.write_row(0, 0, ["Longitude", "Latitude"]).unwrap().write_row(1, 0, [lon, 20.0]).unwrap()
}

#[test]
fn a_table_is_found_below_a_title_on_a_later_sheet() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me first").unwrap();
    let sheet = workbook.add_worksheet().set_name("Towns").unwrap();
    sheet.write(1, 2, "Towns of 2020").unwrap();
    sheet.write_row(3, 2, ["id", "lon", "lat", "weight"]).unwrap();
    sheet.write_row(4, 2, [7.0, 10.5, 20.0]).unwrap();
    sheet.write(4, 5, Formula::new("=2+3").set_result("5")).unwrap();
    sheet.write_row(6, 2, ["b", " 11,5", "21°30'N", "6"]).unwrap();
    sheet.write_row(7, 2, ["Total", "", "", "11"]).unwrap();
    read(workbook.save_to_buffer().unwrap(), "")
        .on_earth(&[[10.5, 20.0], [11.5, 21.5]])
        .weighs(&[5.0, 6.0])
        .named(&["7", "b"])
        .says(&["sheet \"Towns\"", "above row 4", "(row 8)"]);
}

#[test]
fn two_sheets_of_points_need_the_flag_unless_one_is_hidden() {
    let mut workbook = Workbook::new();
    towns(&mut workbook, "Now", 1.0);
    towns(&mut workbook, "Old", 2.0);
    let both = workbook.save_to_buffer().unwrap();
    read(&both, "").is_refused(&["\"Now\", \"Old\"", "--layer"]);
    read(&both, "--layer old").on_earth(&[[2.0, 20.0]]);
    read(&both, "--layer New").is_refused(&["no sheet \"New\""]);

    workbook.worksheet_from_name("Old").unwrap().set_hidden(true);
    read(workbook.save_to_buffer().unwrap(), "").on_earth(&[[1.0, 20.0]]);
}

#[test]
fn a_number_that_the_spreadsheet_turned_into_a_date_is_refused() {
    let mut workbook = Workbook::new();
    let (date, format) =
        (ExcelDateTime::from_ymd(2020, 5, 12).unwrap(), Format::new().set_num_format("d.mmm"));
    let sheet = workbook.add_worksheet().write_row(0, 0, ["x", "y"]).unwrap();
    sheet.write_with_format(1, 0, &date, &format).unwrap().write(1, 1, 3).unwrap();
    read(workbook.save_to_buffer().unwrap(), "").is_refused(&["row 2, column \"x\"", "2020-05-12"]);
}

#[test]
fn an_opendocument_spreadsheet_is_read() {
    let text = |text| {
        format!(
            "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let number =
        |value| format!("<table:table-cell office:value-type='float' office:value='{value}'/>");
    let rows = [text("x") + &text("y"), number(300) + &number(400)];
    let rows = rows.map(|cells| format!("<table:table-row>{cells}</table:table-row>")).concat();
    let content = format!(
        "<office:spreadsheet><table:table table:name='A'>{rows}</table:table></office:spreadsheet>"
    );
    let file = zip(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ]);
    read(file, "").in_plane(&[[300.0, 400.0]]);
}
