//! The daemons of a fault run.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use nix::sys::signal::Signal;
use serde_json::Value;

use crate::eventually;
use crate::support::client::Client;
use crate::support::daemon::Daemon;

/// Strikes come so thick that a sound job could use up the usual five attempts. Turns and the times
/// between checkpoints are so short that strikes fall among those too.
const FLAGS: [&str; 5] = [
    "--lease=1s",
    "--max-attempts=100",
    "--threads=1",
    "--checkpoint-interval=20ms",
    "--turn=300ms",
];
const PAST_THE_LEASE: Duration = Duration::from_millis(1500);

/// A client for each daemon that is, or lately was, alive.
pub struct Replicas(Mutex<Vec<Client>>);

impl Replicas {
    pub fn any(&self) -> Client {
        fastrand::choice(self.0.lock().unwrap().iter()).unwrap().clone()
    }
}

pub struct Fleet {
    database: String,
    alive: Vec<Daemon>,
    dead: Vec<Daemon>,
    replicas: Arc<Replicas>,
}

impl Fleet {
    pub fn start(database: String, count: usize) -> Self {
        let alive: Vec<_> = (0..count).map(|_| Daemon::start(&database, &FLAGS)).collect();
        let replicas = Arc::new(Replicas(Mutex::new(alive.iter().map(Daemon::client).collect())));
        Self { database, alive, dead: Vec::new(), replicas }
    }

    pub fn replicas(&self) -> Arc<Replicas> {
        self.replicas.clone()
    }

    /// Waits until a daemon runs a job, unless the others seem to have taken them all.
    pub async fn await_work(&self, daemon: usize) {
        for _ in 0..100 {
            tokio::time::sleep(Duration::from_millis(5)).await;
            if self.alive[daemon].metric("workers_busy") > 0.0 {
                return;
            }
        }
    }

    /// Waits until every daemon has got over the last outage.
    pub async fn await_readiness(&self) {
        for daemon in &self.alive {
            let answers = async || daemon.client().list(Default::default()).await.is_ok();
            eventually("the daemon serves", answers).await;
        }
    }

    /// Stops a daemon, and starts another in its place.
    pub fn replace(&mut self, victim: usize, signal: Signal) {
        self.alive[victim].stop(signal);
        let successor = Daemon::start(&self.database, &FLAGS);
        self.replicas.0.lock().unwrap()[victim] = successor.client();
        self.dead.push(std::mem::replace(&mut self.alive[victim], successor));
    }

    pub async fn pause(&self, victim: usize) {
        self.alive[victim].signal(Signal::SIGSTOP);
        tokio::time::sleep(PAST_THE_LEASE).await;
        self.alive[victim].signal(Signal::SIGCONT);
    }

    /// The lines with this message in every daemon's log.
    pub fn lines(&self, message: &str) -> Vec<Value> {
        self.alive.iter().chain(&self.dead).flat_map(|daemon| daemon.lines(message)).collect()
    }
}
