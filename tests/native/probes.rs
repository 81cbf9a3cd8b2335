//! What counts as one of `doctor`'s probes.
