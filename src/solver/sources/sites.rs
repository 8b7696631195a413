//! Every site or set that could be of use, as one pool.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::listing::{COPIES, Listing, Offer, Request};
use super::spacing::{self, Spacing};
use crate::geometry::runs::RunTree;
use crate::solver::base::amounts::{Cost, Weight};
use crate::solver::base::ids::{ColumnId, Id, PerColumn, PerRow, RowId, SiteId};
use crate::solver::base::matrix::Matrix;
use crate::solver::base::spans::{self, SpanSet};
use crate::solver::control::{Charge, Counter, Fork, Meter, NoRoom, Technique};
use crate::solver::heuristics::exchange::Exchange;
use crate::solver::instance::Instance;
use crate::solver::instance::answer::Answer;
use crate::solver::instance::candidate::Candidate;
use crate::solver::instance::goal::{Goal, Ladder};
use crate::solver::one_disk::enumerated::{Enumerated, Place};
use crate::solver::pool::Pool;

/// How many sites are written out as one task.
const BATCH: usize = 256;

pub struct Sites<'a> {
    instance: &'a Instance<'a>,
    listing: Arc<Listing>,
    pool: Arc<Pool>,
    columns: FxHashMap<SiteId, ColumnId>,
    /// The sums of what the heaviest columns serve by themselves, and of what the cheapest cost.
    heaviest: PerColumn<Weight>,
    cheapest: PerColumn<Cost>,
    /// The column that serves most for its cost, and what those without a cost serve.
    best_buy: (Weight, Cost),
    for_nothing: Weight,
    _charge: Charge,
}

impl<'a> Sites<'a> {
    /// After a stop it fails too, unless the input is small.
    pub fn new(
        instance: &'a Instance<'a>,
        goal: &mut Goal,
        meter: &mut Meter,
    ) -> Result<Self, NoRoom> {
        let (budget, spacing) = (goal.ladder.budget(1), Spacing::of(instance.problem));
        let is_allowed = |site: SiteId| {
            budget.is_none_or(|budget| instance.cost(Some(site)) <= budget)
                && instance.capacity(Some(site)) > Weight::ZERO
                && spacing.as_ref().is_none_or(|it| it.allows(site))
        };
        let listing =
            Listing(meter.run(Technique::Listing, |meter| list(instance, &is_allowed, meter))?);
        let sites = || listing.places.iter().filter_map(|place| place.site);
        let conflicts = spacing.as_ref().map(|it| it.conflicts(sites(), meter)).transpose()?;
        goal.most_disks = goal
            .most_disks
            .min(conflicts.as_ref().map_or(listing.matrix.len(), spacing::most_disks).max(1));
        let (pool, _) = listing.pool(instance, budget, conflicts, meter)?;

        let mut prefix = PerRow::new();
        spans::prefix_sums(pool.rows.iter().map(|row| row.weight), &mut prefix);
        let alone = |column| {
            (
                pool.columns[column].sum(&prefix).min(pool.limits.capacity(column)),
                pool.limits.cost(column),
            )
        };
        let (mut weights, mut costs): (Vec<_>, Vec<_>) = pool.columns.keys().map(alone).unzip();
        let offers = weights.iter().copied().zip(costs.iter().copied());
        let for_nothing = offers
            .clone()
            .filter(|it| it.1 == Cost::ZERO)
            .fold(Weight::ZERO, |sum, it| (sum + it.0).min(pool.total));
        let cross = |a: &(Weight, Cost), b: &(Weight, Cost)| i128::from(a.0.0) * i128::from(b.1.0);
        let best_buy =
            offers.filter(|it| it.1 > Cost::ZERO).max_by(|a, b| cross(a, b).cmp(&cross(b, a)));
        weights.sort_unstable_by_key(|&weight| -weight);
        costs.sort_unstable();
        let sums = weights.into_iter().scan(Weight::ZERO, |sum, it| {
            *sum = (*sum + it).min(pool.total);
            Some(*sum)
        });
        let (heaviest, mut cheapest) =
            (std::iter::once(Weight::ZERO).chain(sums).collect(), PerColumn::new());
        spans::prefix_sums(costs.into_iter(), &mut cheapest);
        let columns = sites().zip(pool.columns.keys()).collect();
        let _charge = meter.charge(pool.bytes() + 32 * pool.columns.len());
        let best_buy = best_buy.unwrap_or((Weight::ZERO, Cost(1)));
        Ok(Self {
            instance,
            listing: listing.into(),
            pool: pool.into(),
            columns,
            heaviest,
            cheapest,
            best_buy,
            for_nothing,
            _charge,
        })
    }

