//! The check that runs before a deploy.

use futures_util::FutureExt;
use wasm_bindgen::prelude::*;
use worker::Env;

use crate::edge::gates::Gates;
use crate::edge::variables::compare_each;
use crate::gate::Builder;

/// Why the stock Worker would refuse every request, with this policy and this `env`.
#[wasm_bindgen(js_name = setUpProblem)]
pub fn set_up_problem(
    policy: Vec<u8>,
    #[wasm_bindgen(unchecked_param_type = "object")] env: &Env,
) -> Option<String> {
    let gates = Gates::new(policy);
    // Nothing can read a Worker's secrets before it runs, so this one is taken on trust.
    let trust = |builder: Builder, _: &Env| Ok(builder.introspection_secret("unread"));
    gates.customize.replace(Some(Box::new(trust)));
    // Only a Secrets Store binding is waited for, and `env` has none.
    let refusal = gates.for_env(env, &compare_each).now_or_never()?.err()?;
    Some(refusal.detail().to_owned())
}
