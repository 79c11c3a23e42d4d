//! `pce-load respond`: the yardstick, a PCE with the same codec and session machine that computes nothing.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use anyhow::Context;
use gmpls::{Label, Spacing};
use pcep::object::{Ero, Object, Open};
use pcep::subobject::{Hop, HopLabel};
use pcep::{Message, MessageType, Role, Unnumbered};
use tokio::net::{TcpListener, TcpStream};

use crate::session::Connection;

/// About the mean of a 50-node network, so that replies are of a like size.
const HOPS: u8 = 4;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Where to listen
    #[arg(long, default_value = "127.0.0.1:4189", value_name = "ADDRESS:PORT")]
    listen: SocketAddr,
    /// How long to serve
    #[arg(long, default_value = "1h", value_parser = crate::duration)]
    duration: Duration,
}

#[tokio::main]
pub async fn run(args: &Args) -> anyhow::Result<()> {
    let listener = TcpListener::bind(args.listen).await.with_context(|| format!("cannot listen on {}", args.listen))?;
    eprintln!("listening for PCEP on {}", listener.local_addr()?);
    let accepting = async {
        loop {
            let (stream, _) = listener.accept().await?;
            tokio::spawn(serve(stream));
        }
    };
    tokio::time::timeout(args.duration, accepting).await.unwrap_or(Ok(()))
}

async fn serve(stream: TcpStream) -> anyhow::Result<()> {
    let mut connection = Connection::new(stream, Role::Pce, Open::default())?;
    let path = fixed_path();
    loop {
        connection.exchange().await?;
        let now = Instant::now();
        while let Some(message) = connection.next_message(now) {
            for request in message.requests().filter(|_| message.kind == MessageType::REQUEST) {
                match request.check() {
                    Ok(_) => Message::encode_objects(MessageType::REPLY, [request.head, &path], &mut connection.output),
                    Err(code) => request.refuse(code).encode(&mut connection.output),
                }?;
                connection.session.sent(now);
            }
        }
        connection.flush().await?;
    }
}

fn fixed_path() -> Object {
    let router = |number| Ipv4Addr::new(192, 0, 2, number);
    let label = Hop::strict(HopLabel::new(Label::Dwdm { spacing: Spacing::Ghz50, n: 0 }, false));
    let hops =
        (1..=HOPS).flat_map(|hop| [Hop::strict(Unnumbered { router: router(hop), interface: 1 }), label.clone()]);
    Object::optional(Ero(hops.chain([Hop::strict(router(HOPS + 1))]).collect()))
}
