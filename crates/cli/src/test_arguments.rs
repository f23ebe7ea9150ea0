//! What follows `--`: which of it each kind of binary gets, and which the tool reads itself.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use procession_base::Refusal;
use procession_base::flags::{self, SWITCHES};
use procession_report::record::{Dealer, Shard};

/// The flags that libtest shares with procession, and that choose tests or say what is shown of them.
const OF_LIBTEST: [&str; 8] = [
    "exact",
    "skip",
    "ignored",
    "include-ignored",
    "exclude-should-panic",
    "show-output",
    "nocapture",
    "no-capture",
];

#[derive(Clone, Default)]
pub(crate) struct TestArguments {
    pub(crate) filters: Vec<String>,
    /// Each flag without its dashes, and its value if it takes one. A short flag keeps one dash.
    flags: Vec<(String, Option<String>)>,
}

impl TestArguments {
    pub(crate) fn split(words: &[String]) -> Self {
        let (mut arguments, mut words) = (Self::default(), words.iter().cloned().peekable());
        while let Some(word) = words.next() {
            match word
                .strip_prefix("--")
                .map(|flag| (flag, flag.split_once('=')))
            {
                Some(("", _)) => arguments.filters.extend(&mut words),
                Some((_, Some((flag, value)))) => arguments
                    .flags
                    .push((flag.to_owned(), Some(value.to_owned()))),
                Some((flag, None)) if SWITCHES.contains(&flag) => {
                    arguments.flags.push((flag.to_owned(), None))
                }
                Some((flag, None)) => {
                    // If the value is missing, the next flag must not be taken for it.
                    let value = words.next_if(|next| !next.starts_with("--"));
                    arguments.flags.push((flag.to_owned(), value));
                }
                None if word == "-Z" => arguments.flags.push((word, words.next())),
                None if word.starts_with('-') => arguments.flags.push((word, None)),
                None => arguments.filters.push(word),
            }
        }
        arguments
    }

    pub(crate) fn has(&self, flag: &str) -> bool {
        self.flags.iter().any(|(known, _)| known == flag)
    }

    /// Returns whether a switch is on, by its flag or by its variable.
    pub(crate) fn is_on(&self, flag: &str) -> bool {
        self.has(flag) || variable(flag).and_then(|value| flags::switch(&value)) == Some(true)
    }

    /// Returns the value of a setting, from its flag or else from its variable.
    pub(crate) fn value(&self, flag: &str) -> Option<String> {
        let given = self.flags.iter().rfind(|(known, _)| known == flag);
        given.map_or_else(|| variable(flag), |(_, value)| value.clone())
    }

    /// Refuses a flag that has no value and is no switch. The binaries cannot be left to do that: some
    /// never get the flag, and the others would take a filter for its value.
    pub(crate) fn check_values(&self) -> Result<()> {
        for (flag, value) in &self.flags {
            ensure!(
                value.is_some() || flag.starts_with('-') || SWITCHES.contains(&flag.as_str()),
                "--{flag} is either misspelt or lacks its value\n  `cargo test -- --help` lists the flags of a test binary"
            );
        }
        Ok(())
    }

    /// Removes a flag, and returns its last value.
    pub(crate) fn take(&mut self, flag: &str) -> Option<String> {
        self.flags
            .extract_if(.., |(known, _)| known == flag)
            .last()?
            .1
    }

    pub(crate) fn set(&mut self, flag: &str, value: String) {
        self.take(flag);
        self.flags.push((flag.to_owned(), Some(value)));
    }

    /// Returns the shard to run. Refuses it if its times would come from `record`, which is the folder
    /// that the run clears and records to.
    pub(crate) fn shard(&self, record: Option<&Path>) -> Result<Option<Shard>> {
        let shard = self.value("shard").map(|text| text.parse()).transpose();
        let shard = shard.map_err(|why: Refusal| anyhow!("{}", why.at("--shard")))?;
        let times = shard.and(self.value("shard-times").map(PathBuf::from));
        Dealer::check_folders(times.as_deref(), record).map_err(|why| anyhow!("{why}"))?;
        Ok(shard)
    }

    /// Makes the path of this setting absolute, since each binary runs in the folder of its package.
    pub(crate) fn make_absolute(&mut self, flag: &str) -> Option<PathBuf> {
        let path = std::path::absolute(self.value(flag)?).ok()?;
        self.set(flag, path.to_string_lossy().into_owned());
        Some(path)
    }

    /// Returns whether some filter or flag selects only a part of the tests.
    pub(crate) fn may_leave_out_tests(&self) -> bool {
        !self.filters.is_empty()
            || ["skip", "ignored", "exclude-should-panic"]
                .iter()
                .any(|flag| self.has(flag))
    }

    pub(crate) fn for_procession(&self) -> Vec<String> {
        self.words(|_| true)
    }

    pub(crate) fn for_libtest(&self) -> Vec<String> {
        self.words(|flag| OF_LIBTEST.contains(&flag))
    }

    fn words(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let mut words = Vec::new();
        for (flag, value) in self.flags.iter().filter(|(flag, _)| is_wanted(flag)) {
            match value {
                _ if flag.starts_with('-') => {
                    words.extend([flag].into_iter().chain(value).cloned())
                }
                Some(value) => words.push(format!("--{flag}={value}")),
                None => words.push(format!("--{flag}")),
            }
        }
        words.extend(
            self.filters
                .iter()
                .any(|it| it.starts_with('-'))
                .then(|| "--".to_owned()),
        );
        words.extend(self.filters.iter().cloned());
        words
    }
}

fn variable(flag: &str) -> Option<String> {
    let value = env::var(flags::variable_of(flag));
    value.ok().filter(|value| !value.is_empty())
}

#[cfg(test)]
mod tests {
    use super::TestArguments;

    #[test]
    fn the_value_of_a_flag_is_no_filter() {
        let words =
            "pays --tags db --fail-fast ships --skip slow --order=random --exact".split(' ');
        let arguments = TestArguments::split(&words.map(str::to_owned).collect::<Vec<_>>());
        assert_eq!(
            arguments.for_libtest(),
            ["--skip=slow", "--exact", "pays", "ships"]
        );
        assert_eq!(arguments.for_procession().len(), 7);
    }
}
