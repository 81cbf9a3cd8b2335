//! What the gate remembers, and the questions that requests share.
