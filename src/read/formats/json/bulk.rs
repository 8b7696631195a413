//! Short cuts through long lists of numbers, which are most of a file of polygons.
//!
//! Made into `Value`s, a coastline's vertices would take several times as long as a usual solve.

use std::hint::select_unpredictable;
use std::ops::Range;

use memchr::{memchr2, memmem};

/// The keys of GeoJSON and of Esri's JSON that hold rings.
pub const RING_KEYS: [&str; 2] = ["coordinates", "rings"];

const BULKY_BYTES: usize = 256;

#[derive(Clone, Copy)]
struct Class {
    is_foreign: bool,
    is_space: bool,
    is_comma: bool,
    /// In depth.
    step: i8,
}

static CLASSES: [Class; 256] = {
    let (mut all, mut byte) =
        ([Class { is_foreign: true, is_space: false, is_comma: false, step: 0 }; 256], 0u8);
    while byte < 128 {
        let (is_space, is_comma) = (matches!(byte, b' ' | b'\n' | b'\r' | b'\t'), byte == b',');
        let step = (byte == b'[') as i8 - (byte == b']') as i8;
        let is_digit = matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E');
        let is_foreign = !(is_digit || is_space || is_comma || step != 0);
        all[byte as usize] = Class { is_foreign, is_space, is_comma, step };
        byte += 1;
    }
    all
};

/// The length of the start of some text that is lists of numbers with no stray comma, up to the end
/// of a list. It is no longer than the value that is `depth` brackets deep, and updates that.
pub fn clean_lists(text: &[u8], depth: &mut usize, deepest: usize) -> usize {
    let (mut length, mut open, mut after_comma) = (0, *depth as isize, false);
    let mut open_at_length = open;
    // Where a number ends is hard to predict, so no branch depends on it.
    for (at, &byte) in text.iter().enumerate() {
        let Class { is_foreign, is_space, is_comma, step } = CLASSES[usize::from(byte)];
        let closes = step < 0;
        open += isize::from(step);
        if is_foreign | (after_comma & (is_comma | closes)) | (open > deepest as isize) {
            break;
        }
        after_comma = is_comma | (after_comma & is_space);
        (length, open_at_length) =
            select_unpredictable(closes, (at + 1, open), (length, open_at_length));
        if open == 0 {
            break;
        }
    }
    *depth = open_at_length as usize;
    length
}

/// Whether a value is a long list that holds no text and no object.
pub fn is_bulky(value: &[u8]) -> bool {
    value.len() > BULKY_BYTES && memchr2(b'"', b'}', value).is_none()
}

/// Parses a value. Its long lists of rings become strings, which `Geometry` reads straight into rings.
pub fn parse(value: &mut [u8]) -> serde_json::Result<serde_json::Value> {
    let lists = if value.len() > BULKY_BYTES { ring_lists(value) } else { Vec::new() };
    // A string may hold no line's end, so DEL stands for it.
    rewrite(value, &lists, *b"\"\"", |byte| if byte == b'\n' { 0x7f } else { byte.max(b' ') });
    serde_json::from_slice(value).or_else(|_| {
        rewrite(value, &lists, *b"[]", |byte| if byte == 0x7f { b'\n' } else { byte });
        serde_json::from_slice(value)
    })
}

fn rewrite(value: &mut [u8], lists: &[Range<usize>], ends: [u8; 2], inside: impl Fn(u8) -> u8) {
    for list in lists {
        value[list.clone()].iter_mut().for_each(|byte| *byte = inside(*byte));
        [value[list.start], value[list.end - 1]] = ends;
    }
}

fn ring_lists(value: &[u8]) -> Vec<Range<usize>> {
    let mut lists = Vec::new();
    for key in RING_KEYS.map(|key| format!("\"{key}\":")) {
        for after in memmem::find_iter(value, &key).map(|at| at + key.len()) {
            let start = value.len() - value[after..].trim_ascii_start().len();
            lists.extend(rings_at(&value[start..]).map(|length| start..start + length));
        }
    }
    lists
}

/// The length of the bulky list of lists of lists that a member's value is, if it is one.
fn rings_at(text: &[u8]) -> Option<usize> {
    let text = &text[..memchr2(b'"', b'}', text)?];
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let last = text.iter().rposition(|&byte| byte > b' ' && byte != b',')?;
    let is_nested = (0..3).all(|_| marks.next() == Some(&b'['));
    let count = |mark| memchr::memchr_iter(mark, text).count();
    (is_nested && last >= BULKY_BYTES && text[last] == b']' && count(b'[') == count(b']'))
        .then_some(last + 1)
}
