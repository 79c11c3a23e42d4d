//! OSPF-TE as a source of the TED.
