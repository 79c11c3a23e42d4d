//! PCEP (RFC 5440): message codec, session machine and async client.
