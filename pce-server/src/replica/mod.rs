//! One order of TED changes for all replicas, through NATS JetStream.
