//! The command lines of every day, read without building clap's parser.
//!
//! Unoptimised, that parser is a third of the work of running one test. It stays the authority: any
//! word that is not plainly right leaves the whole line to it.

use std::ffi::OsString;

use libtest_mimic::Arguments;

use super::flags::Flags;
use super::layer::Layer;
use super::table::{SETTINGS, Type};

/// `words` follow the program's name.
pub(super) fn parse(words: &[OsString]) -> Option<Flags> {
    let (mut libtest, mut layer, mut filters) =
        (Arguments::default(), Layer::default(), Vec::new());
    let mut words = words.iter().map(|word| word.to_str());
    while let Some(word) = words.next() {
        let word = word?;
        let mut value = || words.next()?.filter(|it| !it.starts_with('-'));
        match word {
            "--exact" => libtest.exact = true,
            "--nocapture" | "--no-capture" => libtest.nocapture = true,
            "--show-output" => libtest.show_output = true,
            "--list" => libtest.list = true,
            "--ignored" if !libtest.include_ignored => libtest.ignored = true,
            "--include-ignored" if !libtest.ignored => libtest.include_ignored = true,
            "-q" | "--quiet" => libtest.quiet = true,
            "--test-threads" => libtest.test_threads = Some(value()?.parse().ok()?),
            _ if !word.starts_with('-') => filters.push(word.to_owned()),
            _ => {
                let flag = word.strip_prefix("--")?;
                let setting = SETTINGS.iter().find(|setting| setting.flag == flag)?;
                let text = match setting.kind {
                    Type::List => return None,
                    Type::Switch | Type::OffSwitch => "true",
                    _ => value()?,
                };
                layer.set(setting.flag, text, word);
            }
        }
    }
    Some(Flags::new(libtest, filters, layer, None))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::{Chance, fuzz_rounds};

    fn meaning(flags: &Flags) -> String {
        let names = SETTINGS.iter().map(|it| it.flag).chain(["test-threads"]);
        let refuse = |text: &str| Err::<(), _>(crate::base::Refusal::new(text));
        let values: Vec<_> = names.map(|flag| flags.layer.get(flag, refuse)).collect();
        format!("{:?} {:?} {values:?}", flags.libtest, flags.filters)
    }

    #[test]
    fn whatever_it_takes_means_the_same_to_clap() {
        let words = "--exact --nocapture --no-capture --show-output --list --ignored --include-ignored \
            -q --quiet --test-threads --format --order-seed --fail-fast --no-history --deny --skip \
            --order=random -- - -1 2 2 +3 a::b terse terse é";
        let words: Vec<&str> = words.split_whitespace().chain([""]).collect();
        let mut taken = 0;
        for seed in 0..fuzz_rounds() / 3 {
            let chance = &mut Chance::new(seed);
            let mut line = vec![OsString::from("binary")];
            line.extend((0..chance.below(5)).map(|_| chance.pick(&words).into()));
            if let Some(quick) = parse(&line[1..]) {
                let full = Flags::parse_fully(line.clone()).unwrap();
                assert_eq!(meaning(&quick), meaning(&full), "{line:?}");
                taken += 1;
            }
        }
        assert!(taken > 300, "{taken}");
    }
}
