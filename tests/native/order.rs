//! The order in which a request spends nonces, rate and quota, in both modes.
