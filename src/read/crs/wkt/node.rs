//! The syntax of WKT: `KEYWORD["text", 1.5, word, CHILD[...]]`.

use crate::read::names::is_among;

/// Real definitions are under ten deep.
const DEEPEST: usize = 32;

#[derive(Default)]
pub struct Node {
    /// In upper case.
    pub keyword: String,
    /// Texts, numbers and words.
    pub values: Vec<String>,
    pub children: Vec<Node>,
}

impl Node {
    /// Reads the first node. What follows it is Esri's system of heights, or padding.
    pub fn parse(text: &str) -> Option<Self> {
        let (before, mut rest) = text.split_once(['[', '('])?;
        Self::read(before.split_whitespace().next_back()?, &mut rest, DEEPEST)
    }

    /// `rest` starts after the opening bracket, and is left after the closing one.
    fn read(keyword: &str, rest: &mut &str, depth: usize) -> Option<Self> {
        let mut node = Self { keyword: keyword.to_ascii_uppercase(), ..Self::default() };
        loop {
            *rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            if let Some(after) = rest.strip_prefix([']', ')']) {
                *rest = after;
                return Some(node);
            }
            if rest.starts_with('"') {
                // A quote within a text is doubled.
                let mut pieces = Vec::new();
                while let Some(quoted) = rest.strip_prefix('"') {
                    let (piece, after) = quoted.split_once('"')?;
                    pieces.push(piece);
                    *rest = after;
                }
                node.values.push(pieces.join("\""));
                continue;
            }
            let (word, after) = rest.split_at(rest.find([',', '[', '(', ']', ')'])?);
            *rest = after;
            match after.strip_prefix(['[', '(']) {
                Some(inside) => {
                    *rest = inside;
                    node.children.push(Self::read(word.trim(), rest, depth.checked_sub(1)?)?);
                }
                None => node.values.push(word.trim().into()),
            }
        }
    }

    /// `keywords` are separated by spaces.
    pub fn is(&self, keywords: &str) -> bool {
        is_among(&self.keyword, keywords)
    }

    pub fn all(&self, keywords: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.is(keywords))
    }

    pub fn child(&self, keywords: &str) -> Option<&Self> {
        self.all(keywords).next()
    }

    pub fn text(&self, index: usize) -> &str {
        self.values.get(index).map_or("", String::as_str)
    }

    pub fn number(&self, index: usize) -> Option<f64> {
        self.text(index).parse().ok().filter(|number: &f64| number.is_finite())
    }
}
