//! What a job with limits inherits from another, and how a repeated request id tells them apart.

use futures_util::{StreamExt, stream};
use nix::sys::signal::Signal;

use super::*;
use crate::Fixture;
use crate::support::client::{iteration, started};

/// Whether the new job inherited any iteration, and its answer.
async fn ask_again(client: &Client, id: &str, upload: Upload) -> (bool, Solution) {
    let id = client.resubmit(id, upload).await.unwrap().id;
    let events = client.events(&id).await;
    let mut before_start = events.iter().take_while(|event| started(event).is_none());
    let solution = client.get(&id).await.unwrap().solution.unwrap();
    (before_start.any(|event| iteration(event).is_some()), solution)
}

#[tokio::test]
async fn a_job_inherits_only_under_the_same_limits_and_gets_the_answer_of_a_new_upload() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let (bought, cheapest) = (|| priced(0).budget(3.0), || priced(0).target(0.45));
    let (full, spaced) = (|disks| villages(disks).capacity(5.0), || priced(2).spacing(150.0));
    for (first, second, inherits) in [
        (bought(), bought(), true),
        (priced(1).budget(3.0), priced(1).budget(3.0), true),
        (bought(), bought().budget(4.0), false),
        (priced(1).budget(3.0), priced(2).budget(3.0), false),
        (priced(2), priced(2).budget(2.0), false),
        (cheapest(), cheapest(), true),
        (cheapest(), cheapest().target(0.7), false),
        (priced(2).target(0.45), priced(2), false),
        (priced(1), priced(2), true),
        (full(2), full(4), true),
        (full(2), full(2).capacity(6.0), false),
        (full(2), villages(2), false),
        (spaced(), spaced().spacing(250.0), false),
        (table(1).smallest(), table(1).smallest(), true),
        (table(1).smallest(), table(2).smallest(), false),
        (table(1).smallest().target(0.5), table(1).smallest(), false),
        (table(1), table(1).smallest(), false),
    ] {
        let (id, _) = prove(client, first).await;
        let (has_inherited, found) = ask_again(client, &id, second.clone()).await;
        let (_, expected) = prove(client, second.clone()).await;
        let gist = |it: &Solution| (it.covered_weight, it.cost, it.radius, it.optimal);
        assert_eq!((has_inherited, gist(&found)), (inherits, gist(&expected)), "{:?}", second.spec);
    }
}

#[tokio::test]
async fn bounds_for_money_that_were_proven_under_another_max_disks_are_not_inherited() {
    let mut fixture = Fixture::new(&["--max-disks=1"]);
    let (id, _) = prove(&fixture.client, priced(0).budget(3.0)).await;
    fixture.daemon.stop(Signal::SIGTERM);
    fixture.restart(&[]);
    let (has_inherited, solution) = ask_again(&fixture.client, &id, priced(0).budget(3.0)).await;
    assert_eq!((has_inherited, solution.covered_weight), (false, 12.0));
}

#[tokio::test]
async fn a_whole_table_can_be_cut_but_a_cut_one_has_no_smallest_radius_and_own_radii_stay() {
    let Fixture { client, .. } = &Fixture::new(&[]);
    let within = |radius| table(1).shape(Shape::Radius(radius));
    let (whole, _) = prove(client, table(1).smallest()).await;
    let (_, solution) = ask_again(client, &whole, within(5.0)).await;
    assert_eq!((chosen(&solution).as_str(), solution.covered_weight), ("b", 3.0));

    let own = PointSet { radius: Some(8.0), ..set("d", &[0, 1], &[8.0; 2]) };
    let rest = PointSet { continues: true, ..set("", &[2, 3], &[8.0; 2]) };
    let (cut, _) = prove(client, within(9.0).with(sets([own, rest]))).await;
    assert_eq!(chosen(&ask_again(client, &cut, within(5.0)).await.1), "d");
    let refusal = client.resubmit(&cut, table(1).smallest()).await.unwrap_err();
    assert!(refusal.message().contains("only the distances up to 9"), "{refusal}");
}

#[tokio::test]
async fn a_repeated_request_id_tells_which_limit_differs() {
    let Fixture { client, .. } = &Fixture::new(&["--role=api"]);
    let warning = async |upload: Upload| {
        let parts = stream::iter(upload.spec(|spec| spec.request_id = "plan".into()).parts());
        client.send_messages(parts.map(UploadPart::from)).await.unwrap().warnings.concat()
    };
    let dearer = Part::Sites(SiteBatch { costs: vec![3.0, 1.0, 2.0], ..sites() });
    assert_eq!([warning(priced(1)).await, warning(priced(1)).await], ["", ""]);
    for (upload, what) in [
        (priced(1).budget(3.0), "budget"),
        (priced(1).capacity(3.0), "capacity"),
        (priced(1).spacing(3.0), "spacing"),
        (villages(1).with(dearer), "sites"),
    ] {
        assert!(warning(upload).await.contains(&format!("differs in: {what})")), "{what}");
    }
}
