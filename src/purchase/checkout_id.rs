//! A checkout's id, under each spelling that an origin may take for it. An id may hold a secret,
//! so only hashes of it are stored, and none of it is logged.

use crate::Policy;
use crate::json::scan;
use crate::text::{decode_fully, fold};

const MAX_ID_BYTES: usize = 2048;

pub(super) struct CheckoutId {
    /// As a JSON value, to ask the origin with.
    pub json: String,
    /// Equal for the spellings that surely mean one checkout.
    pub name: String,
    /// The other checkouts that a lenient origin could take it for.
    pub aliases: Vec<String>,
}

impl CheckoutId {
    /// `None` unless it is a number, or a string that is not blank.
    pub fn of_json(json: &str) -> Option<Self> {
        let is_number = json.starts_with(|c: char| c == '-' || c.is_ascii_digit());
        let text = if is_number { json.into() } else { scan::string(json)? };
        let name =
            (text.len() <= MAX_ID_BYTES).then(|| name_of(&text)).filter(|it| !it.is_empty())?;
        // `gid://shop/Checkout/7` for `7`, a suffix such as `.json`, and what `parseInt` leaves.
        let last = name.rsplit('/').next().unwrap_or_default();
        let stem = last.split(['.', ';', ',']).next().unwrap_or_default();
        let mut aliases = vec![name_of(last), name_of(stem)];
        aliases.extend(leading_numbers(&text));
        aliases.retain(|alias| !alias.is_empty() && *alias != name);
        aliases.sort_unstable();
        aliases.dedup();
        Some(Self { json: json.to_owned(), name, aliases })
    }

    /// From a path's segment or a query's value.
    pub fn of_encoded(sent: &str) -> Option<Self> {
        let text = percent_encoding::percent_decode_str(sent).decode_utf8_lossy();
        Self::of_json(&crate::json::to_string(&text))
    }

    pub fn text(&self) -> String {
        scan::string(&self.json).map_or_else(|| self.json.clone(), String::from)
    }
}

/// What `parseInt`, Ruby's `to_i` and a database's cast make of an id that only starts as a number.
fn leading_numbers(id: &str) -> Vec<String> {
    let id = decode_fully(id).to_ascii_lowercase();
    let id = id.trim_start_matches(|c: char| !c.is_ascii_graphic()).trim_start_matches('+');
    let others = ["", "_", ".e", if id.starts_with("0x") { "xabcdef" } else { "" }];
    let start =
        |others: &str| id.split(|c: char| !c.is_ascii_digit() && !others.contains(c)).next();
    let numbers = others.into_iter().filter_map(start).map(name_of);
    numbers.filter(|name| name.bytes().all(|byte| byte.is_ascii_digit())).collect()
}

fn is_uuid(name: &str) -> bool {
    name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn name_of(id: &str) -> String {
    let decoded = decode_fully(id);
    let folded = fold(&decoded);
    let id = folded.split(['?', '#']).find(|part| !part.is_empty()).unwrap_or_default();
    let id = id.trim().trim_matches('/');
    let bare = id.trim_start_matches("urn:uuid:").replace(['-', '{', '}'], "");
    let whole = id.trim_start_matches('+');
    let number = match whole.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok().map(|number| number as f64),
        None => whole.replace('_', "").parse::<f64>().ok(),
    };
    match number {
        _ if is_uuid(&bare) => bare,
        // Digits alone may be more than a double can tell apart.
        Some(_) if whole.bytes().all(|byte| byte.is_ascii_digit()) => {
            Some(whole.trim_start_matches('0'))
                .filter(|it| !it.is_empty())
                .unwrap_or("0")
                .to_owned()
        }
        Some(number) if number.fract() == 0.0 && number.abs() < 9e15 => (number as i64).to_string(),
        _ => id.to_owned(),
    }
}

/// The path for a log, if it holds a checkout's id.
pub(crate) fn without_checkout_id(policy: &Policy, path: &str) -> Option<String> {
    let checkout = policy.checkout.as_ref()?;
    let routes = policy.routing.routes.iter().filter(|route| checkout.has_tool(&route.tool));
    routes.filter_map(|route| route.without_id(path)).max_by_key(String::len)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(json: &str) -> CheckoutId {
        CheckoutId::of_json(json).unwrap()
    }

    #[test]
    fn spellings_of_one_id_have_one_name_and_other_ids_have_another() {
        let groups = [
            r#"7 7.0 7e0 "7" "07" "+7" "0x7" "\u00207" "%37" "7?x" "7/" "7\u0000x""#,
            r#""chk_A" "CHK_a" "chk_a\n" "chk%5Fa""#,
            r#""0A1B2C3D-0000-4000-8000-00000000000f" "{0a1b2c3d00004000800000000000000F}""#,
            r#""c-1-23""#,
            r#""c-12-3""#,
            "1234567890123456789",
            "1234567890123456788",
        ];
        let mut names = Vec::new();
        for group in groups {
            names.extend(group.split(' ').map(|json| id(json).name));
        }
        names.dedup();
        assert_eq!(names.len(), groups.len(), "{names:?}");
    }

    #[test]
    fn a_lenient_reading_is_an_alias() {
        for json in [r#""7abc""#, r#""7.json""#, "7.5", r#""gid://shop/Checkout/7?key=k""#] {
            assert_eq!(id(json).aliases, ["7"], "{json}");
        }
        let uuid = "77aaaaaa-0000-4000-8000-000000000000";
        for text in ["+77x", "77e1", "7_7x", "7.7e1x", "0x4Dz", "\u{feff}77-tea", uuid] {
            assert!(CheckoutId::of_encoded(text).unwrap().aliases.contains(&"77".into()), "{text}");
        }
        assert!(
            ["null", "true", "[7]", "{}", r#"" ""#]
                .iter()
                .all(|it| CheckoutId::of_json(it).is_none())
        );
    }
}
