//! Holds `checkout` against the schemas of the tools that the origin really has.

use serde_json::Value;

use super::callers::{quoted, suggestion};
use super::schema::{Found, follow, hint};
use crate::policy::{Checkout, CheckoutFormat, CurrencySource, Pointer, Policy};
use crate::text::quote;

const TEXT: &[&str] = &["string"];
const TEXT_OR_NUMBER: &[&str] = &["string", "number", "integer"];

pub(super) fn warnings(policy: &Policy, tools: &[Value]) -> Vec<String> {
    let Some(checkout) = &policy.checkout else { return Vec::new() };
    let tools: Vec<_> =
        tools.iter().filter_map(|tool| Some((tool.get("name")?.as_str()?, tool))).collect();
    let names: Vec<_> = tools.iter().map(|(name, _)| *name).collect();
    let mut warnings = Vec::from_iter(only_a_route(policy, checkout, &names));
    for (name, tool) in tools.iter().filter(|(name, _)| checkout.has_tool(name)) {
        let mut warn = |what: &str, part: &str, fault: Option<String>| {
            warnings.extend(fault.map(|fault| {
                format!("The gate cannot find {what}: the {part} of {} {fault}", quote(name))
            }));
        };
        let (input, output) = (tool.get("inputSchema"), tool.get("outputSchema"));
        warn("the checkout's id", "inputSchema", fault(input, &checkout.id, TEXT_OR_NUMBER));
        if *name != checkout.read {
            continue;
        }
        warn("the total", "inputSchema", further_arguments(input, checkout));
        match &checkout.format {
            CheckoutFormat::Own { total, currency, .. } => {
                warn("the total", "outputSchema", fault(output, total, TEXT_OR_NUMBER));
                if let CurrencySource::At(currency) = currency {
                    warn("the currency", "outputSchema", fault(output, currency, TEXT));
                }
            }
            // UCP's first revisions have the checkout in a member of that name.
            CheckoutFormat::Protocol(_) => {
                let at = |key, kind| fault(output, &Pointer::of_key(key), &[kind]);
                warn(
                    "the total",
                    "outputSchema",
                    at("checkout", "object").and(at("totals", "array")),
                );
            }
        }
    }
    warnings
}

/// A route makes a name look right, though over MCP the origin has no such tool.
fn only_a_route(policy: &Policy, checkout: &Checkout, names: &[&str]) -> Option<String> {
    let routed = || policy.routing.routes.iter().map(|route| route.tool.as_str());
    let completes = |tool: &str| checkout.complete.matches_loosely(tool);
    let completion = routed().find(|tool| completes(tool))?;
    let (missing, effect) = if !names.iter().any(|name| completes(name)) {
        checkout.protocol()?;
        (completion, "only a purchase by the protocol's route is guarded")
    } else if routed().any(|tool| tool == checkout.read) && !names.contains(&&*checkout.read) {
        (&*checkout.read, "the gate cannot read the total of a purchase over MCP")
    } else {
        return None;
    };
    let hint = suggestion(missing, names.iter().copied());
    Some(format!("The origin has no tool {}, so {effect}.{hint}", quote(missing)))
}

/// Why the schema has no value of one of these types at the pointer.
fn fault(schema: Option<&Value>, pointer: &Pointer, wanted: &[&str]) -> Option<String> {
    let written = quote(&pointer.written);
    match follow(schema?, &pointer.segments) {
        Found::Absent { segment, known } => {
            Some(format!("has no {written}.{}", hint(segment, &known)))
        }
        Found::Described { types, .. }
            if !types.is_empty() && !types.iter().any(|kind| wanted.contains(kind)) =>
        {
            Some(format!("gives {written} the type {}.", quoted(types)))
        }
        _ => None,
    }
}

/// The gate reads a checkout with its id, and under a protocol with the caller's `meta`.
fn further_arguments(input: Option<&Value>, checkout: &Checkout) -> Option<String> {
    let id = checkout.id.segments.first()?;
    let required = input?.get("required")?.as_array()?.iter().filter_map(Value::as_str);
    let is_sent = |name: &str| name == id || (name == "meta" && checkout.protocol().is_some());
    let further = quoted(required.filter(|name| !is_sent(name)));
    // With a wrong id, the right one would be among these.
    let has_id = fault(input, &checkout.id, TEXT_OR_NUMBER).is_none();
    (has_id && !further.is_empty())
        .then(|| format!("requires {further}, and the gate sends only the id."))
}
