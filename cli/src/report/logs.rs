//! Finds audit lines in Cloudflare's logs (`wrangler tail`, Logpush and Workers Logs exports), and
//! in the records of Docker, pino and their like.

use std::collections::BTreeSet;

use serde_json::value::RawValue;

use super::json::Json;
use super::totals::Totals;

/// Twice what the names of the largest batch take.
const MAX_AUDIT_LINE_BYTES: usize = 512 << 10;
/// Docker spreads a longer line over several records.
const DOCKER_PART_BYTES: usize = 16 << 10;
/// A longer line of plain text is looked at in parts.
const MAX_PLAIN_LINE_BYTES: usize = 16 << 10;
/// How many wrappers may lie around an audit line. Each is a pass over what it holds.
const MAX_DEPTH: usize = 8;
/// How many of them may be strings. Each is a copy of what it holds.
const MAX_QUOTINGS: usize = 3;

const CSV_MARK: &str = r#"""log"":""webmcp-gate"""#;

/// Where Docker, pino, Google Cloud Logging and Loki put what a program wrote.
const CARRIERS: [&str; 5] = ["log", "msg", "textPayload", "jsonPayload", "line"];

/// Headers that the audit line leaves out, by what they hold.
const PRIVATE_HEADERS: [(&str, &str); 6] = [
    ("authorization", "tokens"),
    ("cookie", "tokens"),
    ("kyapay-token", "tokens"),
    ("skyfire-pay-id", "tokens"),
    ("x-api-key", "tokens"),
    ("mcp-session-id", "session ids"),
];

/// Counts one file's audit lines, and notes what the file says besides.
pub struct Scan<'t> {
    totals: &'t mut Totals,
    pub audit_lines: u64,
    /// Lines that look like ours, but are not JSON.
    pub damaged: u64,
    /// Places where the platform says that it cut or dropped what was logged.
    pub truncated: u64,
    pub is_csv: bool,
    pub is_sampled: bool,
    pub out_of_cpu: u64,
    pub out_of_memory: u64,
    pub private_data: BTreeSet<&'static str>,
    /// Workers Logs can repeat a request's outcome on each of its rows.
    killed_requests: BTreeSet<String>,
    /// Whether the last piece ended within a line that is not JSON, and is being skipped.
    is_in_bad_line: bool,
    /// The start of a line that a container's runtime has split, on standard output and on standard error.
    unfinished: [String; 2],
    depth: usize,
    quotings: usize,
}

/// Where a line of `text` starts. Lines are counted from 1.
fn line_start(text: &str, line: usize) -> usize {
    text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
}

/// A mark counts only at the end of a line, where no caller's text stands.
fn is_truncation_mark(line: &str) -> bool {
    let line = line.trim_matches([' ', '\t', '\r', '"', '[', ']', ',']);
    (line.ends_with("truncated>>>") && line.contains("<<<Logpush:"))
        || line.trim_start_matches("(warn) ").starts_with("Log size limit exceeded")
}

/// Reads `TIME stdout F `, which starts each line of a node's container log. `P` in place of `F`
/// says that the line goes on in the next record.
fn kubernetes_prefix(text: &str) -> Option<(&str, bool, &str)> {
    let is_time = |c: char| c.is_ascii_digit() || "-:.+TZ".contains(c);
    let (stream, rest) = text.trim_start_matches(is_time).strip_prefix(' ')?.split_at_checked(6)?;
    let (tag, rest) = rest.split_at_checked(3)?;
    (matches!(stream, "stdout" | "stderr") && matches!(tag, " F " | " P ")).then_some((
        stream,
        tag == " P ",
        rest,
    ))
}

impl<'t> Scan<'t> {
    pub fn new(totals: &'t mut Totals) -> Self {
        Self {
            totals,
            audit_lines: 0,
            damaged: 0,
            truncated: 0,
            is_csv: false,
            is_sampled: false,
            out_of_cpu: 0,
            out_of_memory: 0,
            private_data: BTreeSet::new(),
            killed_requests: BTreeSet::new(),
            is_in_bad_line: false,
            unfinished: Default::default(),
            depth: 0,
            quotings: 0,
        }
    }

