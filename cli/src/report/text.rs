//! A log file as text, a piece at a time: unpacked and decoded, and never held whole.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use flate2::read::MultiGzDecoder;
use webmcp_gate::text::{DecodeError, decode_text};

use crate::input;

/// A small file can unpack to any size.
const MAX_UNPACKED_BYTES: u64 = 2 << 30;
const PIECE_BYTES: u64 = 64 << 10;
/// Enough to hold every mark that is looked for.
const HEAD_BYTES: u64 = 512;
const ARCHIVES: [(usize, &[u8], &str); 3] = [
    (0, b"PK\x03\x04", "a zip archive"),
    (257, b"ustar", "a tar archive"),
    (0, b"\x28\xb5\x2f\xfd", "in zstd"),
];

pub struct LogText<'a> {
    path: &'a Path,
    /// What is left, until it ends or fails.
    source: Option<Box<dyn Read>>,
    is_gzip: bool,
    bytes_read: u64,
    /// Bytes that have been read and not decoded.
    pending: Vec<u8>,
    /// How two bytes make a unit, if it is UTF-16.
    utf16: Option<fn([u8; 2]) -> u16>,
    line: usize,
    /// Why not all of the file could be read as it should.
    pub problem: Option<String>,
}

impl<'a> LogText<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let source: Box<dyn Read> = match path == Path::new("-") {
            true => Box::new(io::stdin()),
            false => match File::open(path) {
                Ok(file) => Box::new(file),
                // That function's error never shows a key that was given in place of a name.
                Err(_) => Box::new(Cursor::new(input::bytes(path)?)),
            },
        };
        let (is_gzip, bytes_read, pending, utf16, problem) = Default::default();
        let source = Some(source);
        let mut log = Self { path, source, is_gzip, bytes_read, pending, utf16, line: 1, problem };
        log.read(HEAD_BYTES)?;
        // A download can gzip a gzipped file again.
        for _ in 0..2 {
            if log.pending.starts_with(b"\x1f\x8b") {
                let rest = log.source.take().unwrap_or_else(|| Box::new(io::empty()));
                let packed = Cursor::new(std::mem::take(&mut log.pending)).chain(rest);
                log.source = Some(Box::new(MultiGzDecoder::new(packed)));
                log.is_gzip = true;
                log.read(HEAD_BYTES)?;
            }
        }
        let head = &log.pending[..];
        for (at, mark, archive) in ARCHIVES {
            let has_mark = head.get(at..).is_some_and(|rest| rest.starts_with(mark));
            if has_mark && (at == 0 || head.contains(&0)) {
                bail!("{} is {archive}; unpack it, and name what it holds", path.display());
            }
        }
        match head {
            _ if decode_text(head) == Err(DecodeError::Binary) => log.note(DecodeError::Binary),
            [0xff, 0xfe, ..] | [_, 0, ..] => log.utf16 = Some(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, _, ..] => log.utf16 = Some(u16::from_be_bytes),
            _ => {}
        }
        Ok(log)
    }

    /// Adds the next piece to `text`. `false` means that it was the last.
    pub fn append_to(&mut self, text: &mut String) -> Result<bool> {
        self.read(PIECE_BYTES)?;
        let bytes = std::mem::take(&mut self.pending);
        let (whole, rest) = bytes.split_at(bytes.len() - self.unfinished(&bytes));
        self.pending = rest.to_vec();
        self.decode(whole, text);
        Ok(self.source.is_some())
    }

    fn read(&mut self, count: u64) -> Result<()> {
        let Some(source) = &mut self.source else { return Ok(()) };
        match source.take(count).read_to_end(&mut self.pending) {
            Ok(read) if read as u64 == count => self.bytes_read += count,
            Ok(_) => self.source = None,
            Err(error) if self.is_gzip => {
                self.source = None;
                self.note(format!("the gzip is damaged ({error}), so only its start is counted"));
            }
            Err(error) => {
                return Err(error).with_context(|| format!("cannot read {}", self.path.display()));
            }
        }
        if self.is_gzip && self.bytes_read >= MAX_UNPACKED_BYTES {
            bail!("{} unpacks to 2 GiB or more; split it", self.path.display());
        }
        Ok(())
    }

    /// How many bytes at the end may be a character that the next piece completes.
    fn unfinished(&self, bytes: &[u8]) -> usize {
        match (self.utf16, bytes) {
            _ if self.source.is_none() => 0,
            (Some(unit), &[.., a, b]) if (0xd800..0xdc00).contains(&unit([a, b])) => 2,
            (Some(_), _) => 0,
            (None, _) => {
                bytes.iter().rev().take(3).position(|byte| *byte >= 0xc0).map_or(0, |at| at + 1)
            }
        }
    }

    /// One stray byte in another program's line must not hide the rest of a log.
    fn decode(&mut self, bytes: &[u8], text: &mut String) {
        if let Some(unit) = self.utf16 {
            let (pairs, odd) = bytes.as_chunks();
            let mut is_damaged = !odd.is_empty();
            text.extend(char::decode_utf16(pairs.iter().copied().map(unit)).map(|decoded| {
                is_damaged |= decoded.is_err();
                decoded.unwrap_or(char::REPLACEMENT_CHARACTER)
            }));
            if is_damaged {
                self.note(DecodeError::DamagedUtf16);
            }
            return;
        }
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            self.line += chunk.valid().matches('\n').count();
            if !chunk.invalid().is_empty() {
                text.push('?');
                self.note(DecodeError::NotUtf8(self.line));
            }
        }
    }

    fn note(&mut self, problem: impl ToString) {
        self.problem.get_or_insert_with(|| problem.to_string());
    }
}
