//! The image's own command, and the Compose file.

use serde_json::Value;

use crate::container::{Container, PORTS, Root, assert_monitor_lists, run_job};
use crate::secrets::Secrets;
use crate::support::postgres::Postgres;
use crate::{items, read, read_yaml, text};

/// What follows the last such instruction of the Dockerfile.
pub fn instruction(name: &str) -> String {
    let file = read("deploy/Dockerfile");
    file.lines().rev().find_map(|line| line.strip_prefix(name)).unwrap().trim().into()
}

fn compose_service(name: &str) -> (Value, Container) {
    let service = read_yaml("deploy/compose.yaml")["services"][name].take();
    let secret = |name| (format!("/run/secrets/{}", text(name)), Secrets::new().tokens);
    let container = Container {
        args: serde_json::from_value(service["command"].clone()).unwrap(),
        variables: serde_json::from_value(service["environment"].clone()).unwrap(),
        files: items(&service["secrets"]).map(secret).collect(),
        volume: None,
        workdir: instruction("WORKDIR"),
    };
    (service, container)
}

#[tokio::test]
async fn the_command_of_the_image_runs_a_job() {
    let mut container = Container {
        args: serde_json::from_str(&instruction("CMD")).unwrap(),
        volume: Some(instruction("WORKDIR")),
        workdir: instruction("WORKDIR"),
        ..Container::default()
    };
    let ports = ["listen", "admin_listen"].map(|key| container.port(key).to_string());
    assert_eq!(instruction("EXPOSE"), ports.join(" "));

    container.files.insert("/run/secrets/tokens".into(), Secrets::new().tokens);
    container.variables.insert("MOSTPOINTS_TOKENS_FILE".into(), "/run/secrets/tokens".into());
    container.variables.insert("MOSTPOINTS_WEB_LISTEN".into(), "0.0.0.0:8080".into());
    let root = Root::new();
    let daemon = container.start(&root).unwrap();
    let id = run_job(&daemon.client()).await;
    assert_monitor_lists(&id, daemon.web()).await;
    container.stop(daemon, &root);
}

#[test]
fn the_image_is_built_by_a_compiler_that_the_crate_accepts() {
    let builder = concat!("FROM rust:", env!("CARGO_PKG_RUST_VERSION"), "-");
    assert!(read("deploy/Dockerfile").contains(builder));
}

#[tokio::test]
async fn the_compose_services_run_a_job() {
    let Some(postgres) = Postgres::new() else { return };
    let database = postgres.database();
    let running = ["api", "worker"].map(|name| {
        let (mut container, root) = (compose_service(name).1, Root::new());
        *container.variables.get_mut("MOSTPOINTS_DATABASE").unwrap() = database.clone();
        (container.start(&root).unwrap(), container, root)
    });
    let [(api, ..), (worker, ..)] = &running;
    let id = run_job(&api.client()).await;
    assert_monitor_lists(&id, api.web()).await;
    worker.await_line("job finished");
    for (daemon, container, root) in running {
        container.stop(daemon, &root);
    }
}

#[test]
fn compose_gives_the_memory_the_grace_and_the_ports_that_the_settings_need() {
    for (service, container) in ["api", "worker"].map(compose_service) {
        let memory = text(&service["mem_limit"]).replace('m', "MiB").parse().unwrap();
        let grace = humantime::parse_duration(text(&service["stop_grace_period"])).unwrap();
        container.assert_fits(memory, grace);
    }
    let (service, api) = compose_service("api");
    let ports = PORTS.map(|key| format!("127.0.0.1:{0}:{0}", api.port(key)));
    assert_eq!(items(&service["ports"]).map(text).collect::<Vec<_>>(), ports);
}
