//! Files and the clock.

use std::io::Read;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, anyhow};
use webmcp_gate::text::decode_file;
use zeroize::Zeroizing;

/// A file's bytes; `-` is standard input.
pub fn bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    read.map(|_| bytes).with_context(|| format!("cannot read {}", path.display()))
}

/// A file's text, from UTF-8 or UTF-16. It may be a key, so it is zeroized on drop.
pub fn text(path: &Path) -> Result<Zeroizing<String>> {
    let bytes = Zeroizing::new(bytes(path)?);
    let text = decode_file(&bytes).map_err(|why| anyhow!("{}: {why}", path.display()))?;
    Ok(Zeroizing::new(text.into_owned()))
}

pub fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_secs())
}