    pub fn least_cost(&self) -> Cost {
        self.cheapest.raw.get(1).copied().unwrap_or_default()
    }

    fn most_affordable(&self, budget: Option<Cost>) -> usize {
        self.cheapest.raw.partition_point(|&sum| budget.is_none_or(|budget| sum <= budget)) - 1
    }

    pub fn first_bound(&self, goal: &Goal, step: usize) -> Weight {
        let Some(budget) = goal.ladder.budget(step) else {
            return self.heaviest.raw[step.min(self.heaviest.len() - 1)];
        };
        let bought = self
            .best_buy
            .0
            .scaled_up(self.best_buy.1.0 as usize, budget.0 as usize)
            .min(self.pool.total);
        self.heaviest.raw[goal.most_disks.min(self.most_affordable(Some(budget)))]
            .min(bought + self.for_nothing)
    }

    /// The most money that cannot buy so much weight, even at the best rate of any site.
    pub fn too_little_for(&self, weight: Weight) -> Option<Cost> {
        let lacking =
            Some(weight - self.for_nothing - Weight::UNIT).filter(|&it| it >= Weight::ZERO)?;
        let (gain, cost) = self.best_buy;
        Some(Cost(
            (i128::from(lacking.0) * i128::from(cost.0))
                .checked_div(gain.0.into())?
                .try_into()
                .ok()?,
        ))
    }

    fn candidates(&self, exchange: &Exchange) -> Vec<Arc<Candidate>> {
        let ids = self.pool.incumbent(&exchange.choice()).candidates;
        ids.into_iter().map(|id| self.listing.candidate(id, self.instance)).collect()
    }

    fn columns_of(&self, disks: &[Arc<Candidate>]) -> impl Iterator<Item = ColumnId> {
        disks.iter().filter_map(|disk| self.columns.get(&disk.site?).copied())
    }

    pub fn greedy(&self, goal: &Goal, meter: &mut Meter) -> Vec<Arc<Candidate>> {
        let mut exchange = Exchange::new(&self.pool, meter);
        // A count that cannot bind must not sway the choice.
        let is_money_alone = goal.ladder != Ladder::Counts
            && goal.most_disks >= self.most_affordable(goal.ladder.budget(1));
        let disks = if is_money_alone { usize::MAX } else { goal.most_disks };
        meter.run(Technique::GreedyStep, |meter| {
            exchange.fill(self.pool.columns.keys(), disks, goal.sufficient, meter)
        });
        self.candidates(&exchange)
    }

    /// The same disks, less those that are not needed for so much weight.
    pub fn trimmed(
        &self,
        disks: &[Arc<Candidate>],
        enough: Weight,
        meter: &Meter,
    ) -> Vec<Arc<Candidate>> {
        let mut exchange = Exchange::new(&self.pool, meter);
        exchange.add_all(self.columns_of(disks), usize::MAX);
        exchange.trim(enough);
        self.candidates(&exchange)
    }

