//! Bits of messages that every part of the harness words alike.

/// "1 test", "2 tests".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The words as a command that can be pasted into a POSIX shell.
pub(crate) fn shell_command(words: &[String]) -> String {
    let quote = |word: &String| {
        let is_plain =
            |character: char| character.is_alphanumeric() || "_-+=:,./@".contains(character);
        if !word.is_empty() && word.chars().all(is_plain) {
            word.clone()
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}
