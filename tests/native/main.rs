//! The library's native tests, in one binary so that they are linked once.

#[path = "../common/mod.rs"]
mod common;

mod agent_list;
mod argument_rules;
mod audit_line;
mod caches;
mod checks;
mod control;
mod decisions;
mod discovery;
mod issuers;
mod order;
mod parsers;
mod policy_file;
mod policy_schema;
mod policy_warnings;
mod probes;
mod readings;
mod reply;
mod signing;
mod tiers;
mod visitors;
mod work;
