//! What requests mean, asked of a running server over PCEP.

mod asking;
mod constraints;
mod flexi;
mod gmpls_extensions;
mod independence;
mod layers;
mod manual;
mod monitoring;
mod networks;
mod path_keys;
mod refusals;
mod reoptimisation;
mod routes;
mod segments;
mod sets;
mod wavelengths;
