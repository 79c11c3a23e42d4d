//! The PCEP listener and its sessions.
