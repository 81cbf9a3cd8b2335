//! Work is paid for.
