//! Durations as users write and read them.

use std::time::Duration;

/// Reads `250ms`, `1.5s`, `2m` or `1h`. It is `const`, so that an attribute's timeout is checked
/// at compile time by the parser that reads the flag.
pub const fn parse(text: &str) -> Result<Duration, &'static str> {
    const FORM: &str = "a timeout is a number and a unit (ms, s, m or h), such as \"1.5s\"";
    const MOST_DIGITS: u32 = 24;
    let mut rest = text.as_bytes().trim_ascii();
    let (mut number, mut scale, mut digits, mut past_point) = (0_u128, 1_u128, 0, false);
    loop {
        rest = match rest {
            [digit @ b'0'..=b'9', rest @ ..] if digits < MOST_DIGITS => {
                number = number * 10 + (*digit - b'0') as u128;
                scale *= if past_point { 10 } else { 1 };
                digits += 1;
                rest
            }
            [b'.', rest @ ..] if !past_point => {
                past_point = true;
                rest
            }
            _ => break,
        };
    }
    let nanoseconds_in_unit: u128 = match rest.trim_ascii() {
        _ if digits == 0 => return Err(FORM),
        [b'm' | b'M', b's' | b'S'] => 1_000_000,
        [b's' | b'S'] => 1_000_000_000,
        [b'm' | b'M'] => 60_000_000_000,
        [b'h' | b'H'] => 3_600_000_000_000,
        _ => return Err(FORM),
    };
    match number * nanoseconds_in_unit / scale {
        0 => Err("a timeout of zero would fail every test: give a longer one"),
        nanoseconds if nanoseconds > u64::MAX as u128 => Err("this timeout is too long to count"),
        nanoseconds => Ok(Duration::from_nanos(nanoseconds as u64)),
    }
}

/// Exactly this duration, in a form that [`parse`] reads.
pub fn exact(duration: Duration) -> String {
    let (whole, fraction, unit) = match (duration.as_secs(), duration.subsec_nanos()) {
        (0, nanos) => (u64::from(nanos / 1_000_000), nanos % 1_000_000 * 1000, "ms"),
        (seconds, nanos) => (seconds, nanos, "s"),
    };
    let number = format!("{whole}.{fraction:09}");
    format!(
        "{}{unit}",
        number.trim_end_matches('0').trim_end_matches('.')
    )
}

/// About this duration, for a person.
pub fn rounded(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds < 0.9995 => format!("{:.1}ms", seconds * 1e3),
        seconds => format!("{seconds:.2}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Chance, fuzz_rounds};

    #[test]
    fn units_fractions_and_case_are_read() {
        let forms = [
            ("250ms", 250),
            ("1.5s", 1500),
            (" 2 M", 120_000),
            ("1h", 3_600_000),
            (".5S", 500),
        ];
        for (text, milliseconds) in forms {
            let duration = Duration::from_millis(milliseconds);
            assert_eq!(parse(text), Ok(duration), "{text}");
            assert_eq!(parse(&exact(duration)), Ok(duration));
        }
    }

    #[test]
    fn any_text_is_refused_or_agrees_with_floating_point() {
        for seed in 0..fuzz_rounds() {
            let chance = &mut Chance::new(seed);
            let number = chance.text(&["0", "1", "9", "999999", "000000", ".", "-", "e", "٣"], 5);
            let (unit, seconds) =
                chance.pick(&[("ms", 1e-3), (" s", 1.0), ("M", 60.0), ("h", 3600.0)]);
            if let Ok(duration) = parse(&format!("{number}{unit}")) {
                let expected = number.parse::<f64>().unwrap() * seconds;
                assert!(
                    (duration.as_secs_f64() - expected).abs() <= 1e-9 + expected * 1e-12,
                    "{number}{unit}"
                );
                assert_eq!(parse(&exact(duration)), Ok(duration), "{number}{unit}");
            }
        }
    }

    #[test]
    fn the_exact_form_loses_no_digit() {
        for text in [
            "1.999999s",
            "10s",
            "100ms",
            "0.000001ms",
            "18446744073.709551615s",
        ] {
            assert_eq!(exact(parse(text).unwrap()), text);
        }
    }

    #[test]
    fn what_is_no_timeout_is_refused() {
        let huge = "9".repeat(40) + "s";
        for text in [
            "",
            "30",
            "s",
            ".s",
            "-1s",
            "0s",
            "1,5s",
            "1.2.3s",
            "1d",
            "999999999h",
            &huge,
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
