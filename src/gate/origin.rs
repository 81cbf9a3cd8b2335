//! Where admitted requests go.

use crate::http::Target;

/// `MCP_ORIGIN_URL`. The default sends each request to its own URL, as a service binding wants.
#[derive(Debug, Default)]
pub(super) struct Origin {
    /// The scheme and authority, and the host alone.
    base: Option<(String, String)>,
    path: Option<String>,
    query: String,
}

impl Origin {
    pub fn parse(url: &str) -> Result<Self, String> {
        let wrong = |why: &str| {
            format!("MCP_ORIGIN_URL must be a URL such as https://shop.example, but {why}")
        };
        let target = Target::parse(url.trim()).map_err(wrong)?;
        let path = (target.path != "/").then(|| target.path.to_owned());
        if path.is_none() && !target.query.is_empty() {
            return Err(wrong("it has a query and no path"));
        }
        let base = ([target.scheme, "://", &target.authority].concat(), target.host().to_owned());
        Ok(Self { base: Some(base), path, query: target.query.to_owned() })
    }

    pub fn host(&self) -> Option<&str> {
        self.base.as_ref().map(|(_, host)| host.as_str())
    }

    /// Whether every request goes to one path.
    pub fn is_pinned(&self) -> bool {
        self.path.is_some()
    }

    /// A target's path always starts with `/`, so nothing in it can reach into the host.
    pub fn url_for(&self, target: &Target<'_>) -> String {
        let Some((base, _)) = &self.base else { return target.to_url() };
        let query = if self.query.is_empty() { target.query } else { &self.query };
        [base, self.path.as_deref().unwrap_or(target.path), query].concat()
    }
}
