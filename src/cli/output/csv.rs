//! `--format csv`, and text cells that a spreadsheet cannot take for formulas.

use std::borrow::Cow;
use std::io::{self, Write};

use serde_json::Value;

use super::json;
use crate::cli::answer::Answer;

/// Puts an apostrophe before text that a spreadsheet would run. A signed number is harmless, and
/// is kept so that ids such as `-1` still join.
pub fn inert(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || text.starts_with(['\t', '\r', '\n']);
    if is_formula && !text.parse().is_ok_and(f64::is_finite) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub fn write_disks(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    // In memory first, since the csv crate hides which I/O error it met.
    let mut writer = csv::Writer::from_writer(Vec::new());
    let first = answer.solution.disks.first().cloned().unwrap_or_default();
    writer.write_record(json::disk_record(answer, 1, &first).keys())?;
    for (number, disk, _) in answer.disks() {
        writer.write_record(json::disk_record(answer, number, disk).values().map(cell))?;
    }
    writer.flush()?;
    out.write_all(writer.get_ref())
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => inert(text).into_owned(),
        number => number.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_other_ids_stay_as_they_are() {
        for formula in ["=1+1", " =A1", "+SUM(A:A)", "-2+3", "@x", "\tx", "-inf"] {
            assert_eq!(inert(formula), format!("'{formula}"));
        }
        for plain in ["Urk", "007", "-12", "+3.5", "a=b", ""] {
            assert_eq!(inert(plain), plain);
        }
    }
}
