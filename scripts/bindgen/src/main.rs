//! Stands in for the `wasm-bindgen` command, with the flags that our build and worker-build pass.
//!
//! That command's crate also holds a test runner, with a web server and a TLS client, which take
//! longer to compile than the gate does.

use anyhow::{Context, Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let mut bindgen = Bindgen::new();
    bindgen.typescript(true).omit_default_module_path(false);
    let mut out_dir = None;
    let mut args = std::env::args().skip(1).flat_map(|arg| match arg.split_once('=') {
        Some((flag, value)) if flag.starts_with("--") => vec![flag.to_owned(), value.to_owned()],
        _ => vec![arg],
    });
    while let Some(arg) = args.next() {
        let mut value = || args.next().with_context(|| format!("{arg} needs a value"));
        match arg.as_str() {
            "--version" => {
                println!("wasm-bindgen {}", wasm_bindgen_shared::version());
                return Ok(());
            }
            "--out-dir" => {
                out_dir = Some(value()?);
                continue;
            }
            "--out-name" => bindgen.out_name(&value()?),
            "--target" => match value()?.as_str() {
                "bundler" => bindgen.bundler(true)?,
                "module" => bindgen.module(true)?,
                "web" => bindgen.web(true)?,
                other => bail!("the target {other} is not supported"),
            },
            "--debug" => bindgen.debug(true),
            "--experimental-reset-state-function" => bindgen.reset_state_function(true),
            "--force-enable-abort-handler" => bindgen.force_enable_abort_handler(true),
            "--no-typescript" => bindgen.typescript(false),
            "--typescript" => bindgen.typescript(true),
            "--omit-default-module-path" => bindgen.omit_default_module_path(true),
            flag if flag.starts_with('-') => bail!("the flag {flag} is not supported"),
            input => bindgen.input_path(input),
        };
    }
    bindgen.generate(out_dir.context("--out-dir is missing")?)
}
