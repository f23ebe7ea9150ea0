//! The tree, on a real pseudo-terminal.

use std::fs::File;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::ptr::null_mut;

use crate::support::{Cmd, Remembered, fixture};

const ERASE: &str = "\r\x1b[K";

/// All that the command writes to a terminal of this width. `watch` sees it grow.
fn on_terminal(mut command: Cmd, columns: u16, mut watch: impl FnMut(&str, &Cmd)) -> String {
    let mut size = libc::winsize {
        ws_row: 50,
        ws_col: columns,
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: The pointers are valid, and the two new descriptors are ours to own.
    let (mut ours, theirs) = unsafe {
        assert_eq!(
            libc::openpty(
                &mut ours,
                &mut theirs,
                null_mut(),
                null_mut(),
                &raw mut size
            ),
            0
        );
        for descriptor in [ours, theirs] {
            libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
        }
        (File::from_raw_fd(ours), OwnedFd::from_raw_fd(theirs))
    };
    let mut child = command
        .command
        .env("TERM", "xterm")
        .stdout(theirs)
        .spawn()
        .unwrap();
    let mut bytes = Vec::new();
    let mut text = String::new();
    while !text.contains("finished in") {
        let mut buffer = [0; 4096];
        let count = ours.read(&mut buffer).unwrap();
        bytes.extend(&buffer[..count]);
        text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
        watch(&text, &command);
    }
    child.wait().unwrap();
    text
}

/// The lines as they stay on the screen.
fn screen(text: &str) -> Vec<&str> {
    text.split('\n')
        .map(|line| line.rsplit(ERASE).next().unwrap())
        .collect()
}

#[test]
fn the_tree_nests_display_names_and_aligns_times_by_width() {
    let text = on_terminal(
        fixture!("mixed", "passes Report --skip awkward").env("NO_COLOR", "1"),
        100,
        |_, _| {},
    );
    let lines = &screen(&text)[2..12];
    let names: Vec<&str> = lines
        .iter()
        .map(|line| line[..line.char_indices().nth(12).map_or(line.len(), |(at, _)| at)].trim_end())
        .collect();
    let expected = [
        "✓ passes",
        "报告 <&\"'>",
        "  ✓ 插入数据",
        "  ✓ twin",
        "  ✓ twin",
        "  ○ skips",
        "  Further in",
        "    each",
        "      ✓ \"a\"",
        "      ✓ \"b\"",
    ];
    assert_eq!(names, expected, "{text}");
    let width = |line: &str| {
        line.chars()
            .map(|c| if c > '\u{3000}' { 2 } else { 1 })
            .sum::<usize>()
    };
    let widths: Vec<usize> = lines
        .iter()
        .filter(|line| line.contains('✓'))
        .map(|line| width(line))
        .collect();
    assert!(widths.iter().all(|&width| width == widths[0]), "{text}");
    assert!(!text.replace(ERASE, "").contains('\x1b'));
}

#[test]
fn the_tree_has_colours_unless_told_otherwise() {
    assert!(
        on_terminal(fixture!("mixed", "errs"), 100, |_, _| {}).contains("\x1b[31m✗\x1b[0m errs")
    );
    assert!(
        on_terminal(fixture!("mixed", "errs --color never"), 100, |_, _| {}).contains("✗ errs")
    );
    assert!(
        on_terminal(fixture!("mixed", "errs --format pretty"), 100, |_, _| {})
            .contains("test errs ... ")
    );
}

#[test]
fn the_live_line_names_what_runs_fits_the_width_and_goes_away() {
    let command = fixture!("lifecycle", "Outer::one three --timeout 100s")
        .env("WAIT", "three")
        .env("NO_COLOR", "1");
    let live = format!("{ERASE}[1/2] Outer::Fresh::thr");
    let text = on_terminal(command, 24, |text, command| {
        if text.contains(&live) {
            File::create(command.command.get_current_dir().unwrap().join("go")).unwrap();
        }
    });
    assert!(
        text.contains(&format!("{live}{ERASE}")) && text.contains("test result: ok"),
        "{text:?}"
    );
    assert!(
        screen(&text).iter().all(|line| !line.contains("/2]")),
        "{text:?}"
    );
}

#[test]
fn a_test_that_passed_last_time_is_marked_as_newly_failed() {
    let target = Remembered::after("one");
    let command = target.command("one two").env("FAIL", "one,two");
    let text = on_terminal(command.env("NO_COLOR", "1"), 100, |_, _| {});
    let lines = screen(&text);
    let marked: Vec<_> = lines.iter().filter(|it| it.contains("newly")).collect();
    assert!(
        matches!(*marked, [line] if line.starts_with("✗ two") && line.ends_with("  newly failed")),
        "{text}"
    );
}

#[test]
fn the_live_line_shows_the_time_left_once_there_is_a_history() {
    let target = Remembered::new();
    let run = || {
        let command = target.command("Fresh").env("SLOW", "d,e,f");
        on_terminal(command.env("NO_COLOR", "1"), 100, |_, _| {})
    };
    let (first, second) = (run(), run());
    assert!(first.contains("/3] ") && !first.contains("left"), "{first}");
    assert!(second.contains("s left] Fresh::"), "{second}");
}
