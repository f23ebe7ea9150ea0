//! One JUnit file for all the test binaries of a command.
//!
//! Comments in the file say which command wrote it, and where each binary's suites begin. Text in
//! XML cannot hold a `<`, so nothing that a test prints can pass for one. A report may be larger than
//! memory, so it is copied line by line.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

const COMMAND: &str = "  <!-- command ";
const BINARY: &str = "  <!-- binary ";
const END: &str = "</testsuites>";
/// What the report is called once it has more than one binary.
const NAME_OF_SEVERAL: &str = "cargo test";

/// Says whose part of a shared file a report is. Neither text may hold a space or a hyphen.
#[derive(Clone)]
pub struct JunitShare {
    /// What tells the command from every other.
    pub command: String,
    /// What tells the binary from the others of the command.
    pub binary: String,
    /// The file to lock while adding to the report, if the binaries may run side by side.
    pub lock: Option<PathBuf>,
}

impl JunitShare {
    /// Returns whether a binary of this command has written the file.
    pub fn has_begun(&self, path: &Path) -> bool {
        let third_line = || lines(path).ok()?.nth(2)?.ok();
        path.is_file() && third_line() == Some(self.command_line())
    }

    fn command_line(&self) -> String {
        format!("{COMMAND}{} -->", self.command)
    }

    /// Writes to `out` what the command's other binaries have left in `shared`, and then the suites
    /// of `own`, which is a whole report.
    pub(crate) fn merge(&self, shared: &Path, own: &Path, out: &File) -> io::Result<()> {
        let mut own = lines(own)?;
        let mut next = || own.next().unwrap_or(Err(io::ErrorKind::InvalidData.into()));
        let (declaration, root) = (next()?, next()?);
        let mut parts = Vec::new();
        self.for_each_line_of_others(shared, &mut |line| {
            parts.extend(line.starts_with(BINARY).then(|| line.to_owned()));
            Ok(())
        })?;
        // The comment keeps the binary's totals, for the sums of later binaries.
        let mut mark = format!("{BINARY}{}", self.binary);
        for key in ["tests", "failures", "skipped", "time", "timestamp"] {
            mark += &format!(" {key}=\"{}\"", attribute(&root, key));
        }
        parts.push(mark.clone());
        let root = if parts.len() > 1 {
            root_of(&parts)
        } else {
            root
        };

        let mut out = BufWriter::new(out);
        writeln!(out, "{declaration}\n{root}\n{}", self.command_line())?;
        self.for_each_line_of_others(shared, &mut |line| writeln!(out, "{line}"))?;
        writeln!(out, "{mark} -->")?;
        own.try_for_each(|line| writeln!(out, "{}", line?))?;
        out.flush()
    }

    fn for_each_line_of_others(
        &self,
        shared: &Path,
        visit: &mut dyn FnMut(&str) -> io::Result<()>,
    ) -> io::Result<()> {
        if !self.has_begun(shared) {
            return Ok(());
        }
        let mut is_of_other = false;
        for line in lines(shared)? {
            let line = line?;
            if let Some(rest) = line.strip_prefix(BINARY) {
                is_of_other = rest.split(' ').next() != Some(&self.binary);
            }
            if is_of_other && line != END {
                visit(&line)?;
            }
        }
        Ok(())
    }
}

/// Returns the opening tag of a report, given the comment of each of its binaries.
fn root_of(parts: &[String]) -> String {
    let sum = |key| -> f64 {
        let values = parts.iter().map(|part| attribute(part, key).parse());
        values.map(|value| value.unwrap_or(0.0)).sum()
    };
    let [tests, failures, skipped, time] = ["tests", "failures", "skipped", "time"].map(sum);
    let timestamp = attribute(&parts[0], "timestamp");
    format!(
        "<testsuites name=\"{NAME_OF_SEVERAL}\" tests=\"{tests}\" failures=\"{failures}\" \
         errors=\"0\" skipped=\"{skipped}\" time=\"{time:.3}\" timestamp=\"{timestamp}\">"
    )
}

fn attribute<'a>(tag: &'a str, key: &str) -> &'a str {
    let rest = tag.split_once(&format!(" {key}=\"")).unwrap_or_default().1;
    rest.split_once('"').unwrap_or_default().0
}

fn lines(path: &Path) -> io::Result<io::Lines<BufReader<File>>> {
    Ok(BufReader::new(File::open(path)?).lines())
}
