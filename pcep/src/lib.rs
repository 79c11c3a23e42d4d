//! PCEP, the Path Computation Element Protocol (RFC 5440), for stateless PCEs and their clients.
//!
//! - [`Message`] reads and writes every message, with the [objects](object), [TLVs](tlv) and [subobjects](subobject)
//!   of RFC 5440, 5520, 5521, 5541, 5886, 7470, 7570, 8233, 8253, 8282, 8408, 8664, 8779 and 8780. What it does not
//!   know survives a round trip.
//! - [`Session`] is the state machine of either side, without sockets or a clock.
//! - [`Codec`] frames a stream for `tokio-util`, and [`Client`] is an async PCC.
//!
//! # Asking a PCE
//!
//! ```no_run
//! use std::net::Ipv4Addr;
//!
//! use pcep::object::{EndPoints, Object, Open};
//! use pcep::{Client, Role, SessionConfig};
//!
//! # async fn example() -> Result<(), pcep::ClientError> {
//! let client = Client::connect(("127.0.0.1", pcep::PORT), SessionConfig::new(Role::Pcc, Open::default())).await?;
//! let ends = EndPoints::new(Ipv4Addr::new(10, 0, 0, 1), Ipv4Addr::new(10, 0, 0, 9));
//! let response = client.request(vec![Object::mandatory(client.next_rp()), Object::mandatory(ends)]).await?;
//! for (route, _attributes) in response.paths() {
//!     println!("{route:?}");
//! }
//! client.close().await;
//! # Ok(()) }
//! ```
//!
//! # Two kinds of bad input
//!
//! A message whose lengths do not add up is a [`FramingError`], and ends the session. An object that is well framed
//! but has bad content still decodes, as [`Body::Invalid`](object::Body::Invalid) with its [`Fault`], and fails only
//! its own request:
//!
//! ```
//! use pcep::Message;
//! use pcep::object::ErrorCode;
//!
//! let message = Message::decode(&[
//!     0x20, 3, 0, 48, // PCReq
//!     2, 0x12, 0, 12, 0, 0, 0, 0, 0, 0, 0, 1, // RP 1
//!     4, 0x12, 0, 8, 10, 0, 0, 1, // END-POINTS without a destination
//!     2, 0x12, 0, 12, 0, 0, 0, 0, 0, 0, 0, 2, // RP 2
//!     4, 0x12, 0, 12, 10, 0, 0, 1, 10, 0, 0, 9, // END-POINTS
//! ])?;
//! let verdicts: Vec<_> = message.requests().map(|request| request.check().map(|rp| rp.id.0)).collect();
//! assert_eq!(verdicts, [Err(ErrorCode::MALFORMED_OBJECT), Ok(2)]);
//! # Ok::<(), pcep::FramingError>(())
//! ```

mod address;
mod client;
mod code_points;
mod codec;
mod error;
mod error_code;
mod message;
mod message_writer;
pub mod object;
mod request;
mod response;
mod session;
pub mod subobject;
mod tls;
pub mod tlv;
mod wire;

pub use address::{Address, Unnumbered};
pub use client::{Client, ClientError};
pub use codec::{Codec, CodecError};
pub use error::{Fault, FramingError, TooLong};
/// The crate of the labels, rates and traffic parameters that objects hold.
pub use gmpls;
pub use message::{Message, MessageType};
pub use message_writer::{EroWriter, MessageWriter};
pub use request::Request;
pub use response::Response;
pub use session::{Role, Session, SessionConfig, SessionEnd, SessionState};
pub use tls::start_tls;

/// The registered TCP port.
pub const PORT: u16 = 4189;
