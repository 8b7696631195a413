//! Health, readiness and metrics.
//!
//! They have a plain port of their own because Kubernetes' probes speak no TLS and carry no token.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::routing::get;
use http::StatusCode;
use http::header::CONTENT_TYPE;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;
use tonic::service::Routes;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};

use crate::grpc::RpcMetrics;
use crate::jobs::Jobs;
use crate::proto::solver_service_server::SERVICE_NAME;

const PROBE_INTERVAL: Duration = Duration::from_millis(500);
const PROBE_DEADLINE: Duration = Duration::from_secs(2);
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

/// What the daemon tells of its own state.
pub struct Admin {
    jobs: Arc<Jobs>,
    draining: CancellationToken,
    health: HealthReporter,
    registry: Registry,
    database_up: Gauge,
}

impl Admin {
    /// Starts out ready, since the store has just been opened.
    pub async fn new(jobs: Arc<Jobs>, rpcs: &RpcMetrics, draining: CancellationToken) -> Arc<Self> {
        let mut registry = Registry::with_prefix("mostpoints");
        let database_up = Gauge::default();
        database_up.set(1);
        registry.register(
            "database_up",
            "Whether the database answers and takes writes",
            database_up.clone(),
        );
        jobs.metrics.register(&mut registry);
        rpcs.register(&mut registry);
        let admin = Self { jobs, draining, health: HealthReporter::new(), registry, database_up };
        admin.health.set_service_status("liveness", ServingStatus::Serving).await;
        admin.report_readiness().await;
        Arc::new(admin)
    }

    pub fn health_service(&self) -> HealthServer<HealthService> {
        HealthServer::new(HealthService::from_health_reporter(self.health.clone()))
    }

    pub fn routes(self: &Arc<Self>) -> Routes {
        let pages = axum::Router::new()
            .route("/livez", get(async || "alive\n"))
            .route("/readyz", get(async |State(admin): State<Arc<Self>>| admin.readiness()))
            .route("/metrics", get(async |State(admin): State<Arc<Self>>| admin.metrics().await));
        Routes::from(pages.with_state(self.clone())).add_service(self.health_service())
    }

    /// Keeps readiness in step with the database, until the drain ends it for good.
    pub async fn follow_database(self: Arc<Self>) {
        let follow = async {
            loop {
                sleep(PROBE_INTERVAL).await;
                self.probe().await;
                self.report_readiness().await;
            }
        };
        self.draining.run_until_cancelled(follow).await;
        self.report_readiness().await;
    }

    async fn probe(&self) {
        let fault = match timeout(PROBE_DEADLINE, self.jobs.store.ping()).await {
            Ok(answer) => answer.err().map(|error| error.to_string()),
            Err(_) => Some("it does not answer".to_owned()),
        };
        let was_up = self.database_up.set(fault.is_none().into()) == 1;
        match fault {
            Some(error) if was_up => tracing::error!(error, "database lost"),
            None if !was_up => tracing::info!("database back"),
            _ => {}
        }
    }

    fn readiness(&self) -> (StatusCode, &'static str) {
        if self.draining.is_cancelled() {
            (StatusCode::SERVICE_UNAVAILABLE, "shutting down\n")
        } else if self.database_up.get() == 0 {
            (StatusCode::SERVICE_UNAVAILABLE, "the database is unavailable\n")
        } else {
            (StatusCode::OK, "ready\n")
        }
    }

    async fn report_readiness(&self) {
        let is_ready = self.readiness().0.is_success();
        let status = if is_ready { ServingStatus::Serving } else { ServingStatus::NotServing };
        for service in ["", SERVICE_NAME] {
            self.health.set_service_status(service, status).await;
        }
    }

    async fn metrics(&self) -> Result<([(http::HeaderName, &'static str); 1], String), StatusCode> {
        // Without the database the queue's gauges keep their last values.
        if self.database_up.get() == 1 {
            let _ = timeout(PROBE_DEADLINE, self.jobs.measure_backlog()).await;
        }
        let mut page = String::new();
        encode(&mut page, &self.registry).map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
        Ok(([(CONTENT_TYPE, OPEN_METRICS)], page))
    }
}
