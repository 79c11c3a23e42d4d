//! What an OSPF router or BGP-LS peers have learnt, laid over the TED file.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use pce_service::{ChangeLog, Edit, Feed, blocking};
use prometheus::IntGauge;
use rwa_core::{Network, Ted};
use socket2::SockRef;
use ted_ingest::bgp_ls::{self, Peer};
use ted_ingest::ospf::{self, Event, Layout};
use tokio::net::TcpSocket;
use tokio::sync::watch;

use crate::config::TedSettings;
use crate::md5;

#[derive(Debug)]
pub enum Protocol {
    Ospf(SocketAddr, Layout),
    BgpLs(Vec<Peer>),
}

impl Protocol {
    pub fn of(settings: &TedSettings) -> anyhow::Result<Option<Self>> {
        if let Some(address) = settings.ospf {
            return Ok(Some(Self::Ospf(address, settings.grid.ospf_layout())));
        }
        let (bgp, key) = (&settings.bgp_ls, settings.bgp_ls.key()?);
        let peers = bgp.peers.iter().map(|&address| {
            let (mut peer, key, source) = (Peer::new(address), key.clone(), bgp.local_address);
            (peer.local_as, peer.local_id) = (bgp.local_as, bgp.local_id);
            peer.prepare = Arc::new(move |socket: &TcpSocket| {
                let signed =
                    key.as_ref().map_or(Ok(()), |key| md5::require(&SockRef::from(socket), address.ip().into(), key));
                signed.map_err(io::Error::other)?;
                source.map_or(Ok(()), |source| socket.bind((source, 0).into()))
            });
            peer
        });
        Ok(bgp.is_on().then(|| Self::BgpLs(peers.collect())))
    }
}

#[derive(Debug)]
pub struct LinkStateFeed {
    pub protocol: Protocol,
    pub bases: watch::Receiver<Option<Ted>>,
    /// Whether a base is yet to come. Without it, links would be served as if they had no spectrum.
    pub needs_base: bool,
    pub up: IntGauge,
}

enum Follower {
    Ospf(ospf::Follower),
    BgpLs(bgp_ls::Follower),
}

impl Follower {
    async fn next(&mut self) -> Event {
        match self {
            Self::Ospf(follower) => follower.next().await,
            Self::BgpLs(follower) => follower.next().await,
        }
    }

    fn set_base(&self, base: Network) {
        match self {
            Self::Ospf(follower) => follower.set_base(base),
            Self::BgpLs(follower) => follower.set_base(base),
        }
    }
}

async fn latest(bases: &mut watch::Receiver<Option<Ted>>) -> Network {
    let base = bases.borrow_and_update().clone();
    blocking(move || base.map(|ted| ted.declared().to_network()).unwrap_or_default()).await
}

impl Feed for LinkStateFeed {
    async fn run(mut self, log: Arc<dyn ChangeLog>) {
        if self.needs_base && self.bases.wait_for(Option::is_some).await.is_err() {
            return;
        }
        let base = latest(&mut self.bases).await;
        let (mut follower, sender) = match self.protocol {
            Protocol::Ospf(address, layout) => {
                (Follower::Ospf(ospf::Follower::with_layout(address, base, layout)), format!("OSPF {address}"))
            }
            Protocol::BgpLs(peers) => (Follower::BgpLs(bgp_ls::Follower::start(peers, base)), "BGP-LS".to_owned()),
        };
        loop {
            let event = tokio::select! {
                event = follower.next() => event,
                Ok(()) = self.bases.changed() => {
                    follower.set_base(latest(&mut self.bases).await);
                    continue;
                }
            };
            match event {
                Event::Connected => self.up.set(1),
                Event::Lost(_) => self.up.set(0),
                Event::Ted(ted) => {
                    if let Err(refusal) = log.commit(Edit::Learn(ted).sent_by(&sender)).await {
                        tracing::error!("could not serve what {sender} gave: {refusal}");
                    }
                }
                _ => {}
            }
        }
    }
}
