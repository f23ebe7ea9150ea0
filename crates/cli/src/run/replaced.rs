//! Turns the note of a stand-in into the command that cargo would have run without the tool.

use std::collections::HashMap;
use std::ffi::OsString;

use super::stand_in::Note;

/// What cargo would have used in place of this program.
pub(super) struct Replaced {
    /// The user's runner with its arguments. It is empty if there is none.
    pub(super) runner: Vec<OsString>,
    pub(super) rustdoc: OsString,
    /// The variables that only cargo was to see.
    pub(super) variables: Vec<OsString>,
}

impl Replaced {
    /// Returns the note's variables, where those that only cargo was to see are as the user had them.
    pub(super) fn restore_variables(&self, note: &Note) -> HashMap<OsString, OsString> {
        let mut variables: HashMap<_, _> = note.variables.iter().cloned().collect();
        for name in &self.variables {
            variables.remove(name);
            variables.extend(std::env::var_os(name).map(|value| (name.clone(), value)));
        }
        variables
    }

    /// Returns the program and its arguments, with the user's runner in place of this program.
    ///
    /// The `--quiet` that `cargo -q` adds is left out, since it asks for dots, which do not name the tests.
    pub(super) fn restore_words(&self, note: &Note) -> Vec<OsString> {
        if note.is_rustdoc {
            return self.rustdoc_words(&note.words);
        }
        let words = note.words.iter().filter(|word| *word != "--quiet");
        self.runner.iter().chain(words).cloned().collect()
    }

    fn rustdoc_words(&self, arguments: &[OsString]) -> Vec<OsString> {
        let mut words = vec![self.rustdoc.clone()];
        let mut arguments = arguments.iter().peekable();
        while let Some(word) = arguments.next() {
            match word.to_str() {
                Some(flag @ ("--test-runtool" | "--runtool")) => {
                    arguments.next();
                    if let Some((program, rest)) = self.runner.split_first() {
                        words.extend([word.clone(), program.clone()]);
                        for argument in rest {
                            words.extend([format!("{flag}-arg").into(), argument.clone()]);
                        }
                    }
                }
                Some("--test-runtool-arg" | "--runtool-arg") => _ = arguments.next(),
                // cargo would turn these messages into text.
                Some("--error-format") => _ = arguments.next(),
                Some(flag)
                    if flag.starts_with("--error-format=") || flag.starts_with("--json=") => {}
                Some("--test-args") if arguments.next_if(|it| *it == "--quiet").is_some() => {}
                _ => words.push(word.clone()),
            }
        }
        words
    }
}
