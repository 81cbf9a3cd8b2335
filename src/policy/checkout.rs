//! The policy's `checkout` block: which tools complete, read and change a shop's checkout.

use super::fields;
use super::money::{Currency, Unit};
use super::patterns::Patterns;
use super::pointer::Pointer;
use crate::jsonc::{Fields, Node, Problem};
use crate::routing::{Route, is_plain_path};
use crate::text::{fold, quote};

/// A commerce protocol, which names the tools and the routes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Ucp,
    Acp,
}

type RouteRow = (&'static str, &'static str, &'static str);

const UCP_ROUTES: &[RouteRow] = &[
    ("POST", "/checkout-sessions", "create_checkout"),
    ("GET", "/checkout-sessions/:id", "get_checkout"),
    ("PUT", "/checkout-sessions/:id", "update_checkout"),
    ("POST", "/checkout-sessions/:id/complete", "complete_checkout"),
    ("POST", "/checkout-sessions/:id/cancel", "cancel_checkout"),
    ("POST", "/carts", "create_cart"),
    ("GET", "/carts/:id", "get_cart"),
    ("PUT", "/carts/:id", "update_cart"),
    ("POST", "/carts/:id/cancel", "cancel_cart"),
    ("POST", "/catalog/search", "search_catalog"),
    ("POST", "/catalog/lookup", "lookup_catalog"),
    ("POST", "/catalog/product", "get_product"),
    ("GET", "/orders/:id", "get_order"),
];
const ACP_ROUTES: &[RouteRow] = &[
    ("POST", "/checkout_sessions", "create_checkout_session"),
    ("GET", "/checkout_sessions/:id", "get_checkout_session"),
    ("POST", "/checkout_sessions/:id", "update_checkout_session"),
    ("POST", "/checkout_sessions/:id/complete", "complete_checkout_session"),
    ("POST", "/checkout_sessions/:id/cancel", "cancel_checkout_session"),
];
const UCP_PROFILE: &str = "/.well-known/ucp";

/// Where a checkout has its total.
#[derive(Debug)]
pub(crate) enum CheckoutFormat {
    Protocol(Protocol),
    Own { total: Pointer, unit: Unit, currency: CurrencySource },
}

#[derive(Debug)]
pub(crate) enum CurrencySource {
    Fixed(Currency),
    At(Pointer),
}

#[derive(Debug)]
pub(crate) struct Checkout {
    pub complete: Patterns,
    pub read: String,
    pub changes: Patterns,
    /// Whether the policy leaves `changes` out. An empty list says that there are none.
    pub omits_changes: bool,
    /// Where those tools' arguments have the checkout's id.
    pub id: Pointer,
    pub format: CheckoutFormat,
    base_path: String,
}

impl Checkout {
    pub(super) fn read(node: Node<'_>) -> Result<Self, Problem> {
        if node.text().is_ok() {
            return Err(node.must_be("an object such as { \"protocol\": \"ucp\" }"));
        }
        let fields = node.fields(fields::CHECKOUT)?;
        let protocols = [("ucp", Protocol::Ucp), ("acp", Protocol::Acp)];
        let protocol = fields.read("protocol", |node| node.choice(&protocols))?;
        let is_for_protocol = |name: &str| ["protocol", "basePath"].contains(&name);
        let stray = fields.iter().find(|(name, _)| is_for_protocol(name) != protocol.is_some());
        match (stray, protocol) {
            (Some((name, node)), Some(_)) => {
                Err(node.problem(format!("the protocol settles {name}; remove one of the two")))
            }
            (Some((_, node)), None) => Err(node.problem("basePath goes only with protocol")),
            (None, Some(protocol)) => Self::of_protocol(protocol, fields),
            (None, None) => Self::of_own_tools(fields),
        }
    }

    fn of_protocol(protocol: Protocol, fields: Fields<'_>) -> Result<Self, Problem> {
        let base_path = fields.read("basePath", |node| {
            let path = node.text()?;
            let is_literal = |byte: u8| byte.is_ascii_graphic() && !b"*?#{".contains(&byte);
            if !path.starts_with('/')
                || !path.bytes().all(is_literal)
                || path.contains("/:")
                || !is_plain_path(path)
            {
                return Err(node.must_be("a plain path that starts with /, such as \"/ucp\""));
            }
            Ok(path.trim_end_matches('/').to_owned())
        })?;
        let noun = if protocol == Protocol::Ucp { "checkout" } else { "checkout_session" };
        let tools = |verbs: &[&str]| {
            Patterns::new(verbs.iter().map(|verb| format!("{verb}_{noun}")).collect(), fold)
        };
        Ok(Self {
            complete: tools(&["complete"]),
            read: format!("get_{noun}"),
            changes: tools(&["update", "cancel"]),
            omits_changes: false,
            id: Pointer::of_key("id"),
            format: CheckoutFormat::Protocol(protocol),
            base_path: base_path.unwrap_or_default(),
        })
    }

    fn of_own_tools(fields: Fields<'_>) -> Result<Self, Problem> {
        let complete = fields.read("complete", Patterns::read_loose)?.ok_or_else(|| {
            fields.node.problem(
                "checkout needs a protocol, or else complete, read, total, unit and currency",
            )
        })?;
        if complete.is_empty() {
            return Err(fields.need("complete")?.must_be("the name of the tool that charges"));
        }
        let read = fields.need("read")?;
        let name = read.text()?;
        if name.trim().is_empty() || name.contains('*') || complete.matches_loosely(name) {
            return Err(read.must_be(
                "the whole name of a tool that shows a checkout, and does not complete it",
            ));
        }
        let currency = fields.need("currency")?;
        let currency = match Currency::of(currency.text()?.trim()) {
            Some(fixed) => CurrencySource::Fixed(fixed),
            None if currency.text()?.starts_with('/') => CurrencySource::At(one_value(currency)?),
            None => {
                return Err(
                    currency.must_be("a code such as \"USD\", or a pointer such as \"/currency\"")
                );
            }
        };
        // A wrong guess would be off by a hundred.
        let unit = fields.get("unit").ok_or_else(|| {
            fields.node.problem("unit is missing: \"major\" if a total of 5 means 5 dollars, or \"minor\" if it means 5 cents")
        })?;
        let unit = unit.choice(&[("major", Unit::Major), ("minor", Unit::Minor)])?;
        Ok(Self {
            complete,
            read: name.to_owned(),
            changes: fields.read("changes", Patterns::read_loose)?.unwrap_or_default(),
            omits_changes: fields.get("changes").is_none(),
            id: fields.read("id", one_value)?.unwrap_or_else(|| Pointer::of_key("id")),
            format: CheckoutFormat::Own {
                total: one_value(fields.need("total")?)?,
                unit,
                currency,
            },
            base_path: String::new(),
        })
    }

    pub fn protocol(&self) -> Option<Protocol> {
        if let CheckoutFormat::Protocol(protocol) = self.format { Some(protocol) } else { None }
    }

    /// Whether a call to this tool names a checkout.
    pub fn has_tool(&self, tool: &str) -> bool {
        tool == self.read
            || self.complete.matches_loosely(tool)
            || self.changes.matches_loosely(tool)
    }

    pub(super) fn supplied_routes(&self) -> &'static [RouteRow] {
        match self.protocol() {
            Some(Protocol::Ucp) => UCP_ROUTES,
            Some(Protocol::Acp) => ACP_ROUTES,
            None => &[],
        }
    }

    /// The protocol's routes, ahead of the policy's `own`, which must not give them other names.
    pub(super) fn with_routes(&self, own: Vec<(Route, Node<'_>)>) -> Result<Vec<Route>, Problem> {
        let rows = self.supplied_routes();
        let route = |(method, path, tool): &RouteRow| {
            Route::new(method, &[&self.base_path, *path].concat(), tool)
        };
        let mut routes: Vec<_> = rows.iter().map(route).collect();
        for (route, node) in own {
            match routes.iter().take(rows.len()).find(|supplied| supplied.is_same(&route)) {
                None => routes.push(route),
                Some(supplied) if supplied.tool == route.tool => {}
                Some(supplied) => {
                    let tool = quote(&supplied.tool);
                    return Err(node.problem(format!(
                        "checkout.protocol supplies this route, as the tool {tool}; remove it, and use that name"
                    )));
                }
            }
        }
        Ok(routes)
    }

    /// The paths that the protocol has anyone read.
    pub(super) fn public_paths(&self) -> Option<String> {
        (self.protocol() == Some(Protocol::Ucp)).then(|| UCP_PROFILE.to_owned())
    }
}

fn one_value(node: Node<'_>) -> Result<Pointer, Problem> {
    let pointer = Pointer::read(node, true)?;
    if pointer.segments.iter().any(|segment| segment == "*") {
        return Err(node.must_be("a pointer to one value, with no *"));
    }
    Ok(pointer)
}
