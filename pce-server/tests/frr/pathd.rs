//! FRR's pathd as the head-end router.

use crate::frr_lab::{Daemon, Namespace};
use crate::support::{Server, wait_until};
use serde_json::{Value, json};

const PATHD: &str = "
debug pathd pcep basic path
segment-routing
 traffic-eng
  policy color 1 endpoint 192.0.2.3
   name P1
   candidate-path preference 100 name CP1 dynamic
    bandwidth 1000000 required
    metric bound te 100 required
    affinity exclude-any 0x00000001
   exit
  exit
  pcep
   pce PCE1
    address ip 127.0.0.2
    source-address ip 192.0.2.1
    timer session-timeout-interval 1
   exit
   pcc
    peer PCE1
   exit
  exit
 exit
exit
";

/// The direct link from R1 to R3 is the best, but is in the group that the policy excludes. The detour is over R2.
fn network(first_sid: u32) -> Value {
    let node = |n: u32| json!({"name": format!("R{n}"), "router_id": format!("192.0.2.{n}"), "sid": first_sid + n});
    json!({
        "version": 1,
        "grid": {"type": "none"},
        "nodes": [node(1), node(2), node(3)],
        "links": [
            {"from": "R1", "to": "R3", "te_metric": 10, "admin_groups": 1},
            {"from": "R1", "to": "R2", "te_metric": 10},
            {"from": "R2", "to": "R3", "te_metric": 10},
        ],
    })
}

/// pathd's own port is 4189 too, so the PCE takes another loopback address.
fn serve(namespace: &Namespace, ted: &Value) -> Server {
    namespace.inside(|| Server::builder().ted(ted).args(["--listen", "127.0.0.2:4189"]).start())
}

fn has_segment_list(namespace: &Namespace) -> bool {
    namespace.vtysh("show sr-te policy detail").contains("Segment-List: (created by PCE)")
}

/// `show` tells only that the PCE made the list. Its labels are in the log.
fn wait_for_segments(namespace: &Namespace, pathd: &Daemon, expected: [u32; 2]) {
    let label = |rest: &str| rest.split_whitespace().next()?.parse::<u32>().ok();
    wait_until(&format!("the segments {expected:?}"), || {
        pathd.log().split("label: ").skip(1).filter_map(label).collect::<Vec<_>>().ends_with(&expected)
            && has_segment_list(namespace)
    });
}

#[test]
#[ignore = "needs root and FRR"]
fn pathd_gets_a_constrained_segment_list_and_another_after_a_restart() {
    let namespace = Namespace::new();
    namespace.ip("addr add 192.0.2.1/32 dev lo");
    // Without an IPv6 address, pathd waits 22 seconds before it connects.
    namespace.ip("addr add 2001:db8::1/128 dev lo");
    let _zebra = namespace.start("zebra", &[], "");
    let mut server = serve(&namespace, &network(16000));
    let pathd = namespace.start("pathd", &["-M", "pathd_pcep"], PATHD);
    wait_for_segments(&namespace, &pathd, [16002, 16003]);

    server.signal("TERM");
    assert!(server.wait().success());
    // pathd asks again only for a path that it has lost, and keeps one for `session-timeout-interval`.
    wait_until("pathd to give the path up", || !has_segment_list(&namespace));
    let _restarted = serve(&namespace, &network(17000));
    wait_for_segments(&namespace, &pathd, [17002, 17003]);
}
