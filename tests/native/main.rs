//! The library's native tests, in one binary so that they are linked once.

#[path = "../common/mod.rs"]
mod common;

mod agent_list;
mod argument_rules;
mod caches;
mod control;
mod decisions;
mod discovery;
mod order;
mod parsers;
mod policy_file;
mod policy_schema;
mod policy_warnings;
mod readings;
mod reply;
mod signing;
mod work;
