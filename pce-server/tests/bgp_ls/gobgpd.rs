//! gobgpd as a route reflector. Its command line cannot add link state, so the test is another of its peers.

use std::io::Write;
use std::net::SocketAddr;

use socket2::{Domain, Socket, Type};
use tempfile::TempDir;

use super::wire::*;
use super::{FEED_UP, wait_for_path};
use crate::replicas::programs::{Program, reserve};
use crate::support::{Server, fresh_address, wait_for};

#[test]
#[ignore = "needs gobgpd"]
fn paths_follow_a_reflector_through_changes_and_a_restart() {
    let (folder, address, api) = (TempDir::new().unwrap(), reserve(), reserve());
    let (client, router) = (fresh_address(), fresh_address());
    let neighbour = |address, more| {
        format!(
            "[[neighbors]]\nconfig = {{neighbor-address = '{address}', peer-as = 72{more}}}\n\
             transport.config.passive-mode = true\nroute-reflector.config.route-reflector-client = true\n\
             afi-safis = [{{config = {{afi-safi-name = 'ls'}}}}]\n"
        )
    };
    let global = format!(
        "[global.config]\nas = 72\nrouter-id = '192.0.2.254'\nport = {}\nlocal-address-list = ['{}']\n",
        address.port(),
        address.ip()
    );
    let config = folder.path().join("gobgpd.toml");
    std::fs::write(&config, global + &neighbour(client, ", auth-password = 'secret'") + &neighbour(router, ""))
        .unwrap();
    let start = || {
        let reflector = Program::start("gobgpd", &["--api-hosts", &api.to_string(), "--pprof-disable", "-f"], &config);
        // It closes connections until it has read its neighbours.
        let mut session = wait_for("gobgpd to take a session", || {
            let socket = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
            socket.bind(&SocketAddr::from((router, 0)).into()).unwrap();
            socket.connect(&address.into()).ok()?;
            socket.peek(&mut [std::mem::MaybeUninit::uninit()]).ok().filter(|&length| length > 0).map(|_| socket)
        });
        session.write_all(&[greeting(), triangle()].concat()).unwrap();
        (reflector, session)
    };
    let (reflector, mut session) = start();
    let config = format!("[ted.bgp_ls]\npeers = ['{address}']\nlocal_address = '{client}'\nmd5_key_file = 'bgp.key'\n");
    let server = Server::builder().file("bgp.key", "secret\n").config(&config).start();
    wait_for_path(&server, &[[1, 2], [2, 3]]);

    session.write_all(&metric(1, 2, 100)).unwrap();
    wait_for_path(&server, &[[1, 3]]);
    session.write_all(&withdraw(&half(1, 3))).unwrap();
    wait_for_path(&server, &[[1, 2], [2, 3]]);

    drop(reflector);
    server.wait_for_metric(FEED_UP, 0.0);
    wait_for_path(&server, &[[1, 2], [2, 3]]);
    let (_reflector, mut session) = start();
    server.wait_for_metric(FEED_UP, 1.0);
    session.write_all(&metric(1, 3, 5)).unwrap();
    wait_for_path(&server, &[[1, 3]]);
}
