//! Tiers, and the rule that each refusal names.
