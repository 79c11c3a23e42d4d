//! The session machine and the client, on virtual clocks.

mod client;
mod machine;
