//! The origin's HTTP surface: which requests are MCP, which are routes, and which are neither.

use std::borrow::Cow;

use super::{Call, Intent, ToolExtractor, headers, rpc};
use crate::json::{self, LEAF, Shape};
use crate::text::{decode_fully, fold, glob_matches, quote, strip_bom};
use crate::{Reason, Refusal, Request};

/// Whether every server reads this path the same way.
pub(crate) fn is_plain_path(path: &str) -> bool {
    let risky_escape = |rest: &str| {
        let byte = rest.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok());
        // C0 and C1 start overlong UTF-8, which old servers decode to a dot or a slash.
        byte.is_none_or(|byte| byte < b' ' || b"./\\;%?#\xc0\xc1".contains(&byte))
    };
    !path.contains([';', '\\'])
        && !path.as_bytes().array_windows().any(|pair| pair == b"//")
        && !path.split('%').skip(1).any(risky_escape)
        && !decode_fully(path).split('/').any(|segment| matches!(segment.trim(), "." | ".."))
}

/// The path as the most lenient router would read it.
fn loose_path(path: &str) -> String {
    let decoded = decode_fully(path);
    let folded = fold(&decoded);
    let mut segments = Vec::new();
    for segment in folded.split(['/', '\\']) {
        match segment.split(';').next().unwrap_or(segment).trim() {
            "" | "." => {}
            ".." => drop(segments.pop()),
            segment => segments.push(segment),
        }
    }
    format!("/{}", segments.join("/"))
}

/// A plain HTTP endpoint that counts as a tool.
#[derive(Debug)]
pub(crate) struct Route {
    method: String,
    pub path: String,
    loose: String,
    pub tool: String,
}

impl Route {
    pub fn new(method: &str, path: &str, tool: &str) -> Self {
        Self {
            method: method.to_ascii_uppercase(),
            path: path.into(),
            loose: loose_path(path),
            tool: tool.into(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Surface {
    pub routes: Vec<Route>,
    pub mcp_paths: Option<Vec<String>>,
    pub max_batch: usize,
}

impl Surface {
    /// The first route that some router could take this request for.
    pub fn route(&self, request: &Request<'_>) -> Option<&Route> {
        if self.routes.is_empty() {
            return None;
        }
        let (path, loose) = (request.target.path, loose_path(request.target.path));
        // Frameworks answer HEAD by running the GET handler.
        let takes = |route: &Route| {
            route.method.eq_ignore_ascii_case(request.method)
                || (route.method == "GET" && request.method == "HEAD")
        };
        self.routes.iter().find(|route| {
            takes(route) && (glob_matches(&route.path, path) || glob_matches(&route.loose, &loose))
        })
    }

    /// Whether the path is an MCP endpoint; `None` if the policy does not say and its name does not tell.
    pub fn is_endpoint(&self, path: &str) -> Option<bool> {
        match &self.mcp_paths {
            Some(paths) => {
                Some(is_plain_path(path) && paths.iter().any(|pattern| glob_matches(pattern, path)))
            }
            None => (is_plain_path(path)
                && (path == "/" || path.trim_end_matches('/').ends_with("/mcp")))
            .then_some(true),
        }
    }

    /// Reads what `request` asks for. Unless `strict`, a body that cannot be read asks for nothing.
    ///
    /// `pinned` means that the origin's URL has a path, so every request goes to the MCP endpoint.
    pub fn read<'a>(
        &self,
        request: &Request<'a>,
        extractor: Option<&dyn ToolExtractor>,
        pinned: bool,
        strict: bool,
    ) -> Result<Intent<'a>, Refusal> {
        let mut intent = Intent { body: request.body, ..Intent::default() };
        let result = self.read_into(request, extractor, pinned, &mut intent);
        if result.is_err() {
            intent.messages = rpc::batch_length(request.body);
        }
        if intent.messages > self.max_batch {
            return Err(Reason::RequestTooLarge.because(format!(
                "The batch has {} messages, and the limit is {}. Split it.",
                intent.messages, self.max_batch
            )));
        }
        match result {
            Err(refusal) if strict || refusal.rpc_code() == headers::HEADER_MISMATCH => {
                Err(refusal)
            }
            Err(_) => Ok(Intent { messages: intent.messages, ..Intent::default() }),
            Ok(()) => Ok(intent),
        }
    }

    fn read_into<'a>(
        &self,
        request: &Request<'a>,
        extractor: Option<&dyn ToolExtractor>,
        pinned: bool,
        intent: &mut Intent<'a>,
    ) -> Result<(), Refusal> {
        let tool = |name: String| Call::Tool { name: Cow::Owned(name), message: None };
        let path = request.target.path;
        check_encoding(request)?;
        intent.calls.extend(unchecked_by_header(request));
        if let Some(names) =
            extractor.map(|extractor| extractor.tools(request)).transpose()?.flatten()
        {
            intent.calls.extend(names.into_iter().map(tool));
            return read_beside_route(request, intent);
        }
        if let Some(route) = self.route(request) {
            intent.calls.push(tool(route.tool.clone()));
            if !is_plain_path(path) || !glob_matches(&route.path, path) {
                intent.calls.push(Call::Unchecked(format!(
                    "Write the path exactly as its route does: {}.",
                    quote(&route.path)
                )));
            }
            return read_beside_route(request, intent);
        }

        let endpoint = if pinned { Some(true) } else { self.is_endpoint(path) };
        let is_safe = matches!(request.method, "GET" | "HEAD" | "OPTIONS");
        let rpc = if request.body.is_empty() { None } else { rpc::read(request, intent)? };
        if rpc.is_none() {
            headers::check(request, None, None, false)?;
        }
        let is_mcp = match (rpc, endpoint) {
            (Some(_), Some(endpoint)) => endpoint,
            // On a path that may be anything, only plain JSON-RPC by POST is taken for MCP.
            (Some(has_others), None) => request.method == "POST" && !has_others,
            (None, _) if !request.body.is_empty() => false,
            (None, _) => {
                is_safe
                    || (request.method == "DELETE"
                        && endpoint == Some(true)
                        && request.headers.has("mcp-session-id"))
            }
        };
        if !is_mcp {
            intent.calls.push(Call::Unchecked(format!(
                "{} to {} may change state, and is neither JSON-RPC to an MCP endpoint nor a route. The operator can name it in routes or mcpPaths.",
                quote(request.method),
                quote(path)
            )));
        }
        Ok(())
    }
}

/// A route's body is its own business, unless it is JSON that could also pass for JSON-RPC.
fn read_beside_route<'a>(request: &Request<'a>, intent: &mut Intent<'a>) -> Result<(), Refusal> {
    const VERSION: Shape = Shape(&[("jsonrpc", LEAF)]);
    if !matches!(
        strip_bom(request.body).trim_ascii_start().first(),
        Some(b'{' | b'[' | 0 | 0xfe | 0xff)
    ) || !could_be_json(request)
    {
        return Ok(());
    }
    let body = json::read(request.body, &VERSION)
        .map_err(|why| rpc::malformed(&format!("the body is not plain JSON, as {why}")))?;
    if body.elements().iter().any(|message| message.get("jsonrpc").is_some()) {
        rpc::read(request, intent)?;
    }
    Ok(())
}

