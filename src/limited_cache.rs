//! A map of bounded size.
