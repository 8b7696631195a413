//! The Kustomize base and its overlay.

use std::time::Duration;

use serde_json::json;

use crate::container::{Root, assert_monitor_lists, run_job};
use crate::manifests::{Manifests, Pod};
use crate::secrets::{Secrets, TOKEN};
use crate::support::postgres::Postgres;
use crate::{eventually, items, metrics, text};

const FOR_CLIENTS: [&str; 2] = ["listen", "web_listen"];

/// The base and the overlay with their pods, or nothing if the test is skipped.
fn both() -> Vec<(Manifests, Vec<Pod>)> {
    let rendered = ["base", "postgres"].into_iter().map_while(Manifests::render);
    let with_pods = |manifests: Manifests| {
        let pods = manifests.pods(&Secrets::new());
        assert!(!pods.is_empty());
        (manifests, pods)
    };
    rendered.map(with_pods).collect()
}

fn every_pod() -> impl Iterator<Item = Pod> {
    both().into_iter().flat_map(|(_, pods)| pods)
}

#[tokio::test]
async fn the_base_runs_a_job_and_keeps_it_for_the_next_pod() {
    let Some(manifests) = Manifests::render("base") else { return };
    let (secrets, root) = (Secrets::new(), Root::new());
    let pod = manifests.pod("mostpoints", &secrets);
    let volume = pod.container.volume.as_ref().unwrap();
    assert!(pod.container.stated::<String>("database").starts_with(&format!("sqlite://{volume}/")));

    let daemon = pod.container.start(&root).unwrap();
    assert_eq!(pod.probes(&daemon).await, [true; 3]);
    let id = run_job(&secrets.tls_client(&daemon)).await;
    assert_monitor_lists(&id, daemon.web().trusting(&secrets.certificate)).await;
    pod.container.stop(daemon, &root);

    let daemon = pod.container.start(&root).unwrap();
    let job = secrets.tls_client(&daemon).with_token(TOKEN).get(&id).await.unwrap();
    assert_eq!(job.solution.unwrap().covered_weight, 18.0);
}

#[tokio::test]
async fn the_overlay_runs_a_job_and_turns_unready_but_lives_without_its_database() {
    let Some(manifests) = Manifests::render("postgres") else { return };
    let Some(postgres) = Postgres::new() else { return };
    let secrets = Secrets { database: postgres.database(), ..Secrets::new() };
    let running = ["mostpoints-api", "mostpoints-worker"].map(|name| {
        let (pod, root) = (manifests.pod(name, &secrets), Root::new());
        (pod.container.start(&root).unwrap(), pod, root)
    });
    let [(api, ..), (worker, ..)] = &running;
    for (daemon, pod, _) in &running {
        assert_eq!(pod.probes(daemon).await, [true; 3]);
    }
    let id = run_job(&secrets.tls_client(api)).await;
    assert_monitor_lists(&id, api.web().trusting(&secrets.certificate)).await;
    worker.await_line("job finished");
    assert!(worker.lines("monitor open").is_empty());
    assert_eq!(api.metric("workers"), 0.0);

    postgres.crash();
    for (daemon, pod, root) in running {
        eventually("unready and alive", async || pod.probes(&daemon).await == [true, true, false])
            .await;
        pod.container.stop(daemon, &root);
    }
}

#[test]
fn memory_and_grace_hold_what_the_settings_allow() {
    for pod in every_pod() {
        let resources = &pod.spec()["resources"];
        assert_eq!(resources["requests"]["memory"], resources["limits"]["memory"]);
        let grace = pod.template["spec"]["terminationGracePeriodSeconds"].as_u64().unwrap();
        let pause = pod.spec()["lifecycle"]["preStop"]["sleep"]["seconds"].as_u64().unwrap_or(0);
        let memory = text(&resources["limits"]["memory"]).parse().unwrap();
        pod.container.assert_fits(memory, Duration::from_secs(grace - pause));
    }
}

