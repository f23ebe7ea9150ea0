//! Bits of messages that are worded alike everywhere.

use std::borrow::Cow;
use std::fmt::{Debug, Display};

/// "1 test", "2 tests".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A name or a reason that cannot break its line or steer the terminal.
pub fn one_line(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// As libtest words a returned error.
pub fn error_text(error: impl Debug) -> String {
    format!("Error: {error:?}")
}

/// The words as a command that can be pasted into a POSIX shell, or on Windows into PowerShell.
pub fn shell_command(words: &[String]) -> String {
    let quote = if cfg!(windows) {
        for_powershell
    } else {
        for_posix
    };
    let words: Vec<_> = words.iter().map(|word| quote(word)).collect();
    let command = words.join(" ");
    // PowerShell would take a quoted program for a string to print.
    if cfg!(windows) && command.starts_with('\'') {
        return format!("& {command}");
    }
    command
}

/// What goes before such a command to set a variable, whose value must need no quotes in a POSIX
/// shell. PowerShell keeps it until [`shell_unset`].
pub fn shell_set(name: &str, value: impl Display) -> String {
    if cfg!(windows) {
        format!("$env:{name}='{value}'; ")
    } else {
        format!("{name}={value} ")
    }
}

/// What goes after the command, if the variable must not reach the next.
pub fn shell_unset(name: &str) -> String {
    if cfg!(windows) {
        format!("; $env:{name}=$null")
    } else {
        String::new()
    }
}

fn is_plain(word: &str, signs: &str) -> bool {
    let is_fit = |character: char| character.is_alphanumeric() || signs.contains(character);
    !word.is_empty() && word.chars().all(is_fit)
}

fn for_posix(word: &str) -> String {
    if is_plain(word, "_-+=:,./@") {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

fn for_powershell(word: &str) -> String {
    // It cuts what looks like one of its own parameters at a dot or a colon.
    let is_cut = word.starts_with('-') && word.contains(['.', ':']);
    if is_plain(word, r"_-+=:./\") && !is_cut {
        return word.to_owned();
    }
    let mut quoted = String::from('\'');
    for character in word.chars() {
        // Typographic quotes end a string too.
        if matches!(character, '\'' | '\u{2018}'..='\u{201b}') {
            quoted.push(character);
        }
        quoted.push(character);
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    #[test]
    fn powershell_gets_quotes_where_it_would_read_a_word_otherwise() {
        for word in ["--", "--exact", "a::b", "size=3", r"C:\target\a.exe"] {
            assert_eq!(super::for_powershell(word), word);
        }
        for word in ["", "a b", "2,0,1", "@a", "$a", "a;b", "-a.b", "--skip=a::b"] {
            assert_eq!(super::for_powershell(word), format!("'{word}'"));
        }
        assert_eq!(super::for_powershell("it's ‘so’"), "'it''s ‘‘so’’'");
    }
}