    /// Takes each JSON value that starts on a line, however many lines it fills. Logs hold other
    /// text too. If `has_more`, returns how many bytes at the end must start the next piece.
    pub fn piece(&mut self, text: &str, has_more: bool) -> usize {
        if self.is_in_bad_line || self.quotings > 0 {
            return self.values(text, has_more);
        }
        let mut rest = text;
        while let Some((stream, is_partial, after)) = kubernetes_prefix(rest) {
            let (part, after) = match after.split_once('\n') {
                Some(split) => split,
                None if has_more => return rest.len(),
                None => (after, ""),
            };
            self.part(stream, part.trim_end_matches('\r'), is_partial);
            rest = after;
        }
        self.values(rest, has_more)
    }

    fn values(&mut self, mut text: &str, has_more: bool) -> usize {
        if std::mem::take(&mut self.is_in_bad_line) {
            text = self.skip_line(text, has_more).1;
        }
        let mut rereadable = text.len().saturating_mul(2 * MAX_DEPTH);
        while let Some(start) = text.find('{') {
            // `jq` prints a message as a string, alone on its line or in a list.
            let line = text[..start].rsplit('\n').next().unwrap_or_default();
            let is_quoted = line.trim_start_matches([' ', '\t', '[', '\u{feff}']) == "\"";
            let (skipped, rest) = text.split_at(start - usize::from(is_quoted));
            self.plain_text(skipped);
            let mut values = serde_json::Deserializer::from_str(rest).into_iter::<&RawValue>();
            text = match values.next() {
                Some(Ok(value)) => {
                    self.record(value.into());
                    &rest[values.byte_offset()..]
                }
                Some(Err(error)) => {
                    let reach = line_start(rest, error.line()) + error.column();
                    // Its end may yet come, or show that a damaged line is one of ours.
                    let is_cut = rest.len() < MAX_PLAIN_LINE_BYTES && !rest.contains('\n');
                    if has_more && (reach >= rest.len() || is_cut) {
                        return rest.len();
                    }
                    // The lines inside a damaged value may be whole, so they are parsed again.
                    // Once that has cost too much, only the last two are.
                    rereadable = rereadable.saturating_sub(reach);
                    let bad_line = if rereadable > 0 { 1 } else { error.line().saturating_sub(2) };
                    let (line, after) =
                        self.skip_line(&rest[line_start(rest, bad_line)..], has_more);
                    self.damaged += u64::from(line.contains("webmcp-gate") && line.contains("log"));
                    after
                }
                None => "",
            };
        }
        let last_line = if has_more { text.rsplit('\n').next().unwrap_or_default() } else { "" };
        // Of a long line, only a quotation mark that may open a message is kept.
        let kept = match last_line.len() {
            length @ ..MAX_PLAIN_LINE_BYTES => length,
            _ => usize::from(last_line.ends_with('"')),
        };
        self.plain_text(&text[..text.len() - kept]);
        kept
    }

    /// Takes what is left when the file ends.
    pub fn finish(&mut self, text: &str) {
        self.piece(text, false);
        for start in std::mem::take(&mut self.unfinished) {
            self.piece(&start, false);
        }
    }

