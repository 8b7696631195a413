use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::support::read;

fn table(name: &str) -> String {
    format!("name,x,y\n{name},1,2\n")
}

#[test]
fn unicode_is_read_with_or_without_a_byte_order_mark() {
    for mark in ["", "\u{feff}"] {
        let text = format!("{mark}{}", table("Zürich 東京"));
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        for bytes in [text.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            read(bytes, "").named(&["Zürich 東京"]).has_no_warning();
        }
    }
}

#[test]
fn a_code_page_is_guessed_with_a_warning() {
    for (encoding, name) in [
        (WINDOWS_1252, "Genève près du lac Léman"),
        (WINDOWS_1251, "Нижний Новгород на Волге"),
        (SHIFT_JIS, "東京都の新宿駅とその周辺"),
    ] {
        read(encoding.encode(&table(name)).0, "")
            .named(&[name])
            .says(&[encoding.name(), "--encoding"]);
    }
}

#[test]
fn the_flag_settles_the_code_page() {
    read(WINDOWS_1251.encode(&table("Я")).0, "--encoding cp1251").named(&["Я"]).has_no_warning();
}

#[test]
fn a_degree_sign_from_windows_does_not_take_its_letter_with_it() {
    read(b"lat,lon\n23\xb0N,26\xb0W\n", "").on_earth(&[[-26.0, 23.0]]);
}

#[test]
fn a_stray_byte_spoils_no_other_letter() {
    read(b"name,x,y\nZ\xc3\xbcrich,1,2\nGen\xe8ve,3,4\n", "")
        .named(&["Zürich", "Genève"])
        .says(&["--encoding"]);
}

#[test]
fn a_code_page_that_shows_only_far_down_is_still_noticed() {
    let name = "Нижний Новгород на Волге";
    let text = format!("name,x,y\nfirst,1,2\n{}{name},3,4\n", "\n".repeat(300_000));
    read(WINDOWS_1251.encode(&text).0, "").named(&["first", name]);
}
