//! `report`: sums up audit lines.

mod json;
mod line;
mod logs;
mod tables;
mod text;
mod totals;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;

use self::logs::Scan;
use self::tables::counted;
use self::text::LogText;
use self::totals::Totals;
use crate::output::{Output, Verdict, warn};

/// A file is read in pieces, but each JSON value in it is held whole.
const MAX_VALUE_BYTES: usize = 256 << 20;

#[derive(Args)]
pub struct Report {
    /// Audit lines, `wrangler tail` output, Logpush files, a Workers Logs export, or Docker's or pino's logs; a folder of them; or - for standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
}

impl Report {
    pub fn run(self, out: Output) -> Result<Verdict> {
        let (mut totals, mut warnings) = (Totals::default(), Vec::new());
        let (mut damaged, mut truncated, mut out_of_cpu, mut is_sampled) = (0, 0, 0, false);
        for file in files_in(self.files)? {
            let mut scan = Scan::new(&mut totals);
            let problem = read(&file, &mut scan)?;
            let name = if file == Path::new("-") {
                "standard input".into()
            } else {
                file.to_string_lossy()
            };
            let found = problem.into_iter().chain(findings(&scan));
            warnings.extend(found.map(|finding| format!("{name}: {finding}")));
            damaged += scan.damaged;
            truncated += scan.truncated;
            out_of_cpu += scan.out_of_cpu;
            is_sampled |= scan.is_sampled;
        }
        if totals.cut_batches > 0 {
            warnings.push(format!(
                "an older gate cut the list of tools in {}, so the counts by tool are too low",
                counted(totals.cut_batches, "line")
            ));
        }
        warnings.iter().for_each(|warning| warn(warning));
        if totals.requests() + totals.probes == 0 {
            bail!("there are no audit lines in the input");
        }
        let mut value = totals.json();
        value["damaged"] = damaged.into();
        value["truncated"] = truncated.into();
        value["exceededCpu"] = out_of_cpu.into();
        value["sampled"] = is_sampled.into();
        value["warnings"] = warnings.into();
        out.print(&value, tables::lines(&totals));
        Ok(Verdict::Passed)
    }
}

/// Logpush writes many small files, in a folder for each day.
fn files_in(paths: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path);
            continue;
        }
        let entries =
            path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> =
            entries.with_context(|| format!("cannot read {}", path.display()))?;
        // A link to a folder could lead back to this one.
        entries.retain(|entry| !(entry.is_symlink() && entry.is_dir()));
        entries.sort();
        files.extend(files_in(entries)?);
    }
    Ok(files)
}

/// Scans as much of a file as can be had, and returns why that is not all of it.
fn read(file: &Path, scan: &mut Scan) -> Result<Option<String>> {
    let (mut log, mut text) = (LogText::open(file)?, String::new());
    let mut left_over = 0;
    while log.append_to(&mut text)? {
        // An unfinished value is parsed again from its start, so wait until it has grown by half.
        if text.len() >= (left_over + left_over / 2).min(MAX_VALUE_BYTES) {
            left_over = scan.piece(&text, true);
            text.drain(..text.len() - left_over);
        }
        if left_over >= MAX_VALUE_BYTES {
            bail!("{} holds a JSON value of 256 MiB or more; split it", file.display());
        }
    }
    scan.finish(&text);
    Ok(log.problem)
}

fn findings(scan: &Scan) -> Vec<String> {
    let mut findings = Vec::new();
    if scan.audit_lines == 0 {
        let advice =
            if scan.is_csv { "; it looks like CSV, so export it again as JSON" } else { "" };
        findings.push(format!("it holds no audit line{advice}"));
    } else if scan.damaged > 0 {
        findings.push(format!("{} damaged audit lines are not counted", scan.damaged));
    }
    if scan.truncated > 0 {
        findings.push(format!(
            "Cloudflare truncated the log in {}, so the counts may be too low",
            counted(scan.truncated, "place")
        ));
    }
    if scan.is_sampled {
        findings.push(
            "the tail was sampled, so the counts are too low; Logpush keeps every line".into(),
        );
    }
    for (count, resource) in [(scan.out_of_cpu, "CPU time"), (scan.out_of_memory, "memory")] {
        if count > 0 {
            findings.push(format!(
                "{} ran out of {resource}, and may have left no audit line",
                counted(count, "request")
            ));
        }
    }
    if !scan.private_data.is_empty() {
        let kinds = Vec::from_iter(scan.private_data.iter().copied()).join(", ");
        findings.push(format!("it holds {kinds}, which audit lines leave out; keep the file private, and delete it when you are done"));
    }
    findings
}
