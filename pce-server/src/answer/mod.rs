//! PCEP requests in, replies out.
