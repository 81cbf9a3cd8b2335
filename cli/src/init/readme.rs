//! The README of a new project.

use super::origin::Origin;
use super::project::DEV_URL;
use crate::shell::shell_word;

const SITE: &str = include_str!("site.md");

pub fn readme(name: &str, origin: &Origin) -> String {
    let fields = [
        ("{name}", name),
        ("{site}", if origin.site_mcp_paths.is_some() { SITE } else { "" }),
        ("{gate}", DEV_URL),
        ("{mcp}", &shell_word(&format!("{DEV_URL}{}", origin.gate_path))),
    ];
    let template = include_str!("project.md").to_owned();
    fields.iter().fold(template, |text, (field, value)| text.replace(field, value))
}
