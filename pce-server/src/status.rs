//! What a running server shows of itself: its sessions and its latest requests without a path.

use std::collections::{BTreeMap, VecDeque};
use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use schemars::JsonSchema;
use serde::Serialize;

use crate::metrics::Metrics;

const RECENT_NO_PATHS: usize = 100;

/// One PCEP session.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct SessionInfo {
    /// The peer's address.
    pub peer: IpAddr,
    /// The peer's TCP port.
    pub port: u16,
    /// `opening` or `up`.
    pub state: &'static str,
    /// `none`, `md5` or `tls`.
    pub security: &'static str,
    /// The SHA-256 fingerprint of the peer's certificate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// When it connected, as in RFC 3339.
    pub since: String,
    /// The Keepalive period that the peer announced, in seconds.
    pub keepalive: u8,
    /// The DeadTimer that the peer announced, in seconds.
    pub dead_timer: u8,
    /// Requests that have ended, in any way.
    pub requests: u64,
    /// Requests answered with a path.
    pub paths: u64,
    /// Requests answered with NO-PATH.
    pub no_paths: u64,
    /// Requests refused with PCErr.
    pub errors: u64,
    /// Requests that are not answered yet.
    pub queued: usize,
}

/// A request that had no path.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct RecentNoPath {
    /// When it was answered, as in RFC 3339.
    pub time: String,
    /// Who asked.
    pub peer: IpAddr,
    /// The name of the source node, if the TED has it.
    pub from: Option<String>,
    /// The name of the destination node, if the TED has it.
    pub to: Option<String>,
    /// The `cause` label of `pce_no_paths_total`.
    pub cause: &'static str,
    /// Why, in one sentence.
    pub message: String,
}

/// The state of the PCEP side, for the HTTP side to show.
#[derive(Debug)]
pub struct Status {
    metrics: Arc<Metrics>,
    accepting: AtomicBool,
    sessions: Mutex<BTreeMap<IpAddr, Arc<Mutex<SessionInfo>>>>,
    no_paths: Mutex<VecDeque<RecentNoPath>>,
}

impl Status {
    pub fn new(metrics: Arc<Metrics>) -> Self {
        Self { metrics, accepting: AtomicBool::new(false), sessions: Mutex::default(), no_paths: Mutex::default() }
    }

    /// False until PCEP listens, and again once the server drains.
    pub fn is_accepting(&self) -> bool {
        self.accepting.load(Ordering::Relaxed)
    }

    /// The sessions, by address.
    pub fn sessions(&self) -> Vec<SessionInfo> {
        lock(&self.sessions).values().map(|session| lock(session).clone()).collect()
    }

    /// The latest requests without a path, newest first.
    pub fn recent_no_paths(&self) -> Vec<RecentNoPath> {
        lock(&self.no_paths).iter().cloned().collect()
    }

    /// How many requests have ended since the start.
    pub fn requests(&self) -> u64 {
        self.metrics.all_requests()
    }

    pub fn set_accepting(&self, accepting: bool) {
        self.accepting.store(accepting, Ordering::Relaxed);
    }

    /// Lists a session, and gives its row for it to keep current.
    pub fn add_session(&self, info: SessionInfo) -> Arc<Mutex<SessionInfo>> {
        let (peer, row) = (info.peer, Arc::new(Mutex::new(info)));
        lock(&self.sessions).insert(peer, row.clone());
        row
    }

    pub fn remove_session(&self, peer: IpAddr) {
        lock(&self.sessions).remove(&peer);
    }

    pub fn record_no_path(&self, no_path: RecentNoPath) {
        let mut recent = lock(&self.no_paths);
        recent.truncate(RECENT_NO_PATHS - 1);
        recent.push_front(no_path);
    }
}

/// No lock here is held while anything that can panic runs, so a poisoned one still guards sound data.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
