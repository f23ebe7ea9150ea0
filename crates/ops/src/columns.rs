//! Draws a trace, with one column for each actor.

use std::collections::HashSet;
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::counted;
use procession_base::phrase::one_line;

/// An actor and its step.
pub(crate) type TraceEvent = (String, String);

/// The most events that a failure shows.
const WINDOW: usize = 60;

/// The events around the `marked` one, or else the latest.
pub(crate) fn draw(events: &[TraceEvent], marked: Option<usize>) -> String {
    let latest_start = events.len().saturating_sub(WINDOW);
    let start = marked.map_or(latest_start, |at| {
        at.saturating_sub(WINDOW / 2).min(latest_start)
    });
    draw_rows(events, start..start + WINDOW, marked)
}

pub(crate) fn draw_rows(
    events: &[TraceEvent],
    rows: Range<usize>,
    marked: Option<usize>,
) -> String {
    if events.is_empty() {
        return "(no events)".into();
    }
    let (start, end) = (rows.start, rows.end.min(events.len()));
    let shown = &events[start..end];
    let actors = actors(shown);
    let heads: Vec<_> = actors.iter().map(|actor| one_line(actor)).collect();
    let mut widths: Vec<_> = heads.iter().map(|head| head.width()).collect();
    let mut cells = Vec::new();
    for (actor, step) in shown {
        let column = actors.iter().take_while(|&other| other != actor).count();
        let step = one_line(step);
        widths[column] = widths[column].max(step.width());
        cells.push((column, step));
    }

    let digits = end.to_string().len();
    let line = |mark: &str, number: &str, cell: &dyn Fn(usize) -> String| {
        let mut line = format!("{mark} {number:>digits$}");
        for (column, width) in widths.iter().enumerate() {
            let text = cell(column);
            line += &format!(" | {text}{}", " ".repeat(width - text.width()));
        }
        line
    };
    let mut lines = vec![line(" ", "#", &|column| heads[column].to_string())];
    if start > 0 {
        lines.push(format!("  ({})", counted(start, "earlier event")));
    }
    for (at, (own, step)) in (start..).zip(&cells) {
        let cell = |column| if column == *own { step } else { "" }.to_owned();
        let number = (at + 1).to_string();
        lines.push(if marked == Some(at) {
            line(">", &number, &cell) + "  <-- here"
        } else {
            line(" ", &number, &cell)
        });
    }
    if end < events.len() {
        lines.push(format!(
            "  ({})",
            counted(events.len() - end, "later event")
        ));
    }
    let lines: Vec<_> = lines.iter().map(|line| line.trim_end()).collect();
    lines.join("\n")
}

/// In order of appearance.
pub(crate) fn actors(events: &[TraceEvent]) -> Vec<&str> {
    distinct(&mut events.iter().map(|event| &*event.0))
}

pub(crate) fn distinct<'a>(names: &mut dyn Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    names.filter(|&name| seen.insert(name)).collect()
}
