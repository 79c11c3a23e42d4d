//! Offline planning and dynamic traffic simulation on the routing engine.
