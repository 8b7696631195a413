//! The first pass over a JSON document: its outline, and where its long lists start.
//!
//! It takes a whole pass because GeoJSON may name its coordinate system after its features.

use serde_json::{Map, Value};

use super::bulk::RING_KEYS;
use super::scanner::{DEEPEST, Scanner};
use crate::read::error::Result;

/// How many items of a list the outline keeps, and of one that describes columns.
const KEPT_ITEMS: usize = 20;
const KEPT_COLUMNS: usize = 2_000;

/// The keys of lists that describe columns.
const HEADERS: [&str; 4] = ["columns", "fields", "header", "headers"];

/// What the second pass streams.
pub type Items<'a> = Box<dyn Iterator<Item = Result<Value>> + 'a>;

/// A list of objects or of lists, which the second pass can stream.
pub struct List {
    /// The keys that lead to it from the root.
    pub path: Vec<String>,
    /// Where its first item starts.
    pub offset: u64,
    pub length: u64,
}

pub struct Survey {
    /// The first value of the file, with its lists cut short.
    pub outline: Value,
    pub lists: Vec<List>,
    /// More values follow, as in JSON Lines.
    pub is_sequence: bool,
}

impl Survey {
    pub fn take(scanner: &mut Scanner) -> Result<Self> {
        let mut lists = Vec::new();
        let outline = outline(scanner, &mut Vec::new(), &mut lists)?;
        Ok(Self { outline, lists, is_sequence: scanner.peek()?.is_some() })
    }

    pub fn at(&self, path: &[String]) -> &Value {
        path.iter().fold(&self.outline, |value, key| &value[key])
    }

    /// The items of a list, if the outline has kept them all. A few features may be most of a file.
    pub fn whole(&self, list: &List) -> Option<&[Value]> {
        let items = self.at(&list.path).as_array()?;
        (items.len() as u64 == list.length && !items.iter().any(Value::is_null)).then_some(items)
    }

    /// The object that holds what is at `path`, or the root itself.
    pub fn parent(&self, path: &[String]) -> &Value {
        self.at(&path[..path.len().saturating_sub(1)])
    }

    /// The header that stands beside a list of lists, as in pandas' "split" layout.
    pub fn column_names(&self, path: &[String]) -> Option<Vec<String>> {
        let (last, parent) = (path.last()?, self.parent(path));
        let columns = HEADERS.into_iter().find(|key| key != last && parent[key].is_array());
        let name = |column: &Value| {
            [column, &column["name"], &column["id"]]
                .into_iter()
                .find_map(Value::as_str)
                .map(String::from)
        };
        parent[columns?].as_array()?.iter().map(name).collect()
    }
}

fn outline(scanner: &mut Scanner, path: &mut Vec<String>, lists: &mut Vec<List>) -> Result<Value> {
    match scanner.peek()? {
        _ if path.len() > DEEPEST => Err(scanner.too_deep()),
        Some(b'{') => {
            scanner.bump();
            let mut members = Map::new();
            while scanner.has_item(b'}')? {
                let (Ok(Value::String(key)), Some(b':')) = (scanner.value(), scanner.peek()?)
                else {
                    return Err(scanner.fault("expected a key in double quotes and a colon"));
                };
                scanner.bump();
                path.push(key.clone());
                members.insert(key, outline(scanner, path, lists)?);
                path.pop();
            }
            Ok(members.into())
        }
        Some(b'[') => {
            scanner.bump();
            let is_list = path.is_empty() || matches!(scanner.peek()?, Some(b'{' | b'['));
            let is_header = path.last().is_some_and(|key| HEADERS.contains(&key.as_str()));
            let has_rings = path.last().is_some_and(|key| RING_KEYS.contains(&key.as_str()));
            let kept = if is_header { KEPT_COLUMNS } else { KEPT_ITEMS };
            let (offset, mut length, mut items) = (scanner.offset, 0, Vec::new());
            while scanner.has_item(b']')? {
                match is_list && items.len() == kept {
                    true => scanner.skip_value()?,
                    false if has_rings => items.push(scanner.value_unless_bulky()?),
                    false => items.push(scanner.value()?),
                }
                length += 1;
            }
            if is_list {
                lists.push(List { path: path.clone(), offset, length });
            }
            Ok(items.into())
        }
        _ => scanner.value(),
    }
}
