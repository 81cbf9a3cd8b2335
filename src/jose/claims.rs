//! The registered claims (RFC 7519 section 4.1), in a token or in an issuer's answer about one.

use serde_json::Value;

use crate::json;

/// A JSON object with no repeated key.
pub(crate) struct Claims(Value);

/// Why a token is not valid at this time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ClaimError {
    #[error("it has no {0}")]
    Missing(&'static str),
    #[error("one of its times is not a number")]
    TimeNotANumber,
    #[error("it has expired")]
    Expired,
    #[error("it is not valid yet")]
    NotYetValid,
}

impl Claims {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        json::check(bytes).ok()?;
        serde_json::from_slice(bytes).ok().filter(Value::is_object).map(Self)
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// A member that is a string.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name)?.as_str()
    }

    /// A member of a member, as in `hid.email`.
    pub fn at_path(&self, path: &str) -> Option<&Value> {
        path.split('.').try_fold(&self.0, |value, step| value.get(step))
    }

    pub fn require(&self, name: &'static str) -> Result<(), ClaimError> {
        self.get(name).map(drop).ok_or(ClaimError::Missing(name))
    }

    /// Whether `aud` is, or lists, one of `audiences`.
    pub fn is_for(&self, audiences: &[String]) -> bool {
        let is_ours = |audience: &Value| audiences.iter().any(|ours| audience == ours);
        self.get("aud").is_some_and(|aud| {
            is_ours(aud) || aud.as_array().is_some_and(|all| all.iter().any(is_ours))
        })
    }

    /// Checks that `exp` has not passed, and that `iat` and `nbf` are at most `skew` ahead.
    /// Returns `exp`, if there is one.
    pub fn check_times(&self, now: u64, skew: u64) -> Result<Option<u64>, ClaimError> {
        let time = |name: &str| {
            self.get(name).map(|time| time.as_f64().ok_or(ClaimError::TimeNotANumber)).transpose()
        };
        let end = time("exp")?;
        if end.is_some_and(|end| end <= now as f64) {
            return Err(ClaimError::Expired);
        }
        let start = time("iat")?.unwrap_or(0.0).max(time("nbf")?.unwrap_or(0.0));
        if start > now.saturating_add(skew) as f64 {
            return Err(ClaimError::NotYetValid);
        }
        Ok(end.map(|end| end as u64))
    }
}
