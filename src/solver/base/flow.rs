//! The weight that disks with capacities serve: a maximum flow from the disks to the rows.
//!
//! It is kept up to date as disks come and go. Where no disk is full, that costs only their rows.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::amounts::Weight;
use super::ids::{PerRow, RowId};

/// A disk's place in a flow, for as long as it is there.
pub type Slot = usize;

/// One of a disk's arcs.
#[derive(Clone, Copy, PartialEq)]
struct ArcId {
    slot: u32,
    arc: u32,
}

const NO_ARC: ArcId = ArcId { slot: u32::MAX, arc: 0 };

#[derive(Clone, Copy)]
struct Arc {
    row: RowId,
    /// The next arc to the same row.
    next: ArcId,
    sent: Weight,
    room: Weight,
}

#[derive(Clone, Default)]
struct Disk {
    arcs: Vec<Arc>,
    load: Weight,
    spare: Weight,
    /// How many steps it is from a disk with capacity to spare, in the search that last reached it.
    level: u32,
    search: u32,
    /// Its arcs before this lead nowhere in that search.
    resume: usize,
}

#[derive(Clone)]
pub struct Flow {
    pub unserved: PerRow<Weight>,
    first: PerRow<ArcId>,
    disks: Vec<Disk>,
    vacant: Vec<Slot>,
    searches: u32,
    pub served: Weight,
    /// The effort that its user has yet to book.
    pub ticks: usize,
}

impl Flow {
    pub const BYTES_PER_ROW: usize = size_of::<Weight>() + size_of::<ArcId>();
    pub const BYTES_PER_ARC: usize = size_of::<Arc>();

    pub fn new(weights: impl Iterator<Item = Weight>) -> Self {
        let unserved: PerRow<Weight> = weights.collect();
        let (first, ticks) = (vec![NO_ARC; unserved.len()].into(), 2 * unserved.len());
        Self {
            unserved,
            first,
            disks: Vec::new(),
            vacant: Vec::new(),
            searches: 0,
            served: Weight::ZERO,
            ticks,
        }
    }

    /// Adds a disk that serves nothing yet. Each of its rows comes with the most that it may take there.
    pub fn connect(
        &mut self,
        arcs: impl Iterator<Item = (RowId, Weight)>,
        capacity: Weight,
    ) -> Slot {
        let slot = self.vacant.pop().unwrap_or(self.disks.len());
        self.disks.resize_with(self.disks.len().max(slot + 1), Disk::default);
        let disk = &mut self.disks[slot];
        arcs.for_each(|(row, room)| {
            let id = ArcId { slot: slot as u32, arc: disk.arcs.len() as u32 };
            disk.arcs.push(Arc {
                row,
                next: std::mem::replace(&mut self.first[row], id),
                sent: Weight::ZERO,
                room,
            });
        });
        disk.spare = capacity;
        self.ticks += 50 + 6 * disk.arcs.len();
        slot
    }

    /// Adds a disk, which serves all that it can. The loads of the others stay as they are.
    pub fn add(&mut self, rows: impl Iterator<Item = RowId>, capacity: Weight) -> Slot {
        let slot = self.connect(rows.map(|row| (row, Weight::MAX)), capacity);
        self.augment_from(vec![slot]);
        slot
    }

    /// Takes a disk away. The others serve what they can of its rows.
    pub fn remove(&mut self, slot: Slot) {
        let mut arcs = std::mem::take(&mut self.disks[slot]).arcs;
        let mut is_blocked = false;
        for Arc { row, next, sent, .. } in arcs.drain(..) {
            self.unlink(row, slot, next);
            self.unserved[row] += sent;
            self.served -= sent;
            let mut id = self.first[row];
            while id != NO_ARC && sent > Weight::ZERO && self.unserved[row] > Weight::ZERO {
                self.send(id);
                id = self.arc(id).next;
            }
            is_blocked |= sent > Weight::ZERO
                && self.first[row] != NO_ARC
                && self.unserved[row] > Weight::ZERO;
            self.ticks += 10;
        }
        self.disks[slot].arcs = arcs;
        self.vacant.push(slot);
        if is_blocked {
            self.augment();
        }
    }

