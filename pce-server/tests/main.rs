//! Tests of the built `pce`, in one binary so that it is linked once. Those of `stress` need the machine to themselves.

#![allow(clippy::unwrap_used)]

mod bgp_ls;
mod compatibility;
mod console;
mod decode;
mod deploy;
mod frr;
mod frr_lab;
mod live;
mod manual;
mod ospf;
mod paths;
mod planning;
mod protocol;
mod replicas;
mod security;
mod sessions;
mod support;
mod ted;
