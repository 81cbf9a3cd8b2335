//! A path, as a policy writes one.

use crate::jsonc::{Node, Problem};
use crate::routing::is_plain_path;

impl Node<'_> {
    pub(crate) fn url_path(self) -> Result<String, Problem> {
        let path = self.text()?;
        if path.split('/').any(|segment| segment.starts_with([':', '{']) && segment.contains('?')) {
            return Err(
                self.problem("a segment cannot be optional; list the path with and without it")
            );
        }
        let as_sent =
            path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'?' && byte != b'#');
        if !path.starts_with('/') || !as_sent || !is_plain_path(path) {
            return Err(
                self.must_be("a plain, percent-encoded path that starts with /, without a query")
            );
        }
        Ok(path.to_owned())
    }
}
