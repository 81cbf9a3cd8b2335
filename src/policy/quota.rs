//! Quotas, as a policy states them.

use std::rc::Rc;

use super::fields;
use super::patterns::Patterns;
use crate::jsonc::{Node, Problem};
use crate::mcp::Intent;
use crate::text::{fold, quote, sha256_base64url};

/// At most `limit` calls to some tools in any `per_ms` milliseconds.
#[derive(Debug)]
pub(crate) struct Quota {
    /// Stands for the tools and the period, so that a change of limit keeps the count.
    pub id: String,
    /// The most calls.
    pub limit: u64,
    /// The period.
    pub per_ms: u64,
    /// Whether each user has a count of its own.
    pub is_by_user: bool,
    pub description: String,
    pub(super) tools: Patterns,
}

impl Quota {
    fn read(node: Node<'_>) -> Result<Self, Problem> {
        let fields = node.fields(fields::QUOTA)?;
        let tools = Patterns::read_loose(fields.need("tools")?)?;
        let limit = fields.need("limit")?.whole(1, 1_000_000_000)?;
        let per = fields.need("per")?;
        let per_ms = read_period(per)?;
        let mut names: Vec<_> = tools.written().iter().map(|tool| fold(tool)).collect();
        names.sort_unstable();
        names.dedup();
        let by = fields.read("by", |node| node.choice(&[("agent", ""), ("user", " by user")]))?;
        let by = by.unwrap_or_default();
        let id = sha256_base64url(&format!("{per_ms}{by}\n{}", names.join("\n")));
        let description =
            format!("{limit} calls per {} to {}", per.text()?, quote(&tools.written().join(", ")));
        Ok(Self { id, limit, per_ms, is_by_user: !by.is_empty(), description, tools })
    }

    pub fn cost(&self, intent: &Intent<'_>) -> u64 {
        intent.tools().filter(|tool| self.tools.matches_loosely(tool)).count() as u64
    }
}

/// The milliseconds in a period such as `30s`, `15m`, `1h` or `7d`, from 1 s to 366 days.
pub fn period_ms(text: &str) -> Option<u64> {
    let units = [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)];
    let (count, unit) =
        units.iter().find_map(|(suffix, unit)| Some((text.strip_suffix(*suffix)?, unit)))?;
    let seconds = count.parse::<u64>().ok()?.checked_mul(*unit)?;
    (1..=366 * 86_400).contains(&seconds).then(|| seconds * 1000)
}

pub(super) fn read_period(node: Node<'_>) -> Result<u64, Problem> {
    period_ms(node.text().unwrap_or_default()).ok_or_else(|| {
        node.must_be("a period from \"1s\" to \"366d\", such as \"30s\", \"5m\", \"1h\" or \"7d\"")
    })
}

pub(super) fn read_quotas(node: Node<'_>) -> Result<Rc<[Quota]>, Problem> {
    let mut quotas: Vec<Quota> = Vec::new();
    for entry in node.list()? {
        let quota = Quota::read(entry)?;
        if quotas.iter().any(|other| other.id == quota.id) {
            return Err(entry.problem("another quota has the same tools and period; keep one"));
        }
        quotas.push(quota);
    }
    Ok(quotas.into())
}
