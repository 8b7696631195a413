//! Short cuts through long lists of numbers, which are most of a file of polygons.
//!
//! Made into `Value`s, a coastline's vertices would take several times as long as a usual solve.

use memchr::{memchr2, memmem};

/// The keys of GeoJSON and of Esri's JSON that hold rings.
pub const RING_KEYS: [&str; 2] = ["coordinates", "rings"];

const BULKY_BYTES: usize = 256;

/// The length of the start of some text that is lists of numbers with no stray comma, up to the end
/// of a list. It is no longer than the value that is `depth` brackets deep, and updates that.
pub fn clean_lists(text: &[u8], depth: &mut usize, deepest: usize) -> usize {
    let (mut length, mut open, mut after_comma) = (0, *depth, false);
    for (at, byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E' => after_comma = false,
            b' ' | b'\n' | b'\r' | b'\t' => {}
            b',' if !after_comma => after_comma = true,
            b'[' if open < deepest => (open, after_comma) = (open + 1, false),
            b']' if !after_comma => {
                open -= 1;
                (length, *depth) = (at + 1, open);
                if open == 0 {
                    break;
                }
            }
            _ => break,
        }
    }
    length
}

/// Whether a value is a long list that holds no text and no object.
pub fn is_bulky(value: &[u8]) -> bool {
    value.len() > BULKY_BYTES && memchr2(b'"', b'}', value).is_none()
}

/// Turns the long lists of rings in a value into strings, which `Geometry` reads straight into rings.
pub fn quote_rings(value: &mut Vec<u8>) {
    if value.len() <= BULKY_BYTES {
        return;
    }
    let mut lists = Vec::new();
    for key in RING_KEYS {
        let key = format!("\"{key}\":");
        let starts = memmem::find_iter(value, &key).map(|at| at + key.len());
        lists.extend(starts.filter_map(|start| Some(start..start + rings_at(&value[start..])?)));
    }
    lists.sort_by_key(|list| list.start);
    let (mut quoted, mut from) = (Vec::new(), 0);
    for list in lists {
        quoted.reserve(value.len() - from + 2);
        quoted.extend_from_slice(&value[from..list.start]);
        quoted.push(b'"');
        quoted.extend(value[list.clone()].iter().map(|&byte| byte.max(b' ')));
        quoted.push(b'"');
        // Keeps the lines, so that a later fault is found on its own.
        quoted.extend(memchr::memchr_iter(b'\n', &value[list.clone()]).map(|_| b'\n'));
        from = list.end;
    }
    if from > 0 {
        quoted.extend_from_slice(&value[from..]);
        *value = quoted;
    }
}

/// The length of the bulky list of lists of lists that a member's value is, if it is one.
fn rings_at(text: &[u8]) -> Option<usize> {
    let text = &text[..memchr2(b'"', b'}', text)?];
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    let last = text.iter().rposition(|&byte| byte > b' ' && byte != b',')?;
    let is_nested = (0..3).all(|_| marks.next() == Some(&b'['));
    let count = |mark| memchr::memchr_iter(mark, text).count();
    (is_nested && last >= BULKY_BYTES && count(b'[') == count(b']')).then_some(last + 1)
}
