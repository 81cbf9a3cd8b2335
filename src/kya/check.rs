//! When a token is needed, and what the origin is told of it.

use crate::jsonc::{Node, Problem};
use crate::platform::BoxFuture;
use crate::signature::KYA_HEADERS;
use crate::text::{header_text, quote};
use crate::{Reason, Refusal, Request, VerifiedSigner};

/// Ordered from the most lenient to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KyaMode {
    Off,
    Optional,
    Required,
}

impl KyaMode {
    pub fn read(node: Node<'_>) -> Result<Self, Problem> {
        node.choice(&[
            ("off", Self::Off),
            ("optional", Self::Optional),
            ("required", Self::Required),
        ])
    }
}

/// Names and values for the origin. `("hid.email", "a@b.example")` becomes `Gate-Kya-Hid-Email`.
pub type KyaClaims = Vec<(String, String)>;

/// Checks the KYA token of a request.
pub trait KyaVerifier {
    /// `None` if the request has no token; `kya_invalid` if it has a bad one. `signer` is `None`
    /// for an unsigned caller. A refusal must not quote the token.
    fn verify<'a>(
        &'a self,
        request: &'a Request<'a>,
        signer: Option<&'a VerifiedSigner>,
    ) -> BoxFuture<'a, Result<Option<KyaClaims>, Refusal>>;
}

/// Applies `mode`, and returns the `Gate-Kya-*` headers.
pub(crate) async fn check(
    mode: KyaMode,
    verifier: Option<&dyn KyaVerifier>,
    request: &Request<'_>,
    signer: Option<&VerifiedSigner>,
) -> Result<Vec<(String, String)>, Refusal> {
    let claims = match verifier {
        _ if mode == KyaMode::Off => None,
        Some(verifier) => verifier.verify(request, signer).await?,
        None if KYA_HEADERS
            .iter()
            .any(|name| request.headers.get(name).is_some_and(|it| !it.is_empty())) =>
        {
            return Err(
                Reason::KyaInvalid.because("This gate trusts no KYA issuer. Send no token.")
            );
        }
        None => None,
    };
    if claims.is_none() && mode == KyaMode::Required {
        return Err(
            Reason::KyaRequired.because("This call needs a KYA token in the KYAPay-Token header.")
        );
    }
    let header = |(claim, value): (String, String)| match header_name(&claim) {
        Some(name) => Ok((name, header_text(&value).into_owned())),
        None => Err(Reason::Misconfigured
            .because(format!("The KYA claim {} cannot name a header.", quote(&claim)))),
    };
    claims.into_iter().flatten().map(header).collect()
}

pub(super) fn header_name(claim: &str) -> Option<String> {
    claim.split(['.', '_', '-']).try_fold("Gate-Kya".to_owned(), |name, word| {
        let (first, rest) = word
            .split_at_checked(1)
            .filter(|_| word.bytes().all(|byte| byte.is_ascii_alphanumeric()))?;
        Some(format!("{name}-{}{}", first.to_ascii_uppercase(), rest.to_ascii_lowercase()))
    })
}
