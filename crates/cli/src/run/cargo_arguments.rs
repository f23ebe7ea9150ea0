//! What `run` needs to know of the options that it passes on to `cargo test`.

use std::ffi::OsString;

/// The options as text. cargo itself is given the originals, which need not be UTF-8.
pub(super) struct CargoArguments {
    pub(super) words: Vec<String>,
}

impl CargoArguments {
    pub(super) fn new(words: &[OsString]) -> Self {
        let words = words.iter().map(|word| word.to_string_lossy().into_owned());
        Self {
            words: words.collect(),
        }
    }

    /// `flag` is given with its dashes.
    pub(super) fn has(&self, flag: &str) -> bool {
        self.words.iter().any(|word| flag_of(word) == flag)
    }

    /// Returns the value of each `--target`.
    pub(super) fn targets(&self) -> Vec<&str> {
        let pairs = self.words.windows(2);
        let apart = pairs.filter(|it| it[0] == "--target").map(|it| &*it[1]);
        let attached = self
            .words
            .iter()
            .filter_map(|it| it.strip_prefix("--target="));
        apart.chain(attached).collect()
    }

    /// Returns the options that say how to build, and not what. The replay of one binary needs just those.
    pub(super) fn how_to_build(&self) -> Vec<String> {
        const SWITCHES: [&str; 4] = ["--release", "-r", "--all-features", "--no-default-features"];
        const WITH_VALUE: [&str; 6] = [
            "--features",
            "-F",
            "--profile",
            "--target",
            "--target-dir",
            "--manifest-path",
        ];
        let (mut words, mut options) = (self.words.iter().cloned(), Vec::new());
        while let Some(word) = words.next() {
            if WITH_VALUE.contains(&&*word) {
                options.push(word);
                options.extend(words.next());
            } else if SWITCHES.contains(&&*word) || WITH_VALUE.contains(&flag_of(&word)) {
                options.push(word);
            }
        }
        options
    }
}

/// Returns the word without a value that is attached to it.
fn flag_of(word: &str) -> &str {
    word.split_once('=').map_or(word, |(flag, _)| flag)
}

#[cfg(test)]
mod tests {
    use super::CargoArguments;

    #[test]
    fn a_value_may_follow_its_flag_or_be_attached() {
        let words = "-p shop --target a --target=b --release --test api --features=db".split(' ');
        let arguments = CargoArguments::new(&words.map(Into::into).collect::<Vec<_>>());
        assert_eq!(arguments.targets(), ["a", "b"]);
        assert!(arguments.has("--features") && !arguments.has("--feature"));
        assert_eq!(
            arguments.how_to_build().join(" "),
            "--target a --target=b --release --features=db"
        );
    }
}