    /// Whether no site beside an answer's could gain from the weight that it leaves open.
    pub fn is_exhausted(&self, answer: &Answer, open: &PerRow<Weight>) -> bool {
        let (mut prefix, taken) =
            (PerRow::new(), FxHashSet::from_iter(answer.disks.backward().map(|disk| disk.site)));
        spans::prefix_sums(open.iter().copied(), &mut prefix);
        let mut others = self
            .listing
            .matrix
            .iter()
            .zip(&self.listing.places)
            .filter(|it| !taken.contains(&it.1.site));
        others.all(|(rows, _)| rows.sum(&prefix) == Weight::ZERO)
    }

    pub fn offer(&self, request: &Request, meter: &mut Meter) -> Result<Offer, NoRoom> {
        meter.memory().check_room_for(2 * self.pool.bytes())?;
        let mut pool = Arc::clone(&self.pool);
        if let Some(budget) = request.budget.filter(|&it| it < pool.limits.budget()) {
            let affordable =
                Vec::from_iter(pool.columns.keys().filter(|&it| pool.limits.cost(it) <= budget));
            if affordable.len() < pool.columns.len() {
                pool = pool.of_columns(&affordable, meter).into();
            }
            Arc::make_mut(&mut pool)
                .limits
                .costs
                .iter_mut()
                .for_each(|costs| costs.budget = budget);
        }
        let start = self
            .columns_of(request.incumbent)
            .filter_map(|it| pool.column_of(self.pool.origins[it].id))
            .collect();
        let disks = request.disks.min(self.most_affordable(request.budget));
        Ok(Offer { listing: Arc::clone(&self.listing), pool, disks, start, outside: Weight::ZERO })
    }
}

/// Those that are allowed and hold any weight, in the grid's order.
fn list(
    instance: &Instance,
    is_allowed: &(impl Fn(SiteId) -> bool + Sync),
    meter: &mut Meter,
) -> Result<Enumerated, NoRoom> {
    let filed = instance.layout().and_then(|layout| Some((layout, layout.sites.as_ref()?)));
    let places: Vec<Place> = match filed {
        Some((_, sites)) => sites
            .at
            .iter()
            .zip(&sites.ids)
            .map(|(&at, &id)| Place { at: Some(at), site: Some(SiteId::new(id)) })
            .collect(),
        None => SiteId::first(instance.problem.sets.len())
            .map(|set| Place { at: None, site: Some(set) })
            .collect(),
    };
    let tree_bytes = RunTree::BYTES_PER_PLACE * instance.points.len();
    meter.memory().check_room_for(tree_bytes)?;
    let _charge = meter.charge(tree_bytes);
    let tree = filed.map(|(layout, _)| {
        (layout, RunTree::new(layout.frame, instance.points.iter().map(|it| it.at).collect()))
    });
    let room = meter.memory().available() - meter.memory().available() / COPIES;
    let write = |batch: &[Place], meter: &mut Meter| {
        if meter.memory().available() < room || instance.should_give_up() {
            return Err(NoRoom);
        }
        let (mut matrix, mut kept) = (Matrix::default(), PerColumn::new());
        for (place, site) in
            batch.iter().filter_map(|it| Some((it, it.site.filter(|&site| is_allowed(site))?)))
        {
            let rows = match tree.as_ref().zip(place.at) {
                Some(((layout, tree), at)) => spans::within(
                    tree,
                    at,
                    layout.with_own(instance.own_radius(Some(site.number()))).1.recount,
                ),
                None => spans::from_sorted(
                    instance.members(site).map(|point| RowId::new(point.number())),
                ),
            };
            meter.spend(300 + 60 * rows.len());
            if rows.ids().any(|row| instance.points.raw[row.index()].weight > 0) {
                matrix.push_with(&rows, []);
                kept.push(*place);
            }
        }
        meter.count(Counter::Columns, kept.len());
        matrix.shrink_to_fit();
        Ok(Enumerated::new(matrix, kept, meter))
    };
    let written = meter.each(places.chunks(BATCH).collect(), Fork::unlimited(1000 * BATCH), write);
    Enumerated::join(written.into_iter().collect::<Result<_, _>>()?, meter)
}
