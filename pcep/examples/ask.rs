//! Asks a PCE for a path. With `pce serve` running: `cargo run -p pcep --example ask -- 10.0.0.1 10.0.0.9 [SERVER]`.

use std::net::IpAddr;

use pcep::object::{EndPoints, Object, Open};
use pcep::subobject::Element;
use pcep::{Client, Role, SessionConfig};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut next_or = |default: &str| arguments.next().unwrap_or_else(|| default.to_owned());
    let (from, to): (IpAddr, IpAddr) = (next_or("10.0.0.1").parse()?, next_or("10.0.0.9").parse()?);

    let client = Client::connect(next_or("127.0.0.1:4189"), SessionConfig::new(Role::Pcc, Open::default())).await?;
    let request = vec![Object::mandatory(client.next_rp()), Object::mandatory(EndPoints::new(from, to))];
    let response = client.request(request).await?;
    client.close().await;

    if let Some(no_path) = response.no_path() {
        println!("no path: {:?}", no_path.reasons());
    }
    for hop in response.paths().flat_map(|(route, _attributes)| &route.0) {
        match (&hop.element, hop.element.address()) {
            (_, Some(address)) => println!("{address}"),
            (Element::Label(label), _) => println!("  label {:?}", label.lambda()),
            (other, _) => println!("  {other:?}"),
        }
    }
    Ok(())
}