    /// The first line, and what follows it.
    fn skip_line<'a>(&mut self, text: &'a str, has_more: bool) -> (&'a str, &'a str) {
        let split = text.split_once('\n');
        self.is_in_bad_line = has_more && split.is_none();
        let (line, after) = split.unwrap_or((text, ""));
        self.is_csv |= line.contains(CSV_MARK);
        self.truncated += u64::from(is_truncation_mark(line));
        (line, after)
    }

    /// What `wrangler tail` prints without `--format json`, and the remains of damaged JSON.
    fn plain_text(&mut self, text: &str) {
        for line in text.lines() {
            self.damaged += u64::from(line.trim_start().starts_with(r#""log": "webmcp-gate""#));
            self.truncated += u64::from(is_truncation_mark(line));
            self.is_sampled |= line.contains("Tail is currently in sampling mode");
            self.out_of_cpu += u64::from(line.contains(" - Exceeded CPU Limit @ "));
            self.out_of_memory += u64::from(line.contains(" - Exceeded Memory Limit @ "));
            self.is_csv |= line.contains(CSV_MARK);
            let mut words = line.split(' ').skip(1);
            if let (Some(url), Some("-")) = (words.next(), words.next()) {
                self.url(url);
            }
        }
    }

    /// Looks only where the platform puts what a Worker logged. The rest of a record holds the
    /// request's headers and query, where a client can write what looks like an audit line.
    fn record(&mut self, record: Json<'_>) {
        if self.depth == MAX_DEPTH {
            return;
        }
        self.depth += 1;
        let [logs, source, workers, metadata, invocations, result, events, data, message] = record
            .members([
                "logs",
                "source",
                "$workers",
                "$metadata",
                "invocations",
                "result",
                "events",
                "data",
                "message",
            ]);
        let inner = result.or(events).or(data);
        if logs.is_list() {
            self.invocation(record);
            logs.each_item(|log| log.member("message").each_item(|it| self.message(it)));
        } else if !workers.or(metadata).exists() && self.carried_line(record) {
            // It was a logger's record, whose other fields are the program's own business.
        } else if source.or(workers).or(metadata).exists() {
            self.truncated += u64::from(record.member("$cloudflare").member("truncated").is_true());
            let [id, outcome] = workers.members(["requestId", "outcome"]);
            let id = metadata.member("requestId").or(id).text();
            let was_killed = outcome.text().is_some_and(|it| it.starts_with("exceeded"));
            if !was_killed || id.is_none_or(|id| self.killed_requests.insert(id)) {
                self.invocation(workers);
            }
            // The API has what was logged in `source`; the dashboard spreads it over the row.
            let logged = source.or(record);
            let [log, message] = logged.members(["log", "message"]);
            self.message(if log.exists() { logged } else { message.or(logged) });
        } else if invocations.is_object() {
            invocations.each_member(|_, rows| rows.each_item(|row| self.record(row)));
        } else if inner.exists() {
            inner.each_item(|record| self.record(record));
        } else {
            self.invocation(record);
            message.or(record).each_item(|message| self.message(message));
        }
        self.depth -= 1;
    }

    /// Whether the record is an audit line, or holds one where a logger puts its message.
    fn carried_line(&mut self, record: Json<'_>) -> bool {
        let before = self.audit_lines;
        let carriers @ [log, ..] = record.members(CARRIERS);
        if log.is("webmcp-gate") {
            self.message(record);
            return true;
        }
        if let (Some(stream), Some(part)) = (record.member("stream").text(), log.text()) {
            let has_more = part.len() >= DOCKER_PART_BYTES && !part.ends_with('\n');
            self.part(&stream, &part, has_more);
            return true;
        }
        carriers.into_iter().any(|carrier| {
            if carrier.is_object() {
                self.record(carrier)
            } else {
                self.message(carrier)
            }
            self.audit_lines > before
        })
    }

    fn part(&mut self, stream: &str, part: &str, has_more: bool) {
        let stream = usize::from(stream == "stderr");
        let line = std::mem::take(&mut self.unfinished[stream]) + part;
        if has_more && line.len() <= MAX_AUDIT_LINE_BYTES {
            self.unfinished[stream] = line;
        } else {
            self.quoted(&line);
        }
    }

    fn quoted(&mut self, text: &str) {
        if self.quotings < MAX_QUOTINGS {
            self.quotings += 1;
            self.piece(text, false);
            self.quotings -= 1;
        }
    }

    fn message(&mut self, message: Json<'_>) {
        let [log, outcome] = message.members(["log", "outcome"]);
        if log.is("webmcp-gate") && outcome.text().is_some() {
            if message.size() > MAX_AUDIT_LINE_BYTES {
                self.damaged += 1;
            } else {
                self.audit_lines += 1;
                self.totals.count(message);
            }
        } else if let Some(text) = message.text() {
            self.quoted(&text);
        }
    }

    fn invocation(&mut self, invocation: Json<'_>) {
        let [outcome, event, truncated, exceptions] =
            invocation.members(["outcome", "event", "truncated", "exceptions"]);
        // Exceptions use up Logpush's room first, and then the logs are dropped.
        let mut is_truncated = truncated.is_true();
        exceptions.each_item(|exception| {
            let mut texts = exception.members(["name", "message"]).into_iter().flat_map(Json::text);
            is_truncated |= texts.any(|text| is_truncation_mark(&text));
        });
        self.truncated += u64::from(is_truncated);
        self.out_of_cpu += u64::from(outcome.is("exceededCpu"));
        self.out_of_memory += u64::from(outcome.is("exceededMemory"));
        let [kind, request] = event.members(["type", "request"]);
        self.is_sampled |= kind.is("overload") || kind.is("overload-stop");

        let [url, headers] = request.members(["url", "headers"]);
        self.url(&url.text().unwrap_or_default());
        let values = headers.members(PRIVATE_HEADERS.map(|(name, _)| name));
        for (value, (_, kind)) in values.into_iter().zip(PRIVATE_HEADERS) {
            if value.text().is_some_and(|it| it != "REDACTED" && !it.chars().all(|c| c == '*')) {
                self.private_data.insert(kind);
            }
        }
    }

    fn url(&mut self, url: &str) {
        let Some((_, query)) = url.split_once('?') else { return };
        if url.contains("://") && !query.is_empty() {
            self.private_data.insert("queries");
        }
        let query = query.to_ascii_lowercase();
        if query.contains("sessionid=") || query.contains("session_id=") {
            self.private_data.insert("session ids");
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const LINES: [&str; 10] = [
        r#"{"log":"webmcp-gate","outcome":"allowed","tool":"\u00e9","durationMs":-1.5e+3,"a":[true,null]}"#,
        r#"["{\"log\":\"webmcp-gate\",\"outcome\":\"refused\"}"]"#,
        "{\n \"logs\": [{\"message\": {\"log\": \"webmcp-gate\",\n\"outcome\": \"observed\", \"n\": 1.5}}]\n}",
        r#"{"log":"webmcp-gate","outcome":NaN}"#,
        r#"{no JSON {"log":"webmcp-gate","outcome":"allowed"}"#,
        "POST https://shop.example/mcp?q=1 - Exceeded CPU Limit @ 1:00",
        r#"{"log":"{\"log\":\"webmcp-gate\",\"outcome\":\"allowed\"}\n","stream":"stdout"}"#,
        r#"["<<<Logpush: message truncated>>>"]"#,
        "Ready {",
        "",
    ];

    fn scanned(text: &str, piece_bytes: usize) -> (String, [u64; 3], usize) {
        let mut totals = Totals::default();
        let (mut scan, mut start) = (Scan::new(&mut totals), 0);
        for end in (0..text.len()).step_by(piece_bytes) {
            start = end - scan.piece(&text[start..end], true);
        }
        scan.finish(&text[start..]);
        let (counts, private) =
            ([scan.damaged, scan.truncated, scan.out_of_cpu], scan.private_data.len());
        (totals.json().to_string(), counts, private)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn where_the_pieces_end_changes_nothing(
            lines in prop::collection::vec(prop::sample::select(&LINES[..]), 0..8),
            piece_bytes in 1..40_usize,
        ) {
            let text = lines.join("\n");
            prop_assert_eq!(scanned(&text, piece_bytes), scanned(&text, usize::MAX));
        }
    }
}
