//! Where in the policy file a caller's rules were written, so that a refusal can point there.

use std::fmt;
use std::rc::Rc;

use super::fields;
use crate::jsonc::Fields;

/// One object of the file, and the one that it inherits from.
#[derive(Default)]
pub(super) struct Provenance {
    /// A JSON Pointer, which is empty for the top level.
    entry: String,
    fields: Vec<&'static str>,
    parent: Option<Rc<Provenance>>,
}

/// The whole file.
#[derive(Default)]
pub(crate) struct PolicyText(pub Box<[u8]>);

// How a policy is written is no part of what it means, so two that mean the same print the same.
impl fmt::Debug for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.entry)
    }
}

impl fmt::Debug for PolicyText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Provenance {
    pub fn of(entry: String, written: Fields<'_>, parent: &Rc<Self>) -> Self {
        let known = |name| fields::RULES.iter().chain(fields::SIGNED_RULES).find(|it| **it == name);
        let fields = written.iter().filter_map(|(name, _)| known(name).copied()).collect();
        Self { entry, fields, parent: Some(parent.clone()) }
    }

    /// The pointer to `field` in the nearest entry that has it. If none has, it is where one would go.
    pub fn pointer(&self, field: &str) -> String {
        let mut entries = std::iter::successors(Some(self), |it| it.parent.as_deref());
        let writer = entries.find(|it| it.fields.contains(&field)).unwrap_or(self);
        [&writer.entry, "/", field].concat()
    }
}
