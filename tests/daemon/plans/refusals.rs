//! Limits that are refused on upload, with their field and index.

use super::*;
use crate::Fixture;
use crate::bad_input::check_all;
use crate::support::uploads::scatter;

/// The three sites, changed.
fn batch(change: impl FnOnce(&mut SiteBatch)) -> SiteBatch {
    let mut batch = sites();
    change(&mut batch);
    batch
}

#[tokio::test]
async fn a_bad_or_missing_value_is_named_by_its_index_in_the_whole_upload() {
    let more = |change: fn(&mut SiteBatch)| priced(1).with(Part::Sites(batch(change)));
    let plain = || villages(1).with(Part::Sites(sites())).with(Part::Existing(sites()));
    let late = |change: fn(&mut SiteBatch)| plain().with(Part::Sites(batch(change)));
    let old = |change: fn(&mut SiteBatch)| villages(1).with(Part::Existing(batch(change)));
    let sized = || old(|it| it.radii = vec![1.0; 3]);
    check_all([
        (more(|it| it.costs = vec![1.0, -2.0, 1.0]), "sites.costs[4]", "negative"),
        (more(|it| it.costs = vec![1.0]), "sites.costs[4]", "1 values for 3 rows"),
        (more(|it| it.costs = vec![1.0; 4]), "sites.costs[6]", "4 values for 3 rows"),
        (more(|_| {}), "sites.costs[3]", "missing"),
        (late(|it| it.capacities = vec![1.0; 3]), "sites.capacities[0]", "missing"),
        (late(|it| it.radii = vec![1.0, 1.0, 0.0]), "sites.radii[5]", "above 0"),
        (old(|it| it.capacities = vec![1.0, f64::NAN, 1.0]), "existing.capacities[1]", "NaN"),
        (old(|it| it.costs = vec![1.0; 3]), "existing.costs[0]", "no cost"),
        (sized().with(Part::Existing(sites())), "existing.radii[3]", "missing"),
        (priced(0).budget(0.5), "sites.costs[1]", "buys nothing"),
    ])
    .await;
}

#[tokio::test]
async fn a_bad_value_of_a_set_is_named_by_the_index_of_that_set() {
    let of = |first: fn(&mut PointSet), last: fn(&mut PointSet)| {
        let [mut a, mut b] = ["a", "b"].map(|id| set(id, &[0], &[1.0]));
        first(&mut a);
        last(&mut b);
        let open = PointSet { existing: true, capacity: a.capacity, ..set("old", &[], &[]) };
        let rest = PointSet { continues: true, ..set("", &[1], &[1.0]) };
        Upload::sets(&[1.0; 2], 1).with(sets([open, a, rest])).with(sets([b]))
    };
    let (dear, none) = (|it: &mut PointSet| it.cost = Some(5.0), |_: &mut PointSet| {});
    check_all([
        (of(dear, |it| it.cost = Some(-1.0)), "sets.cost[2]", "negative"),
        (of(dear, none), "sets.cost[2]", "missing"),
        (of(none, dear), "sets.cost[1]", "missing"),
        (of(dear, |it| it.cost = Some(4.0)).budget(3.0), "sets.cost[2]", "buys nothing"),
        (of(|it| it.capacity = Some(1.0), none), "sets.capacity[2]", "missing"),
        (of(none, |it| it.radius = Some(f64::NAN)), "sets.radius[2]", "NaN"),
        (of(none, |it| it.radius = Some(1.0)).smallest(), "sets.radius[2]", "smallest"),
    ])
    .await;
}

#[tokio::test]
async fn limits_that_make_no_sense_or_do_not_combine_are_refused_by_name() {
    let sized = || villages(1).with(Part::Sites(batch(|it| it.radii = vec![1.0; 3])));
    let square = Shape::Rectangle(Extent { width: 1.0, height: 1.0, angle_degrees: 0.0 });
    let unmeasured = Upload::sets(&[1.0], 1).with(sets([set("a", &[0], &[])]));
    check_all([
        (priced(0).budget(-1.0), "budget", "negative"),
        (villages(1).budget(5.0), "budget", "sites with costs"),
        (villages(1).capacity(0.0), "capacity", "above 0"),
        (priced(1).spacing(f64::NAN), "min_spacing", "NaN"),
        (villages(1).spacing(5.0), "min_spacing", "free disks"),
        (table(1).spacing(5.0), "min_spacing", "sets"),
        (sized().shape(square), "sites.radii", "rectangles"),
        (priced(1).shape(None), "radius", "radii of their own"),
        (sized().shape(None).with(Part::Existing(sites())), "radius", "existing disks"),
        (villages(1).shape(Shape::SmallestRadius(false)), "smallest_radius", "true"),
        (villages(1).shape(Shape::SmallestRadius(true)), "smallest_radius", "a target"),
        (villages(0).smallest(), "smallest_radius", "a number of disks"),
        (sized().smallest(), "smallest_radius", "a radius for each site"),
        (unmeasured.smallest(), "smallest_radius", "distances"),
    ])
    .await;
}

#[tokio::test]
async fn loads_count_against_the_size_of_an_answer_and_distances_that_are_held_against_memory() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api", "--memory-limit=8MiB"]);
    let PointBatch { x, y, .. } = scatter(130_000, 1.0, 1);
    let crowd = villages(1).with(Part::Existing(SiteBatch { x, y, ..SiteBatch::default() }));
    let row = sets([set("a", &Vec::from_iter(0..1000), &[1.0; 1000])]);
    let wide = (0..500).fold(Upload::sets(&[1.0; 1000], 1), |all, _| all.with(row.clone()));
    for (plain, limited, limit) in [
        (crowd.clone(), crowd.capacity(1.0), "message_size"),
        (wide.clone(), wide.smallest(), "memory_limit"),
    ] {
        client.submit(plain).await.unwrap();
        let refusal = client.submit(limited).await.unwrap_err();
        assert!(refusal.message().contains(limit), "{refusal}");
    }
}
