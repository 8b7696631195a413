//! Groups of ids that only ever merge. A group goes by its smallest member.

use serde::{Deserialize, Serialize};

use super::ids::Id;

#[derive(Serialize, Deserialize)]
pub struct UnionFind<I>(Vec<I>);

impl<I: Id> UnionFind<I> {
    pub fn new(count: usize) -> Self {
        Self(I::first(count).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds a group of one.
    pub fn add(&mut self) -> I {
        let member = I::new(self.0.len() as u32);
        self.0.push(member);
        member
    }

    #[inline]
    pub fn find(&mut self, mut member: I) -> I {
        while self.0[member.index()] != member {
            let grandparent = self.0[self.0[member.index()].index()];
            self.0[member.index()] = grandparent;
            member = grandparent;
        }
        member
    }

    #[inline]
    pub fn join(&mut self, a: I, b: I) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b).index()] = a.min(b);
    }
}