#[test]
fn pods_are_locked_down_and_no_secret_is_rendered() {
    for (manifests, pods) in both() {
        assert_eq!(manifests.all("Secret").count(), 0);
        for pod in pods {
            let (spec, own) = (&pod.template["spec"], &pod.spec()["securityContext"]);
            assert_eq!(spec["automountServiceAccountToken"], false);
            assert_eq!(spec["securityContext"]["runAsNonRoot"], true);
            assert_eq!(spec["securityContext"]["seccompProfile"]["type"], "RuntimeDefault");
            assert_eq!(own["allowPrivilegeEscalation"], false);
            assert_eq!(own["readOnlyRootFilesystem"], true);
            assert_eq!(own["capabilities"], json!({"drop": ["ALL"]}));
        }
    }
}

#[test]
fn the_service_and_the_scrape_reach_the_ports_that_the_daemon_opens() {
    for (manifests, pods) in both() {
        let service = &manifests.all("Service").next().unwrap()["spec"];
        for pod in pods {
            let serves = pod.container.has_role("api");
            assert_eq!(pod.has_labels(&service["selector"]), serves);
            if serves {
                let targets = items(&service["ports"]).map(|port| pod.port(&port["targetPort"]));
                let listening = FOR_CLIENTS.map(|key| pod.container.port(key));
                assert_eq!(targets.collect::<Vec<_>>(), listening);
            }
            let scraped = &pod.template["metadata"]["annotations"]["prometheus.io/port"];
            assert_eq!(text(scraped).parse(), Ok(pod.container.port("admin_listen")));
        }
    }
}

#[test]
fn the_policies_open_just_those_ports_and_the_budget_guards_the_api() {
    let Some(manifests) = Manifests::render("postgres") else { return };
    let budget = &manifests.get("PodDisruptionBudget", "mostpoints-api")["spec"];
    for pod in manifests.pods(&Secrets::new()) {
        let serves = pod.container.has_role("api");
        assert_eq!(pod.has_labels(&budget["selector"]["matchLabels"]), serves);

        let policies = manifests.all("NetworkPolicy").map(|policy| &policy["spec"]);
        let own = policies.filter(|policy| pod.has_labels(&policy["podSelector"]["matchLabels"]));
        let rules = own.flat_map(|policy| items(&policy["ingress"]));
        let open = rules.flat_map(|rule| items(&rule["ports"])).map(|port| pod.port(&port["port"]));
        let keys = ["admin_listen"].into_iter().chain(FOR_CLIENTS.into_iter().filter(|_| serves));
        let listening: Vec<_> = keys.map(|key| pod.container.port(key)).collect();
        assert_eq!(open.collect::<Vec<_>>(), listening);
    }
}

#[test]
fn the_autoscaler_keeps_a_worker_for_each_job() {
    let Some(manifests) = Manifests::render("postgres") else { return };
    let scaler = &manifests.get("HorizontalPodAutoscaler", "mostpoints-worker")["spec"];
    let name = text(&scaler["scaleTargetRef"]["name"]);
    assert!(manifests.get("Deployment", name)["spec"]["replicas"].is_null());
    let worker = manifests.pod(name, &Secrets::new()).container;
    assert_eq!(worker.stated::<String>("role"), "worker");

    let external = &scaler["metrics"][0]["external"];
    assert_eq!(external["target"]["averageValue"], worker.stated::<String>("workers"));
    let source = metrics::source_of_external(text(&external["metric"]["name"]));
    assert!(source.contains("mostpoints_jobs_queued"), "{source}");
}

#[tokio::test]
async fn every_series_that_the_alerts_and_the_autoscaler_read_is_exported() {
    let Some(manifests) = Manifests::render("base") else { return };
    let (secrets, root) = (Secrets::new(), Root::new());
    let daemon = manifests.pod("mostpoints", &secrets).container.start(&root).unwrap();
    // A call's series appears with the first such call.
    let client = secrets.tls_client(&daemon);
    let id = run_job(&client).await;
    client.with_token(TOKEN).get(&id).await.unwrap();
    metrics::assert_rules_find_their_series(&daemon).await;
}
