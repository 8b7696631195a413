//! Fills in the page.
//!
//! The user's text reaches the page only escaped as HTML, or inside JSON that the script shows
//! as text. The page's policy allows no script but its own, and no request but for the street
//! map's images.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::data::{MapData, ScriptData};
use crate::map::{self, Inline};

const SCRIPTS: [&str; 2] = [include_str!("page/data.js"), include_str!("page/main.js")];

/// All that the page shows. No text is escaped yet.
pub struct Report {
    pub headline: String,
    pub sentences: Vec<String>,
    /// What the map leaves out.
    pub map_notes: Vec<String>,
    pub disk_table: Vec<TableColumn>,
    pub disk_legend: Vec<String>,
    pub step_heading: String,
    pub step_table: Vec<TableColumn>,
    pub data: ScriptData,
}

pub struct TableColumn {
    pub title: String,
    /// Text is aligned left, and numbers right.
    pub is_text: bool,
    pub cells: Vec<String>,
}

impl Report {
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let script = Inline::script(&SCRIPTS);
        let has_streets = self.data.map.as_ref().is_some_and(MapData::is_on_ground);
        write!(
            out,
            include_str!("page/index.html"),
            script_hash = script.hash(),
            images = if has_streets { map::TILE_SOURCE } else { "'none'" },
            style = map::STYLE,
            headline = escape(&self.headline),
            sentences = paragraphs(&self.sentences),
            noun = self.data.shape.kind,
            map = map::frame(self.data.shape.kind),
            map_notes = paragraphs(&self.map_notes),
            disk_table = table(&self.disk_table),
            disk_legend = paragraphs(&self.disk_legend),
            step_heading = escape(&self.step_heading),
            step_table = table(&self.step_table),
            data = serde_json::to_string(&self.data)?.replace('<', "\\u003c"),
            script = script.text,
        )
    }
}

fn paragraphs(lines: &[String]) -> String {
    lines.iter().map(|line| format!("<p>{}</p>", escape(line))).collect()
}

fn table(columns: &[TableColumn]) -> String {
    let row = |tag: &str, row: Option<usize>| {
        let cells = columns.iter().map(|column| {
            let text = row.map_or(&column.title, |row| &column.cells[row]);
            let class = if column.is_text { r#" class="text""# } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(text))
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let row_count = columns.first().map_or(0, |column| column.cells.len());
    let body: String = (0..row_count).map(|at| row("td", Some(at))).collect();
    format!("<thead>{}</thead>\n<tbody>{body}</tbody>", row("th", None))
}
