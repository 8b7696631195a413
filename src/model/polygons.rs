//! The polygons that say where centres may go.

use std::ops::Range;

/// What a polygon asks of centres.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Within,
    Avoid,
}

#[derive(Clone, Debug, Hash)]
pub struct Ring {
    /// The last repeats the first.
    pub vertices: Range<u32>,
    pub polygon: u32,
    pub rule: Rule,
}

#[derive(Clone, Debug, Default)]
pub struct Polygons {
    pub vertices: Vec<[f64; 2]>,
    /// Only those that could enclose something.
    pub rings: Vec<Ring>,
    pub within: u32,
    pub avoided: u32,
}

impl Rule {
    /// As the API names it.
    pub fn field(self) -> &'static str {
        match self {
            Self::Within => "within",
            Self::Avoid => "avoid",
        }
    }
}

impl Polygons {
    pub fn is_empty(&self) -> bool {
        self.within + self.avoided == 0
    }

    pub fn count(&self, rule: Rule) -> u32 {
        if rule == Rule::Within { self.within } else { self.avoided }
    }

    pub fn push(&mut self, rule: Rule, rings: &[impl AsRef<[[f64; 2]]>]) {
        let polygon = self.count(rule);
        *(if rule == Rule::Within { &mut self.within } else { &mut self.avoided }) += 1;
        for ring in rings.iter().map(AsRef::as_ref) {
            let start = self.vertices.len();
            self.vertices.reserve(ring.len() + 1);
            for vertex in ring.iter().chain(ring.first()) {
                if self.vertices[start..].last() != Some(vertex) {
                    self.vertices.push(*vertex);
                }
            }
            match self.vertices.len() - start {
                ..4 => self.vertices.truncate(start),
                count => {
                    let vertices = start as u32..(start + count) as u32;
                    self.rings.push(Ring { vertices, polygon, rule });
                }
            }
        }
    }

    pub fn of_ring(&self, ring: &Ring) -> &[[f64; 2]] {
        &self.vertices[ring.vertices.start as usize..ring.vertices.end as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.vertices) + size_of_val(&*self.rings)
    }
}