    /// Has a disk serve what it can of the row at this place in its list.
    pub fn prefer(&mut self, slot: Slot, arc: usize) {
        self.send(ArcId { slot: slot as u32, arc: arc as u32 });
    }

    /// Makes the flow a maximum one.
    pub fn augment(&mut self) {
        self.augment_from((0..self.disks.len()).collect());
    }

    pub fn load(&self, slot: Slot) -> Weight {
        self.disks[slot].load
    }

    pub fn is_full(&self, slot: Slot) -> bool {
        self.disks[slot].spare == Weight::ZERO
    }

    /// What a disk serves of each of its rows.
    pub fn sent(&self, slot: Slot) -> impl Iterator<Item = (RowId, Weight)> {
        self.disks[slot].arcs.iter().map(|arc| (arc.row, arc.sent))
    }

    /// The weight that a new disk could take over, so that a full disk serves more elsewhere. With
    /// what is unserved, those rows are one side of a minimum cut.
    pub fn relievable(&mut self) -> Vec<(RowId, Weight)> {
        let is_wanted =
            |arc: &Arc| arc.room > Weight::ZERO && self.unserved[arc.row] > Weight::ZERO;
        let is_pressed =
            |disk: &Disk| disk.spare == Weight::ZERO && disk.arcs.iter().any(is_wanted);
        let mut is_seen = Vec::from_iter(self.disks.iter().map(is_pressed));
        let mut queue = Vec::from_iter((0..is_seen.len()).filter(|&slot| is_seen[slot]));
        let mut found = Vec::new();
        while let Some(slot) = queue.pop() {
            for (row, sent) in self.sent(slot).filter(|&(_, sent)| sent > Weight::ZERO) {
                found.push((row, sent));
                for id in self.arcs_to(row).filter(|&id| self.arc(id).room > Weight::ZERO) {
                    if !std::mem::replace(&mut is_seen[id.slot as usize], true) {
                        queue.push(id.slot as usize);
                    }
                }
            }
        }
        self.ticks += 20 * self.disks.len() + 15 * found.len();
        found
    }

    /// The places of some further disks, each adding most to those before it, with what it adds. One
    /// that adds nothing is left out.
    pub fn most_added_first(mut self, disks: &[(Vec<RowId>, Weight)]) -> Vec<(usize, Weight)> {
        let mut queue: BinaryHeap<_> =
            (0..disks.len()).map(|at| (disks[at].1, Reverse(at))).collect();
        let mut order = Vec::new();
        while let Some((_, Reverse(at))) = queue.pop() {
            let slot = self.add(disks[at].0.iter().copied(), disks[at].1);
            let added = self.load(slot);
            if queue.peek().is_some_and(|&next| next > (added, Reverse(at))) {
                self.remove(slot);
                queue.push((added, Reverse(at)));
            } else if added > Weight::ZERO {
                order.push((at, added));
            }
        }
        order
    }

    #[inline]
    fn arc(&self, id: ArcId) -> &Arc {
        &self.disks[id.slot as usize].arcs[id.arc as usize]
    }

    #[inline]
    fn arc_mut(&mut self, id: ArcId) -> &mut Arc {
        &mut self.disks[id.slot as usize].arcs[id.arc as usize]
    }

    #[inline]
    fn arcs_to(&self, row: RowId) -> impl Iterator<Item = ArcId> {
        let some = |id: ArcId| (id != NO_ARC).then_some(id);
        std::iter::successors(some(self.first[row]), move |&id| some(self.arc(id).next))
    }

    fn unlink(&mut self, row: RowId, slot: Slot, next: ArcId) {
        let before = std::iter::successors(Some(self.first[row]), |&id| {
            (id.slot as usize != slot).then(|| self.arc(id).next)
        });
        match before.take_while(|id| id.slot as usize != slot).last() {
            Some(id) => self.arc_mut(id).next = next,
            None => self.first[row] = next,
        }
    }

