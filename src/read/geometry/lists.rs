//! A short cut through the nested lists of numbers that polygons are written as.
//!
//! A general parser takes longer over a coastline than the solver does. Anything unusual is left to it.

use crate::read::polygons::Polygon;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    /// `[[0, 0], [1, 0]]`
    Json,
    /// `(0 0, 1 0)`
    Wkt,
}

/// Takes the text inside the outermost brackets, of one polygon or of `many`.
pub fn polygons(inside: &str, notation: Notation, many: bool) -> Option<Vec<Polygon>> {
    let mut cursor = Cursor { rest: inside.as_bytes(), notation };
    let polygons = match many {
        true => cursor.items(|it| it.bracketed(Cursor::rings))?,
        false => vec![cursor.rings()?],
    };
    cursor.peek().is_none().then_some(polygons)
}

struct Cursor<'a> {
    rest: &'a [u8],
    notation: Notation,
}

impl Cursor<'_> {
    fn rings(&mut self) -> Option<Polygon> {
        self.items(|it| it.bracketed(|it| it.items(Self::vertex)))
    }

    /// A height and a measure are passed over.
    #[inline]
    fn vertex(&mut self) -> Option<[f64; 2]> {
        if self.notation == Notation::Wkt {
            let vertex = [self.number()?, self.number()?];
            while !matches!(self.peek()?, b',' | b')') {
                self.number()?;
            }
            return Some(vertex);
        }
        self.bracketed(|it| {
            let vertex = [it.number()?, it.take(b',').and_then(|()| it.number())?];
            while it.take(b',').is_some() {
                it.number()?;
            }
            Some(vertex)
        })
    }

    fn items<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(b',').is_some() {
            items.push(item(self)?);
        }
        Some(items)
    }

    #[inline]
    fn bracketed<T>(&mut self, inside: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        let [open, close] = if self.notation == Notation::Json { *b"[]" } else { *b"()" };
        self.take(open)?;
        let value = inside(self)?;
        self.take(close).map(|()| value)
    }

    #[inline]
    fn number(&mut self) -> Option<f64> {
        self.peek()?;
        let (value, length) = fast_float2::parse_partial(self.rest).ok()?;
        self.rest = &self.rest[length..];
        // Or `1.2.3` would be two numbers.
        (!matches!(self.rest.first(), Some(b'.' | b'-' | b'+'))).then_some(value)
    }

    #[inline]
    fn take(&mut self, mark: u8) -> Option<()> {
        (self.peek()? == mark).then(|| self.rest = &self.rest[1..])
    }

    /// The next byte that is no space. The scanner of JSON leaves a DEL for a line's end.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        while let [0..=b' ' | 0x7f, rest @ ..] = self.rest {
            self.rest = rest;
        }
        self.rest.first().copied()
    }
}
