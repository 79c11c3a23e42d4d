//! What requests mean, asked of a running server over PCEP.

mod asking;
mod constraints;
mod flexi;
mod gmpls_extensions;
mod independence;
mod inter_layer;
mod layers;
mod manual;
mod monitoring;
mod networks;
mod path_keys;
mod ports;
mod refusals;
mod regenerators;
mod reoptimisation;
mod routes;
mod segments;
mod sets;
mod slots;
mod untidy;
mod wavelengths;
