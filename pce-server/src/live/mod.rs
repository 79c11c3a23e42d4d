//! The TED that a running server answers from, and its sources.
