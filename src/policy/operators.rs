//! The policy's `operators`: who may use the live controls.

use std::rc::Rc;

use super::fields;
use crate::directory::agent_id;
use crate::jsonc::{Fields, Node, Problem};
use crate::routing::is_operator_path;
use crate::signature::PublicKey;

/// Each key that may use the operator API.
#[derive(Debug, Default)]
pub(crate) struct Operators(Vec<OperatorKey>);

#[derive(Debug)]
struct OperatorKey {
    /// Its holder's.
    name: String,
    key: Rc<PublicKey>,
    is_read_only: bool,
}

impl Operators {
    /// `is_agent_key` says whether the policy gives a thumbprint to an agent.
    pub fn read(top: Fields<'_>, is_agent_key: &dyn Fn(&str) -> bool) -> Result<Self, Problem> {
        let mut operators = Self::default();
        for entry in top.read("operators", Node::list)?.unwrap_or_default() {
            let entry = entry.fields(fields::OPERATOR)?;
            let (name, keys) = (agent_id(entry.need("name")?)?, entry.need("keys")?);
            if keys.list()?.is_empty() {
                return Err(keys.must_be("a list of at least one public key"));
            }
            let is_read_only = entry.read("readOnly", Node::flag)? == Some(true);
            if operators.0.iter().any(|it| it.name == name && it.is_read_only != is_read_only) {
                return Err(entry.node.problem(
                    "another operator has this name, and only one of the two is readOnly; rename one",
                ));
            }
            for node in keys.list()? {
                let key = node.request_key()?;
                if let Some(fault) = operators.fault_of(&key, is_agent_key) {
                    return Err(
                        node.problem(format!("{fault}; make another with webmcp-gate keygen"))
                    );
                }
                operators.0.push(OperatorKey {
                    name: name.clone(),
                    key: Rc::new(key),
                    is_read_only,
                });
            }
        }
        if !operators.is_empty() {
            check_paths(top)?;
        }
        Ok(operators)
    }

    fn fault_of(
        &self,
        key: &PublicKey,
        is_agent_key: &dyn Fn(&str) -> bool,
    ) -> Option<&'static str> {
        if key.is_test_key() {
            Some("this is a published test key, so anyone could use it")
        } else if is_agent_key(key.thumbprint()) {
            Some("this key is an agent's too")
        } else if self.find(key.thumbprint()).is_some() {
            Some("this key is in operators twice")
        } else {
            None
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The name and the key of the operator whose key has this thumbprint.
    pub fn find(&self, thumbprint: &str) -> Option<(&str, &Rc<PublicKey>)> {
        let found = self.0.iter().find(|it| it.key.thumbprint() == thumbprint);
        found.map(|it| (it.name.as_str(), &it.key))
    }

    /// Whether the operator of this name may look, and change nothing.
    pub fn is_read_only(&self, name: &str) -> bool {
        self.0.iter().any(|it| it.name == name && it.is_read_only)
    }
}

/// No request could reach a path that the operator API has taken.
fn check_paths(top: Fields<'_>) -> Result<(), Problem> {
    for field in ["verifyPath", "mcpPaths", "routes"] {
        for node in top.get(field).map(Node::one_or_many).unwrap_or_default() {
            let path = node.member("path").unwrap_or(node);
            if path.text().is_ok_and(is_operator_path) {
                return Err(path.problem(
                    "with operators, every path under /_gate/ is the operator API's; choose another",
                ));
            }
        }
    }
    Ok(())
}
