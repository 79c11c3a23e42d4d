//! GMPLS labels, grids, switching types and the RFC 7579 constraint fields.
