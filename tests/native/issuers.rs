//! Tokens in the shapes that real issuers give them.
