//! A plain HTTP endpoint that counts as a tool.

use super::path::{Path, loose_path};
use super::pattern::{Pattern, is_placeholder};

#[derive(Debug)]
pub(crate) struct Route {
    pub method: String,
    /// The path as the policy writes it.
    pub path: String,
    pub tool: String,
    exact: Pattern,
    loose: Pattern,
}

/// How a request's path compares with a route's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Likeness {
    Exact,
    /// `/orders/` under `/orders/*`. Many routers drop the last slash, and run `/orders`.
    EmptyWildcard,
    /// Another letter case, slash or escape.
    Respelled,
    /// The route's path with a suffix such as `.json`.
    FormatSuffix,
}

impl Route {
    pub fn new(method: &str, path: &str, tool: &str) -> Self {
        Self {
            method: method.to_ascii_uppercase(),
            path: path.into(),
            tool: tool.into(),
            exact: Pattern::with_placeholders(path),
            loose: Pattern::with_placeholders(&loose_path(path)),
        }
    }

    /// Whether both take the same requests, whatever they call their placeholders.
    pub fn is_same(&self, other: &Self) -> bool {
        fn segments(route: &Route) -> impl Iterator<Item = &str> {
            route.path.split('/').map(|it| if is_placeholder(it) || it == "*" { "*" } else { it })
        }
        self.method == other.method && segments(self).eq(segments(other))
    }

    /// The place of the segment `:id`, or of the only placeholder.
    fn id_place(&self) -> Option<usize> {
        let segments = || self.path.split('/').take_while(|it| !it.contains('*')).enumerate();
        let mut placeholders = segments().filter(|(_, segment)| is_placeholder(segment));
        let only = placeholders.next().filter(|_| placeholders.next().is_none());
        segments().find(|(_, it)| matches!(*it, ":id" | "{id}")).or(only).map(|(at, _)| at)
    }

    /// The id, as it was sent, in a path that this route takes.
    pub fn id_in<'a>(&self, path: &'a str) -> Option<&'a str> {
        path.split('/').nth(self.id_place()?)
    }

    /// The route's path with this id in it, if it takes one.
    pub fn path_for(&self, id: &str) -> Option<String> {
        let place = self.id_place()?;
        let segment = |(at, segment)| if at == place { id } else { segment };
        Some(self.path.split('/').enumerate().map(segment).collect::<Vec<_>>().join("/"))
    }

    /// `path` with a placeholder for its id, if in some spelling it starts as this route does. What
    /// follows the id is kept only if it is the route's.
    pub fn without_id(&self, path: &str) -> Option<String> {
        let start: Vec<_> = self.path.split('/').take(self.id_place()? + 1).collect();
        let (start, path) = (start.join("/"), loose_path(path));
        let starts_so = !Pattern::with_placeholders(&loose_path(&start)).ends(&path).is_empty();
        starts_so.then(|| if self.loose.matches(&path) { self.path.clone() } else { start })
    }

    /// Frameworks answer HEAD by running the GET handler.
    pub(super) fn takes(&self, method: &str) -> bool {
        self.method.eq_ignore_ascii_case(method)
            || (self.method == "GET" && method.eq_ignore_ascii_case("HEAD"))
    }

    pub(super) fn is_literal(&self) -> bool {
        self.exact.is_literal()
    }

    pub(super) fn likeness(&self, path: &Path<'_>) -> Option<Likeness> {
        match (self.exact.matches(path.sent), self.loose.matches(&path.loose)) {
            (true, true) if path.is_plain => Some(Likeness::Exact),
            (true, false) if path.is_plain => Some(Likeness::EmptyWildcard),
            (true, _) | (_, true) => Some(Likeness::Respelled),
            (false, false) => path
                .without_format()
                .any(|stem| self.loose.matches(stem))
                .then_some(Likeness::FormatSuffix),
        }
    }
}
