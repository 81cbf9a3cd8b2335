//! The offline checks against the live gate.
