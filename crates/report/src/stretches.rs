//! Keeps most of a test's output away from the escapers, which take 100 ns a byte unoptimised.

/// Cuts a text into pairs: a stretch that neither JSON nor XML escapes, and the stretch that follows it.
pub(super) fn plain_and_other(mut text: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (plain, rest) = text.split_at(stretch(text.as_bytes(), true));
        let other;
        (other, text) = rest.split_at(stretch(rest.as_bytes(), false));
        (plain.len() + other.len() > 0).then_some((plain, other))
    })
}

fn stretch(bytes: &[u8], of_plain: bool) -> usize {
    let is_other =
        |byte: &u8| matches!(byte, ..b' ' | b'"' | b'&' | b'<' | b'>' | b'\\' | b'\x7f'..);
    (bytes.iter().position(|byte| is_other(byte) == of_plain)).unwrap_or(bytes.len())
}

#[cfg(test)]
mod tests {
    use super::plain_and_other;
    use procession_base::testing::Chance;

    #[test]
    fn the_runs_make_up_the_text_and_the_plain_ones_are_just_its_letters() {
        let letters = ["a", " ", "~", "'"];
        let others = ["\"", "\\", "&", "<", ">", "\n", "\0", "é", "\u{ffff}"];
        for seed in 0..1000 {
            let text = Chance::new(seed).text(&[&letters[..], &others].concat(), 8);
            let joined = plain_and_other(&text).flat_map(<[&str; 2]>::from);
            assert_eq!(joined.collect::<String>(), text);
            let plain: String = plain_and_other(&text).map(|it| it.0).collect();
            assert_eq!(plain, text.replace(|it| !letters.concat().contains(it), ""));
        }
    }
}
