//! Renders a kustomization, and does for its pods what a kubelet would.

use std::io::ErrorKind;
use std::process::Command;

use serde::Deserialize;
use serde_json::Value;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::container::Container;
use crate::secrets::Secrets;
use crate::support::client::channel;
use crate::support::daemon::Daemon;
use crate::{docker, in_repository, items, skip, text};

/// The objects of one kustomization.
pub struct Manifests(Vec<Value>);

/// The pod of a Deployment.
pub struct Pod {
    pub template: Value,
    pub container: Container,
}

impl Manifests {
    /// Renders a folder of `deploy/kubernetes`, or skips the test.
    pub fn render(folder: &str) -> Option<Self> {
        let mut kubectl = Command::new("kubectl");
        kubectl.env("KUBECONFIG", in_repository("tests/deploy/no-cluster.yaml"));
        kubectl.arg("kustomize").arg(in_repository("deploy/kubernetes").join(folder));
        let output = match kubectl.output() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                skip("kubectl is not installed");
                return None;
            }
            output => output.unwrap(),
        };
        assert!(output.status.success(), "{output:?}");
        let documents = yaml_serde::Deserializer::from_slice(&output.stdout);
        Some(Self(documents.map(|document| Value::deserialize(document).unwrap()).collect()))
    }

    pub fn all(&self, kind: &str) -> impl Iterator<Item = &Value> {
        self.0.iter().filter(move |object| object["kind"] == kind)
    }

    pub fn get(&self, kind: &str, name: &str) -> &Value {
        let found = self.all(kind).find(|object| object["metadata"]["name"] == name);
        found.unwrap_or_else(|| panic!("there is no {kind} {name}"))
    }

    pub fn pods(&self, secrets: &Secrets) -> Vec<Pod> {
        let names = self.all("Deployment").map(|object| text(&object["metadata"]["name"]));
        names.map(|name| self.pod(name, secrets)).collect()
    }

    pub fn pod(&self, deployment: &str, secrets: &Secrets) -> Pod {
        let template = self.get("Deployment", deployment)["spec"]["template"].clone();
        let spec = &template["spec"]["containers"][0];
        let mut container = Container {
            args: items(&spec["args"]).map(|arg| text(arg).into()).collect(),
            variables: items(&spec["env"]).map(|entry| variable(entry, secrets)).collect(),
            workdir: docker::instruction("WORKDIR"),
            ..Container::default()
        };
        for mount in items(&spec["volumeMounts"]) {
            let volume = items(&template["spec"]["volumes"]).find(|v| v["name"] == mount["name"]);
            self.mount(&mut container, text(&mount["mountPath"]), volume.unwrap(), secrets);
        }
        Pod { template, container }
    }

    fn mount(&self, container: &mut Container, folder: &str, volume: &Value, secrets: &Secrets) {
        let files = if let Some(name) = volume["configMap"]["name"].as_str() {
            let data = self.get("ConfigMap", name)["data"].as_object().unwrap();
            data.iter().map(|(name, content)| (name.as_str(), text(content))).collect()
        } else if let Some(name) = volume["secret"]["secretName"].as_str() {
            secrets.files(name)
        } else {
            self.get("PersistentVolumeClaim", text(&volume["persistentVolumeClaim"]["claimName"]));
            container.volume = Some(folder.into());
            Vec::new()
        };
        for (name, content) in files {
            container.files.insert(format!("{folder}/{name}"), content.into());
        }
    }
}

fn variable(entry: &Value, secrets: &Secrets) -> (String, String) {
    let value = entry["value"].as_str().unwrap_or_else(|| {
        let reference = &entry["valueFrom"]["secretKeyRef"];
        let mut files = secrets.files(text(&reference["name"])).into_iter();
        files.find(|(key, _)| reference["key"] == *key).unwrap().1
    });
    (text(&entry["name"]).into(), value.into())
}

impl Pod {
    /// The manifest of its one container.
    pub fn spec(&self) -> &Value {
        &self.template["spec"]["containers"][0]
    }

    pub fn has_labels(&self, wanted: &Value) -> bool {
        let own = &self.template["metadata"]["labels"];
        wanted.as_object().unwrap().iter().all(|(name, value)| own[name] == *value)
    }

    /// The number of a named port.
    pub fn port(&self, name: &Value) -> u16 {
        let port = items(&self.spec()["ports"]).find(|port| port["name"] == *name);
        u16::deserialize(&port.unwrap_or_else(|| panic!("no port {name}"))["containerPort"])
            .unwrap()
    }

    /// Whether the startup, the liveness and the readiness probe pass.
    pub async fn probes(&self, daemon: &Daemon) -> [bool; 3] {
        let mut passed = Vec::new();
        for name in ["startupProbe", "livenessProbe", "readinessProbe"] {
            let probe = &self.spec()[name]["grpc"];
            assert_eq!(probe["port"], self.container.port("admin_listen"), "{name}");
            let service = probe["service"].as_str().unwrap_or_default().into();
            let mut health =
                HealthClient::new(channel(format!("http://{}", daemon.admin_address())));
            let reply = health.check(HealthCheckRequest { service }).await.unwrap();
            passed.push(reply.get_ref().status() == ServingStatus::Serving);
        }
        passed.try_into().unwrap()
    }
}