    /// Serves what it can straight along an arc.
    #[inline]
    fn send(&mut self, id: ArcId) {
        let (Arc { row, room, .. }, slot) = (*self.arc(id), id.slot as usize);
        let amount = room.min(self.unserved[row]).min(self.disks[slot].spare);
        self.unserved[row] -= amount;
        self.shift(id, amount);
        self.book(slot, amount);
    }

    #[inline]
    fn shift(&mut self, id: ArcId, amount: Weight) {
        let arc = self.arc_mut(id);
        (arc.sent, arc.room) = (arc.sent + amount, arc.room - amount);
    }

    #[inline]
    fn book(&mut self, slot: Slot, amount: Weight) {
        let disk = &mut self.disks[slot];
        (disk.load, disk.spare) = (disk.load + amount, disk.spare - amount);
        self.served += amount;
    }

    /// Dinic's method, over the disks alone. No other disk with capacity to spare can serve more.
    fn augment_from(&mut self, mut sources: Vec<Slot>) {
        for &slot in &sources {
            (0..self.disks[slot].arcs.len()).for_each(|arc| self.prefer(slot, arc));
            self.ticks += 4 * self.disks[slot].arcs.len();
        }
        loop {
            sources.retain(|&slot| !self.is_full(slot));
            if !self.find_levels(&sources) {
                return;
            }
            for &slot in &sources {
                let pushed = self.push(slot, self.disks[slot].spare);
                self.book(slot, pushed);
            }
        }
    }

    /// False if no unserved weight can be reached.
    fn find_levels(&mut self, sources: &[Slot]) -> bool {
        self.searches += 1;
        let (mut queue, mut done, mut is_found) = (sources.to_vec(), 0, false);
        sources.iter().for_each(|&slot| self.mark(slot, 0));
        while let Some(&slot) = queue.get(done) {
            done += 1;
            self.ticks += 8 * self.disks[slot].arcs.len();
            for at in 0..self.disks[slot].arcs.len() {
                let Arc { row, room, .. } = self.disks[slot].arcs[at];
                is_found |= room > Weight::ZERO && self.unserved[row] > Weight::ZERO;
                let mut id = if room > Weight::ZERO { self.first[row] } else { NO_ARC };
                while id != NO_ARC {
                    let (Arc { sent, next, .. }, other) = (*self.arc(id), id.slot as usize);
                    if sent > Weight::ZERO
                        && self.is_full(other)
                        && self.disks[other].search != self.searches
                    {
                        self.mark(other, self.disks[slot].level + 1);
                        queue.push(other);
                    }
                    id = next;
                }
            }
        }
        is_found
    }

    fn mark(&mut self, slot: Slot, level: u32) {
        let disk = &mut self.disks[slot];
        (disk.level, disk.search, disk.resume) = (level, self.searches, 0);
    }

    /// Has a disk take on up to so much, from the unserved weight or from disks a level further on.
    fn push(&mut self, slot: Slot, wanted: Weight) -> Weight {
        let (mut left, level) = (wanted, self.disks[slot].level);
        while let Some(&Arc { row, room, .. }) = self.disks[slot].arcs.get(self.disks[slot].resume)
        {
            let most = left.min(room);
            let mut taken = most.min(self.unserved[row]);
            self.unserved[row] -= taken;
            let mut id = self.first[row];
            while id != NO_ARC && taken < most {
                let (Arc { sent, next, .. }, other) =
                    (*self.arc(id), &self.disks[id.slot as usize]);
                if sent > Weight::ZERO && (other.search, other.level) == (self.searches, level + 1)
                {
                    let moved = self.push(id.slot as usize, sent.min(most - taken));
                    self.shift(id, -moved);
                    taken += moved;
                }
                id = next;
            }
            self.shift(ArcId { slot: slot as u32, arc: self.disks[slot].resume as u32 }, taken);
            (left, self.ticks) = (left - taken, self.ticks + 12);
            if left == Weight::ZERO {
                break;
            }
            self.disks[slot].resume += 1;
        }
        wanted - left
    }
}
