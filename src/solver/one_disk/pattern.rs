//! Spares the search of a cell whose points repeat those of another place, as on a lattice.
//!
//! If a shift takes a cell into a block of cells that have been searched, and each of its points onto
//! one that weighs as much, then none of its disks outweighs the block's heaviest.

use rustc_hash::FxHashMap;

use super::box_tree::BoxTree;
use super::collect::Best;
use crate::geometry::area::Area;
use crate::geometry::grid::Cell;
use crate::geometry::vector::Vector;
use crate::solver::base::amounts::{Price, Weight};
use crate::solver::base::ids::PointId;
use crate::solver::control::{Charge, Counter, Meter, Technique};
use crate::solver::instance::{Instance, Layout};

/// Places are looked up in steps of this share of a cell. It is no simple fraction, so that a
/// lattice's points do not lie between two steps.
const STEP: f64 = 1.0 / 104_729.3;

struct Pattern {
    /// No disk centred in the block weighs more.
    heaviest: Weight,
    /// The point nearest to the block's middle, as an offset from that.
    anchor: Vector,
    /// The points in reach of the block, as offsets from the anchor.
    points: Vec<(Vector, Weight)>,
    places: FxHashMap<[i64; 2], usize>,
    _charge: Charge,
}

impl Pattern {
    /// The block of nine round a cell. Only free centres in the plane can be shifted, and the
    /// bound holds anywhere only if the whole block is allowed.
    fn around(middle: Cell, instance: &Instance, meter: &mut Meter) -> Option<Self> {
        let layout = instance.layout().filter(|it| it.sites.is_none() && !it.frame.is_earth())?;
        let (row, column) = (middle.row.checked_sub(1)?, middle.column.checked_sub(1)?);
        let origin = layout.grid.chart(middle).origin;
        let is_allowed = |area: &Area| {
            area.clear_beyond(origin, 3.0 * layout.grid.side()).is_some()
                && area.holds_lifted(origin)
        };
        if middle.row + 1 >= layout.grid.rows || !layout.area.as_deref().is_none_or(is_allowed) {
            return None;
        }
        let (mut heaviest, mut ids) = (Price::ZERO, Vec::new());
        for cell in (0..9).map(|at| Cell { row: row + at / 3, column: column + at % 3 }) {
            let mut tree = BoxTree::plant(cell, instance, meter);
            let prices =
                Vec::from_iter(tree.points.iter().map(|&it| instance.weight(it).to_price(0)));
            heaviest =
                heaviest.max(tree.search(&prices, &mut Best::above(heaviest, Price::ZERO), meter));
            ids.extend(&tree.points);
        }
        ids.sort_unstable();
        ids.dedup();
        let (anchor, _) = anchored(middle, layout, instance)?;
        let point = |&id: &PointId| (instance.points[id].at - anchor, instance.weight(id));
        let (mut points, mut places) = (Vec::<(Vector, Weight)>::new(), FxHashMap::default());
        for (at, weight) in ids.iter().map(point) {
            let place = *places.entry(key(at, layout)).or_insert(points.len());
            match points.get_mut(place) {
                Some((known, sum)) if *known == at => *sum += weight,
                Some(_) => {}
                None => points.push((at, weight)),
            }
        }
        let (anchor, _charge) = (anchor - origin, meter.charge(128 * points.len()));
        Some(Self { heaviest: Weight(heaviest.0), anchor, points, places, _charge })
    }

    /// Whether its bound holds for a cell.
    fn bounds(&self, cell: Cell, instance: &Instance) -> bool {
        let Some(layout) = instance.layout() else { return false };
        let Some((anchor, points)) = anchored(cell, layout, instance) else { return false };
        let moved = self.anchor - (anchor - layout.grid.chart(cell).origin);
        // The bounds' radius has more to spare than a point may be off by here.
        let is_same = |a: Vector, b: Vector| (a - b).length() <= layout.radii.noise / 2.0;
        let mut taken = vec![Weight::ZERO; self.points.len()];
        let mut has_twin = |id: PointId| {
            let at = instance.points[id].at - anchor;
            self.places.get(&key(at, layout)).is_some_and(|&place| {
                taken[place] += instance.weight(id);
                is_same(at, self.points[place].0) && taken[place] <= self.points[place].1
            })
        };
        moved.length() < 0.9 * layout.grid.side() && points.into_iter().all(&mut has_twin)
    }
}

fn key(at: Vector, layout: &Layout) -> [i64; 2] {
    [at.x, at.y].map(|value| (value / (STEP * layout.grid.side())).round() as i64)
}

/// The place of the point nearest to a cell's middle, and the points that the cell's disks can hold.
fn anchored(cell: Cell, layout: &Layout, instance: &Instance) -> Option<(Vector, Vec<PointId>)> {
    let (chart, mut near) =
        (layout.grid.chart(cell), layout.directory.near(&layout.grid, cell.row));
    let offset = |&id: &PointId| instance.points[id].at - chart.origin;
    let is_in_reach = |id: &PointId| {
        let beyond = |value: f64| (value.abs() - chart.half_side).max(0.0);
        let beyond = Vector::new(beyond(offset(id).x), beyond(offset(id).y), 0.0);
        layout.frame.metric.squared(beyond) <= layout.radii.accept.powi(2)
            && instance.weight(*id) > Weight::ZERO
    };
    let all = near.items(cell.column).iter().cloned().flatten().map(PointId::from);
    let points: Vec<PointId> = all.filter(is_in_reach).collect();
    let nearest = points.iter().min_by_key(|id| offset(id).dot(offset(id)).to_bits())?;
    Some((instance.points[*nearest].at, points))
}

/// Watches for cells whose heaviest disks tie, and then keeps a pattern.
#[derive(Default)]
pub struct Ties {
    last: Weight,
    in_a_row: usize,
    /// Each pattern needs twice as many as the one before, so that they cost little.
    patterns: u32,
    pattern: Option<Pattern>,
}

impl Ties {
    /// Hears of a cell that has just been searched.
    pub fn see(&mut self, cell: Cell, heaviest: Weight, instance: &Instance, meter: &mut Meter) {
        self.in_a_row = if std::mem::replace(&mut self.last, heaviest) == heaviest {
            self.in_a_row + 1
        } else {
            0
        };
        if self.in_a_row >> self.patterns >= meter.tuning.least_ties && !meter.control.should_stop()
        {
            (self.in_a_row, self.patterns) = (0, self.patterns + 1);
            let pattern =
                meter.run(Technique::Pattern, |meter| Pattern::around(cell, instance, meter));
            self.pattern = pattern.or(self.pattern.take());
        }
    }

    /// A cell's bound, lowered if it repeats the pattern.
    pub fn lower(&self, cell: Cell, bound: Weight, instance: &Instance) -> Weight {
        let pattern = self
            .pattern
            .as_ref()
            .filter(|it| it.heaviest < bound && !instance.control.should_stop());
        let Some(pattern) = pattern.filter(|it| it.bounds(cell, instance)) else { return bound };
        instance.control.counters.add(Technique::Pattern, Counter::Nodes, 1);
        pattern.heaviest
    }
}
