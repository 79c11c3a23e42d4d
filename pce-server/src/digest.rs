//! Fingerprints of files, tokens and certificates.

/// The SHA-256 of some bytes, in hex.
pub fn fingerprint(bytes: &[u8]) -> String {
    ring::digest::digest(&ring::digest::SHA256, bytes).as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}