/// A binary upload may start like UTF-16 JSON; its declared type settles that case.
fn could_be_json(request: &Request<'_>) -> bool {
    matches!(strip_bom(request.body).trim_ascii_start().first(), Some(b'{' | b'['))
        || request
            .headers
            .get("content-type")
            .is_none_or(|kind| kind.to_ascii_lowercase().contains("json"))
}

fn check_encoding(request: &Request<'_>) -> Result<(), Refusal> {
    if request.body.is_empty() {
        return Ok(());
    }
    if request
        .headers
        .get("content-encoding")
        .is_some_and(|coding| !coding.eq_ignore_ascii_case("identity"))
    {
        return Err(rpc::malformed("the body has a Content-Encoding; send it uncompressed"));
    }
    let content_type = request.headers.get("content-type").filter(|value| value.contains('='));
    let Some(content_type) = content_type.map(|value| value.to_ascii_lowercase()) else {
        return Ok(());
    };
    let is_utf8 = |after: &str| {
        let value =
            after.split([';', ',']).next().unwrap_or(after).trim_matches(['=', '"', ' ', '\t']);
        matches!(value, "utf-8" | "utf8")
    };
    if !content_type.split("charset").skip(1).all(is_utf8) {
        return Err(rpc::malformed("its charset is not UTF-8"));
    }
    Ok(())
}

fn unchecked_by_header(request: &Request<'_>) -> Option<Call<'static>> {
    let why = request.headers.iter().find_map(|(name, value)| {
        let is = |wanted: &str| name.eq_ignore_ascii_case(wanted);
        if is("upgrade") && value.to_ascii_lowercase().contains("websocket") {
            Some("WebSocket frames cannot be checked against a tool list. Use Streamable HTTP.")
        } else {
            (is("x-http-method-override") || is("x-http-method") || is("x-method-override"))
                .then_some("A method override would hide the real method. Send the method itself.")
        }
    });
    why.map(|why| Call::Unchecked(why.into()))
}
