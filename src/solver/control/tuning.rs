//! Every number that steers the search, with its reason.
//!
//! None of them bears on truth: any values give true bounds, and only the time changes. The tests
//! run under these values and under the stressed ones, which lead small inputs down the paths that
//! otherwise only large ones take. Effort is in ticks, which `meter` explains.

use std::ops::Range;
use std::time::Duration;

macro_rules! table {
    ($($(#[doc = $reason:literal])+ $name:ident: $type:ty = $value:expr $(, stressed $stressed:expr)?;)*) => {
        pub struct Tuning {
            $($(#[doc = $reason])+ pub $name: $type,)*
        }

        impl Tuning {
            /// What users get.
            pub const USUAL: Self = Self { $($name: $value,)* };

            #[cfg(test)]
            pub const STRESSED: Self = Self { $($($name: $stressed,)?)* ..Self::USUAL };
        }
    };
}

table! {
    // Stopping and threads

    /// Often enough to show life, and seldom enough to store every event.
    progress_interval: Duration = Duration::from_secs(1), stressed Duration::from_micros(1);
    /// After a stop, disks are placed greedily for this long. A stop may take 100 ms in all.
    grace: Duration = Duration::from_millis(25), stressed Duration::from_micros(200);
    /// The search for one disk stays exact for this much of the grace, so that those disks are good.
    one_disk_grace: Duration = Duration::from_millis(12), stressed Duration::ZERO;
    /// This many points are indexed well within the time that a stop may take.
    small_input: usize = 100_000;
    /// Freeing more bytes than this can take longer than a stop may, so another thread does it.
    slow_to_free: usize = 32 << 20;
    /// Less effort than this is not worth waking a thread for.
    worth_a_thread: usize = 20_000, stressed 1;

    // Memory, in shares of the room: what the limit leaves beside the input and its index

    /// The search plans to stay within this. An allocator's holes add up to a third to it.
    planned_share: f64 = 0.72;
    /// Past this the solve stops. Forecasts fall short by less, and the last disks need the rest.
    stopping_share: f64 = 0.86;
    /// Caches are not kept while less is available, so that they never crowd out a listing.
    uncached_share: f64 = 0.25;
    /// With less available, searches are given up, so that any part can still grow its trees.
    tight_share: f64 = 0.04;
    /// The survey keeps only its heaviest cells beyond this. The light ones are seldom wanted.
    survey_share: f64 = 0.4;

    // The loop over the counts

    /// What the first pass shares evenly among the counts. With the next, it takes about a second.
    placing_effort: u64 = 300_000_000, stressed 100_000;
    /// What each of the first counts gets besides, since a little effort proves those.
    early_count_effort: u64 = 37_500_000, stressed 12_500;
    /// That extra halves after every so many counts.
    early_counts: usize = 8;
    /// With a target the number of counts is unknown, and effort is shared as if it were this.
    likely_counts: usize = 100;
    /// A first pass that has spent this much may well be stopped, so it takes greed's answer then.
    greedy_fallback_effort: u64 = 50_000_000, stressed 16_000;
    /// Below this, the effort spent before that could be more than a third of the time.
    short_time_limit: Duration = Duration::from_secs(10);
    /// One turn of the second pass. Each ends with a report, so this is about four a second.
    proving_turn: u64 = 250_000_000, stressed 200_000;
    /// The count that matters most gets this many turns for each that the others get.
    turns_for_the_first: usize = 3;

    /// Beyond this many disks, nothing is done for every count that costs a step for every disk.
    many_disks: usize = 200, stressed 8;
    /// The counts that are not being worked on are reported at one for this much effort, or the
    /// events of thousands would flood the store.
    effort_per_report: u64 = 2_000_000, stressed 50_000;

    // One disk

    /// Cells outside the neighbourhood keep their trees up to these bytes. More are mostly ties, or
    /// are looked at once.
    spare_trees: usize = 128 << 20, stressed 20_000;
    /// After this many cells in a row whose heaviest disks tie, the points are likely to repeat.
    least_ties: usize = 16, stressed 1;
    /// A candidate is compared with this many before it as it is written. Its twins are among them.
    recent_twins: usize = 32, stressed 2;
    /// With more points near than this, a cell is hardly ever beside them all, so it is not asked.
    few_points: usize = 16;
    /// A batch of cells keeps the threads busy, yet ends soon enough to see that effort is spent.
    cell_batch_effort: usize = 40_000_000, stressed 80_000;
    /// A batch is searched against the best disk before it, so a longer one would prune less.
    largest_cell_batch: usize = 256;
    /// A cell's search is exact for this long. Only disks of tens of thousands of points need more,
    /// and the neighbourhood closes the gap that is left there.
    exact_cell_effort: u64 = 10_000_000, stressed 20_000;
    /// At twice that effort the search settles for this share less, and the share grows squarely.
    loosening: f64 = 0.005;
    /// The most that it gives away, so that the disk is still of use.
    most_loosening: f64 = 0.5;
    /// The search for g_i ends after the effort of this many such cells, to report in good time.
    exact_cells: u64 = 12;
    /// After a stop it ends at a batch of this many cells, which make for a fair disk at little cost.
    cells_after_stop: usize = 8;
    /// Or at this effort, where cells are dense.
    effort_after_stop: u64 = 1_000_000, stressed 2_000;
    /// A cell is searched this share below what is asked, so that it is not back at the next step.
    look_ahead: f64 = 0.0625;
    /// But not if a search costs more than this. Such disks differ by less than that share.
    look_ahead_effort: usize = 3_000_000;
    /// The share of `--gap` that one disk may give away. The rest is left for the LP's gap.
    one_disk_gap_share: f64 = 0.5;
    /// Before any disk is known, a cell's best is taken to hold this share of the weight in reach.
    disk_share_of_cell: f64 = 0.125;
    /// Halving a box usually halves the points in doubt. Where this share stays, they share a rim.
    stuck_share: f64 = 0.75;
    /// A tree's effort between two looks at the clock and the memory.
    check_effort: u64 = 200_000, stressed 10_000;
    /// Moving a disk to its points' middle can take in more, which moves the middle. Rarely twice.
    most_recentrings: usize = 8;

    // The sift of a tile

    /// Its heavy disks may take half the effort of indexing it. Better ones would raise the floor little.
    sift_effort_per_point: u64 = 50;
    /// A search of one box is exact for this long, and a few passes over its points.
    sift_cell_effort: u64 = 200_000;
    /// Boxes are halved this often to tell the points to keep. That keeps a disk 9% wider than it is.
    sift_depth: u32 = 4;

    // The neighbourhood

    /// A part works this long before the knapsack looks again, which may then want another.
    part_turn: u64 = 100_000_000;
    /// The floor falls by at most this share at a time, since the bounds may fall to meet it.
    floor_step: f64 = 0.125;
    /// A part that grows loses its searches. So before the first, the floor falls to this share of
    /// what the last disk adds, which is as low as it is likely to be needed.
    floor_ahead: f64 = 0.97;
    /// One fall of the floor admits this many cells, and the next number times those it has, so
    /// that a lattice of ties is not admitted whole before the knapsack has looked.
    least_admission: usize = 64;
    /// Each admission merges parts, and growing this fast keeps the merges few.
    admission_growth: usize = 4;
    /// How many parts, components of a split or chains of runs go side by side, however many
    /// threads there are. The less promising ones often turn out not to be needed.
    side_by_side: usize = 2;
    /// Where hundreds are open, one in this many is searched for each look at the knapsack.
    open_parts_per_search: usize = 2;
    /// With many disks, LPs wait while their gaps are less than this many times the other parts'.
    swaying_share: f64 = 1.0;
    /// A part's count then strays from the answer's by this share at first, and next by twice that.
    count_stride: f64 = 0.04, stressed 0.3;
    /// The effort on a part after which a proof seems far off, and other counts get some.
    stubborn_effort: u64 = 2_000_000_000, stressed 20_000;
    /// The incumbent's count then gets this many times the effort of the dual bound's.
    incumbent_count_effort: u64 = 4;
    /// The counts beside it get the root of this share of all effort times `stubborn_effort`. A
    /// short search already tells whether the incumbent should move there.
    adjacent_count_share: f64 = 0.125;

    // Column generation

    /// How many counts of a part keep their LP. It is large, and the knapsack sways between two.
    live_relaxations: usize = 2;
    /// The best prices' share of those asked. The LP's own swing from one extreme to the other.
    smoothing: f64 = 0.35;
    /// The share of the gap that pricing may give away. A nearly best column costs much less.
    pricing_slack: f64 = 0.1;
    /// With `--gap`, the share of the room under the cutoff in which no column need be found.
    gap_slack: f64 = 0.8;
    /// Branch and bound solves the LP exactly. So the rounds end once the dual bound is this near
    /// the LP's value, as a share of the gap that would remain.
    tailing_off: f64 = 0.2;
    /// The first-order method also ends within this share of the gap of all parts together.
    rough_tailing_off: f64 = 0.015;
    /// Inexact prices leave this share of the columns in use too high, and new ones need not beat those.
    overpriced_share: f64 = 0.25;
    /// The simplex method keeps this many columns and one for each cell, to spare pricing rounds.
    spare_columns: usize = 100;
    /// It also keeps this many for each one in use, since they tend to come back.
    simplex_columns_kept: f64 = 4.0;
    /// The first-order method pays for every column at every step, so it keeps fewer.
    first_order_columns_kept: f64 = 2.5;
    /// Columns are dropped once they are this many times those kept, so that it is seldom done.
    column_excess: f64 = 1.5;

    // Linear programmes

    /// A pivot costs the square of the basis. Past this size the first-order method is faster.
    largest_basis: usize = 80, stressed 12;
    /// Unless that square is less than this many times the rows: then the rows are what costs.
    basis_entries_per_row: usize = 2;
    /// A value this near a whole number is taken for one. The perturbation moves it less.
    integrality: f64 = 0.01;
    /// Partial pricing: this many of the best columns are priced again in place of all.
    shortlist: usize = 48;
    /// After this many pivots the shortlist is stale.
    shortlist_pivots: usize = 12;
    /// How many columns have their edge measured, to find the steepest. Each costs a solve.
    measured_columns: usize = 4;
    /// How many tight rows have theirs measured, which costs only a dot product.
    measured_tight_rows: usize = 16;
    /// The dual method's number of infeasible rows to measure, each at a pass over the basis.
    measured_infeasible_rows: usize = 3;
    /// And of negative columns, which cost less.
    measured_negative_columns: usize = 12;
    /// The basis is inverted afresh after this many pivots, which sheds their rounding.
    inversion_pivots: usize = 200, stressed 5;
    /// And this many more for each basic column, since inverting costs a pivot for each.
    inversion_pivots_per_column: usize = 4, stressed 1;
    /// The first-order method stops at a gap of this share of a disk's price. The listing is then
    /// short, and the simplex method finishes sooner on that.
    first_order_accuracy: f64 = 0.05;
    /// Nor does it go on for more steps than this, since it gains ever less.
    first_order_steps: usize = 4000;
    /// Each doubling of a stubborn count's effort makes it four times as exact, this many times.
    most_tightenings: u32 = 2;
    /// A run between restarts is this share of the steps so far, since later progress is slower.
    restart_share: f64 = 0.125;
    /// A shorter run hardly moves, and a longer one keeps new columns waiting.
    restart_steps: Range<usize> = 40..100;
    /// The prices' steps against the columns' at the start. It adapts from there.
    first_step_balance: f64 = 0.3;
    /// With cuts it stays above this. Each round moves the values far, which would stall the prices.
    least_balance: f64 = 0.12;
    /// An unused column steps as if it had this value, so that the many do not slow the prices.
    idle_value: f64 = 0.17;
    /// Likewise a price at either end of its range steps as if it had this share of its weight.
    idle_price: f64 = 0.27;
    /// And a cut's price as if it were greater by this share of its lightest point's weight.
    idle_cut: f64 = 0.97;
    /// A branching row's price tends to move by this share of a disk's.
    constraint_share: f64 = 0.3;
    /// A surplus tends to move by this much.
    surplus_size: f64 = 0.47;

    // Cuts

    /// With this many fractional columns a root turns to cuts. With fewer, branching is quicker.
    cutting_basis: usize = 40, stressed 4;
    /// With fewer columns left than this, a node goes back to the simplex method, which is exact.
    cutting_columns: usize = 100, stressed 8;
    /// The steps between two rounds of cuts. Rough values give good cuts already.
    cut_steps: usize = 70, stressed 20;
    /// Each round takes this many more, since the later cuts are broken by less.
    cut_step_growth: usize = 4;
    /// A node's rounds run this long before the search may turn to something else.
    cut_turn: u64 = 10_000_000, stressed 100_000;
    /// And this long for each span of its matrix, so that setting up is a small part of the turn.
    cut_turn_per_span: u64 = 600, stressed 0;
    /// A node has this many rounds before it may branch, since the first ones swing.
    least_cut_rounds: usize = 6, stressed 2;
    /// A root has at least this many for each disk, since its cuts serve the whole tree.
    root_rounds_per_disk: f64 = 0.3;
    /// It branches once the later half of its rounds closed less than this share of the gap left.
    stall_share: f64 = 1.5;
    /// And less than this many disks' weights over the square of their count, as trees grow fast with it.
    branching_gain: f64 = 20.0;
    /// The repair lowers every column's price to that which this share of those in use are under.
    repair_rank: f64 = 0.2;
    /// A cut goes after this many rounds without a price. Sooner, and it is often found again.
    idle_cut_rounds: usize = 3;
    /// A round may add this many cuts.
    least_new_cuts: usize = 50;
    /// And this many more for each row. Each cut slows every step.
    new_cut_share: f64 = 0.15;
    /// The search for cuts gets this share of the effort of the steps before it.
    separation_share: f64 = 0.7;
    /// For each column in use, the steps see this many that are the best of a stretch of the matrix.
    stretch_columns: f64 = 0.45;
    /// And this many of the highest priced.
    highest_columns: f64 = 0.28;
    /// Columns with less value than this are noise to the search for cuts.
    least_cut_value: f64 = 0.002;
    /// A looser point than this would use up most of a cut's violation by itself.
    most_looseness: f64 = 0.6;
    /// What a point with no price to spare costs a set, since its cut could take no price either.
    poor_point_cost: f64 = 0.004;
    /// A cut that is broken by less than half of this is within the error of the values.
    least_violation: f64 = 0.05;
    /// A set is finished after this many flips that failed.
    separation_tries: usize = 10;
    /// This share of the flips takes a point out, so that a poor first choice can be undone.
    swap_share: f64 = 0.33;
    /// What two more points must gain. A small set's cut is cheaper at every step.
    growth_toll: f64 = 0.015;
    /// Larger sets close hardly more of the gap.
    largest_odd_set: usize = 13;
    /// How many blocks of points are looked at for a set's next point.
    partner_samples: usize = 6;
    /// A point costs this much more for each new cut that has it, which spreads the cuts.
    reuse_toll: f64 = 0.033;
    /// Sets grow from the tightest points first, give or take this, so that rounds differ.
    seed_noise: f64 = 0.3;

    // Listing

    /// A short first listing often holds the best answer, which narrows the next.
    first_listing: usize = 500, stressed 24;
    /// But each listing solves its LP afresh, so it is longer by this many for each pair of disks.
    listed_per_pair: usize = 18, stressed 0;
    /// Disks beyond this many do not lengthen it, or it would not be short.
    most_paired_disks: usize = 60;
    /// Each listing is this many times the one before, so that the earlier ones cost little.
    listing_growth: usize = 6;
    /// A cell lists at most this many times its even share, which bounds the memory of counting.
    cell_listing_excess: usize = 16;
    /// And this many besides, since that share may be none.
    least_cell_listing: usize = 8;
    /// A listing that can close less than this share of the gap has too few disks for good answers.
    sampling_share: f64 = 0.5;
    /// A count is then sampled once it has had this effort, since longer listings prove most sooner.
    sampling_effort: u64 = 800_000_000, stressed 10_000;
    /// Its samples get this many times the effort of its listings.
    sample_turns: u64 = 4;
    /// A sample has the best disk of each box. A box's radius is in this range, in radii of a disk.
    sample_boxes: Range<f64> = 0.015..0.1, stressed 0.3..0.6;
    /// It is this share of its distance from the incumbent's disks, so that those can move a little.
    sample_grading: f64 = 0.12;
    /// A box's best may fall short by this share of a disk's price, which halves its search.
    sample_slack: f64 = 0.002;
    /// Disks that are priced this share below the best are hardly ever in a good answer.
    sample_depth: f64 = 0.1;
    /// A sample is drawn anew round a better incumbent, once it has had this many times its cost.
    sample_life: u64 = 5;

    // Branch and bound

    /// A batch takes this many nodes of a subproblem, however many threads there are, so that runs repeat.
    batch_nodes: usize = 4;
    /// A node with less than this share of the best one's gap waits. It may never need its turn.
    batch_gap_share: f64 = 0.25;
    /// A node's LP runs this long before the search may turn to something else.
    lp_turn: u64 = 20_000_000, stressed 20_000;
    /// Past this many branching rows a node branches on a column, which needs no row.
    most_branching_rows: usize = 96, stressed 1;
    /// How many disjunctions strong branching tries. More make the tree hardly smaller.
    trials: usize = 12;
    /// How many of those may be balls, which mostly win. The rest are points.
    ball_trials: usize = 8;
    /// Balls are drawn round no more columns than this, since each costs a sort of them all.
    most_balls: usize = 400;
    /// Neighbouring points mostly give the same disjunction, so this many are looked at for each.
    points_per_trial: usize = 8;
    /// Two disjunctions whose columns differ by less than this value would have the same result.
    distinct_value: f64 = 0.1;
    /// Every trial gets this many pivots, which tell the hopeless ones. Each later round doubles it.
    first_pivots: usize = 12;
    /// A node starts afresh on a smaller pool once it has lost all but one column in this many.
    shrinkage: usize = 4;
    /// Below this many columns a smaller pool saves less than it costs.
    small_pool: usize = 1000, stressed 30;

    // Covers

    /// With more bytes of candidates than this, their reductions alone would take many seconds.
    largest_covering: usize = 256 << 20, stressed 60_000;
    /// The reductions are repeated to the end on a matrix with fewer spans than this.
    small_table: usize = 200_000, stressed 200;
    /// For each time that it has so many, a pass must remove this share to be followed by another.
    least_reduction: f64 = 0.01;
    /// A piece's turn is at least this long for each span of its matrix, to pay for the setting up.
    cover_turn_per_span: u64 = 300;
    /// At a gap of this many disks the proof gets as much effort as the weighting search.
    even_proof_gap: f64 = 2.0;
    /// Its share falls with the square of the gap, down to this.
    least_proof_share: f64 = 0.1;
    /// With no room for a proof, the search ends at this many times the effort of its last gain.
    cover_patience: u64 = 8;

    // Limits
    /// With more columns in use than this, a root under limits turns to the first-order method and cuts.
    largest_limited_basis: usize = 150, stressed 3;
    /// That method then has this many turns in the time of one, each followed by new cliques.
    clique_turns: u64 = 4;
    /// A clique whose values pass 1 by less than this would hardly move the bound.
    least_clique_excess: f64 = 0.03;
    /// With capacities, rounds end once the bound is this near what the values serve, as a share of the gap.
    serving_tailing_off: f64 = 0.25;
    /// Its rounds run this long before the search may turn to something else. A pause loses its groups.
    serving_turn: u64 = 200_000_000, stressed 100_000;
    /// Or once it has not fallen in this many. Where disks tie, the values alone settle slowly.
    stalled_serving_rounds: usize = 10, stressed 4;
    /// Far more than a node takes, unless it goes round in a circle of ties.
    most_serving_rounds: usize = 150, stressed 20;
    /// An LP that only gives rates for pricing free disks ends sooner, since its columns will change.
    root_rate_rounds: usize = 20;
    /// A master is all but solved by then. Its rates are poor until it is.
    most_filling_rounds: usize = 40, stressed 3;
    /// This many of the best fillings enter it at once. Where disks tie, the rest only cost pivots.
    entering_fillings: usize = 40;
    /// This many columns enter a master in a round, and one more for each that is in use.
    entering_columns: usize = 20, stressed 2;
    /// It drops idle ones at this many times that.
    working_excess: usize = 6;
    /// A master that claims this many disks' weights more than its values serve has too wide a group.
    unreal_disks: f64 = 1.0;
    /// Groups of one rate are joined once they have grown this many times. Each slows every pivot.
    group_excess: f64 = 1.2;
    /// Under a capacity, the first try at listing free disks gets this, and each later one three times that.
    free_listing_effort: u64 = 60_000_000, stressed 3000;
    /// The column generation before it gets this many times that, as better rates shorten the listing.
    rating_share: u64 = 10, stressed 100;
    /// A sample that takes more than this to draw would be too slow to search.
    free_sample_effort: u64 = 2_000_000_000;
    /// By this many samples the listing has had all the room there is. They go on while any is open.
    most_samples: u32 = 5, stressed 12;
    /// The effort on the first after which the next is due. It doubles each time.
    first_sample_effort: u64 = 100_000_000, stressed 100_000;
    /// A first try at a radius or at a sum of money gets this effort. Most are far off and need less.
    probe_effort: u64 = 200_000_000, stressed 20_000;
    /// The try just under the best so far gets this many times that, since only it can end the search.
    final_probe_share: u64 = 16, stressed 4;
    /// Halving ends at this share of the best. Nearer in, each refutation is as hard as the last.
    bracket_width: f64 = 0.02;
    /// Centres move to the middles of their points at most this often. Each move gains less.
    most_fittings: usize = 12;
    /// A cover that misses points adds one for each of its disks, and at least this many.
    least_added_points: usize = 8, stressed 1;
    /// And at least one for so many that there are, or the last few would each take a try.
    added_points_divisor: usize = 16;
    /// A point beyond this share of the radius is likely to be missed by the next cover.
    near_miss: f64 = 0.9;
    /// What heuristics get under limits, where they find less than the rounding of nodes does.
    limited_heuristic_effort: Range<f64> = 0.04..0.15, stressed 0.2..1.5;
    /// Greed under capacities tries this many columns whose gains are less than they seemed.
    doubted_gains: usize = 4;
    /// Each move under limits looks at every column, so polishing ends at this effort.
    polishing_effort: u64 = 10_000_000, stressed 50_000;
    /// At most this many neighbours are taken away at once. More are seldom put back better.
    ruined_disks: usize = 4;
    /// The most by which a gain is then misjudged, so that the same disks do not come back.
    ruin_noise: f64 = 0.4;
    /// The first temperature of such a run, as a share of a disk's weight.
    ruin_heat: f64 = 0.03;

    // Heuristics


    /// Rounding takes a column with this value without looking further.
    sure_value: f64 = 0.9;
    /// At a gap of this share of a disk's weight, heuristics get as much effort as branching. Their
    /// effort grows with its square, since the wider the gap, the less likely a proof.
    even_effort_gap: f64 = 0.1;
    /// The least and the most that they get, against branching's. Neither may starve.
    heuristic_effort: Range<f64> = 0.2..1.5;
    /// In a sample, whose branching is only a guide to the rounding.
    sample_heuristic_effort: f64 = 3.0;
    /// There they also have this many of the shortest runs before the first node's long turn.
    sample_head_start: u64 = 12;
    /// The shortest run of local search that is worth its setting up, for each column of the pool.
    least_run: u64 = 2500, stressed 250;
    /// The setting up also costs as much as this many columns.
    run_overhead: u64 = 200;
    /// A run gets this share of all so far. Many short ones give the recombination most to work with.
    run_growth: f64 = 0.003;
    /// With many disks, where nothing is recombined and so a longer sweep is a better one.
    long_run_growth: f64 = 0.05;
    /// This share of the runs go patch by patch, which pays where the disks are many.
    patch_share: f64 = 0.45;
    /// This share of those start from any answer that is kept, so that other layouts ripen too.
    member_share: f64 = 0.5;
    /// How many disks a patch has: enough to change their layout, and few enough to get right.
    patch_disks: Range<usize> = 18..90, stressed 2..4;
    /// A run has at least this effort for each disk once it is set up, which is some dozen steps.
    least_steps_effort: u64 = 50_000, stressed 1000;
    /// For this many steps a disk that has moved stays, and the column that it left stays empty.
    tenure: usize = 3;
    /// In a search for a cover. More, and the few rows that are open would wait.
    cover_tenure: usize = 1;
    /// A weighting run's first temperature, as a share of a disk's weight, if all were uncovered.
    weighting_heat: f64 = 0.055;
    /// It falls with this power of the share that is uncovered.
    heat_power: f64 = 0.36;
    /// What a step adds to a row of the mean weight, in those weights.
    pressure: f64 = 2.3;
    /// It grows with this power of a row's weight, so that the light ones get their turn.
    pressure_power: f64 = 0.75;
    /// Pressure halves in this many steps for each disk, if all were uncovered.
    half_life: f64 = 2.0;
    /// That grows as the share that is uncovered falls, with this power.
    half_life_power: f64 = 0.22;
    /// A run multiplies or divides those three by up to this. No one value suits every map.
    schedule_spread: f64 = 1.5;
    /// The end of a run that has no heat and no pressure, so that it settles.
    frozen_share: f64 = 0.02;
    /// The weighting search has a score for each disk and column. With more, it goes patch by patch.
    largest_scores: usize = 4_000_000, stressed 300;
    /// A patch has about this many. A smaller one is more border, and a larger one leaves the cache.
    patch_scores: usize = 2_000_000, stressed 150;
    /// A sweep over the patches gets this share of all before it, since each starts without pressure.
    sweep_growth: f64 = 0.5;
    /// How many answers are kept to recombine. With fewer, they soon have one layout.
    population: usize = 24;
    /// Answers are alike if they share this much of their disks.
    alike_share: f64 = 0.8;
    /// A run is recombined with this many of them. More would make too slow a search.
    mates: usize = 3;
    /// Once in this many runs the better half are recombined, which seldom ends in time.
    best_bred_every: u32 = 8;
    /// Each such search gets this share of a run's effort.
    recombination_share: f64 = 0.25;
}
