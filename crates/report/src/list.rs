//! `--list`.

use procession_base::phrase::counted;
use procession_os::exit;

use crate::json_object::Object;
use crate::{Catalogue, EntryKind, Format, Out, Seed};

/// Says on standard error what a run would say before its first test.
pub fn preamble(notes: &[String], seed: Option<&Seed>) {
    for note in notes {
        exit::say(format_args!("note: {note}"));
    }
    seed.iter().for_each(|seed| exit::say(seed.line()));
}

/// Prints the tests, and returns whether the list was delivered.
pub fn tests(catalogue: &Catalogue, format: Format, mut out: Out) -> bool {
    let ids = catalogue.tests.iter().map(|test| &*test.id);
    match format {
        Format::Json => discovery(catalogue, &mut out.text),
        Format::Terse => lines(ids, &mut out.text),
        _ => {
            let count = ids.len();
            lines(ids, &mut out.text);
            let gap = if count == 0 { "" } else { "\n" };
            out.text += &format!("{gap}{}, 0 benchmarks\n", counted(count, "test"));
        }
    }
    out.flush()
}

/// Prints any names as those of tests, and returns whether the list was delivered.
pub fn names(names: &[String], mut out: Out) -> bool {
    lines(names.iter().map(String::as_str), &mut out.text);
    out.flush()
}

fn lines<'a>(names: impl Iterator<Item = &'a str>, out: &mut String) {
    for name in names {
        out.push_str(name);
        out.push_str(": test\n");
    }
}

fn discovery(catalogue: &Catalogue, out: &mut String) {
    let mut ignored = 0;
    Object::new("suite", out).text("event", "discovery");
    for test in &catalogue.tests {
        let place = &test.place;
        let ignore = match &test.kind {
            EntryKind::Test { ignore, .. } => ignore.as_deref(),
            _ => None,
        };
        ignored += usize::from(ignore.is_some());
        Object::new("test", out)
            .text("event", "discovered")
            .text("name", &test.id)
            .plain("ignore", ignore.is_some())
            .text("ignore_message", ignore.unwrap_or(""))
            .text("source_path", &place.file)
            .plain("start_line", place.line)
            .plain("start_col", place.column)
            .plain("end_line", place.line)
            .plain("end_col", place.column as usize + test.name.chars().count());
    }
    Object::new("suite", out)
        .text("event", "completed")
        .plain("tests", catalogue.tests.len())
        .plain("benchmarks", 0)
        .plain("total", catalogue.tests.len())
        .plain("ignored", ignored);
}
