//! The configuration file and its flags.
