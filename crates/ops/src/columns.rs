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
    let mut widths = vec![0; actors.len()];
    for (actor, step) in shown {
        let column = actors.iter().take_while(|&other| other != actor).count();
        let width = one_line(actor).width().max(one_line(step).width());
        widths[column] = widths[column].max(width);
    }

    let digits = end.to_string().len();
    // Without an event, this draws the heads of the columns.
    let line = |mark: &str, number: &str, event: Option<&TraceEvent>| {
        let mut line = format!("{mark} {number:>digits$}");
        for (column, &head) in actors.iter().enumerate() {
            let cell = one_line(match event {
                None => head,
                Some((actor, step)) if actor == head => step,
                Some(_) => "",
            });
            line += &format!(" | {cell}{}", " ".repeat(widths[column] - cell.width()));
        }
        line
    };
    let mut drawing = line(" ", "#", None).trim_end().to_owned();
    if start > 0 {
        drawing += &format!("\n  ({})", counted(start, "earlier event"));
    }
    for (at, event) in (start..).zip(shown) {
        let number = (at + 1).to_string();
        drawing += &if marked == Some(at) {
            format!("\n{}  <-- here", line(">", &number, Some(event)))
        } else {
            format!("\n{}", line(" ", &number, Some(event)).trim_end())
        };
    }
    if end < events.len() {
        drawing += &format!("\n  ({})", counted(events.len() - end, "later event"));
    }
    drawing
}

/// In order of appearance.
pub(crate) fn actors(events: &[TraceEvent]) -> Vec<&str> {
    distinct(&mut events.iter().map(|event| &*event.0))
}

pub(crate) fn distinct<'a>(names: &mut dyn Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    names.filter(|&name| seen.insert(name)).collect()
}
