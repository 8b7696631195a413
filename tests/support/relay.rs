//! A TCP relay on loopback whose open connections can go silent, as they do in a failover.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Duration;

/// A silent connection stays open at both ends for this long.
const SILENCE: Duration = Duration::from_secs(60);

/// Only a statement with a stored record in it is longer than this.
const LONG_WRITE: usize = 4096;

pub struct Relay {
    pub port: u16,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    accepted: AtomicU64,
    /// The connections are numbered from 0. Those with a lower number than this are silent.
    silent_below: AtomicU64,
    cuts_a_long_write: AtomicBool,
}

impl Relay {
    pub fn to(server_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self { port: listener.local_addr().unwrap().port(), state: Arc::default() };
        let state = relay.state.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let number = state.accepted.fetch_add(1, SeqCst);
                let Ok(server) = TcpStream::connect(("127.0.0.1", server_port)) else { continue };
                let back = (server.try_clone().unwrap(), client.try_clone().unwrap(), false);
                for (from, to, is_upstream) in [(client, server, true), back] {
                    let state = state.clone();
                    std::thread::spawn(move || state.pump(number, from, to, is_upstream));
                }
            }
        });
        relay
    }

    /// The open connections pass nothing on from now, not even a close. New ones work.
    pub fn silence_open_connections(&self) {
        self.state.silence_open_connections();
    }

    /// The same, halfway through the next long write to the server.
    pub fn silence_during_a_long_write(&self) {
        self.state.cuts_a_long_write.store(true, SeqCst);
    }

    /// New connections are taken, and are silent too.
    pub fn silence_for_good(&self) {
        self.state.silent_below.store(u64::MAX, SeqCst);
    }

    pub fn has_gone_silent(&self) -> bool {
        self.state.silent_below.load(SeqCst) > 0
    }
}

impl State {
    fn silence_open_connections(&self) {
        self.silent_below.store(self.accepted.load(SeqCst), SeqCst);
    }

    fn pump(&self, number: u64, mut from: TcpStream, mut to: TcpStream, is_upstream: bool) {
        let _ = to.set_nodelay(true);
        let mut buffer = vec![0; 64 << 10];
        loop {
            let count = from.read(&mut buffer).unwrap_or(0);
            if is_upstream && count > LONG_WRITE && self.cuts_a_long_write.swap(false, SeqCst) {
                self.silence_open_connections();
                let _ = to.write_all(&buffer[..count / 2]);
            }
            if number < self.silent_below.load(SeqCst) {
                std::thread::sleep(SILENCE);
                break;
            }
            if count == 0 || to.write_all(&buffer[..count]).is_err() {
                break;
            }
        }
        let _ = to.shutdown(Shutdown::Both);
    }
}
