//! The checker of the certificates that a search writes.
