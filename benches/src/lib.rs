//! Engine benchmarks and the PCEP load harness.
