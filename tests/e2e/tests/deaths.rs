//! Ways to die × places × hosts × retries: the run is red, the culprit is named, the report is whole.

use std::sync::Mutex;
use std::time::Duration;

use crate::support::{Output, fixture};

#[cfg(windows)]
const WAYS: [&str; 5] = ["panic", "exit", "_exit", "abort", "sigsegv"];
#[cfg(unix)]
const WAYS: [&str; 9] = [
    "panic", "exit", "_exit", "abort", "sigterm", "sigsegv", "exec", "hang", "fork",
];

/// The place, the result that bears the failure, and the words that name the culprit.
const PLACES: &[(&str, &str, &str)] = &[
    (
        "constructor",
        "Doomed::first",
        "the constructor `new` of Doomed",
    ),
    (
        "before_all",
        "Doomed::first",
        "before_all `before_all` of Doomed",
    ),
    (
        "before_each",
        "Doomed::dies",
        "before_each `before_each` of Doomed",
    ),
    ("test", "Doomed::dies", ""),
    ("interceptor", "Doomed::dies", "an interceptor"),
    (
        "after_each",
        "Doomed::dies",
        "after_each `after_each` of Doomed",
    ),
    (
        "after_all",
        "Doomed::[after_all]",
        "after_all `after_all` of Doomed",
    ),
    ("drop", "Doomed::[drop]", "the Drop of Doomed"),
    ("setup", "[setup]", "the setup `prepare`"),
    ("guard", "[teardown]", "the guard of the setup `prepare`"),
    (
        "fixture",
        "Doomed::first",
        "the constructor `start` of Server",
    ),
    (
        "thread",
        "[process]",
        "the process of the setups and `run` fixtures",
    ),
    ("cases", "", "listed"),
    ("class_cases", "", "Listed"),
    ("orderer", "", "an orderer"),
];

fn run(way: &str, place: &str, host: &str, retries: u32) -> Output {
    let is_outside_tests = [
        "setup",
        "guard",
        "fixture",
        "thread",
        "cases",
        "class_cases",
        "orderer",
    ]
    .contains(&place);
    let mut command = if is_outside_tests {
        fixture!("mortal_at_start")
    } else {
        fixture!("mortal")
    };
    command = match host {
        "nextest" => command.env("NEXTEST", "1").words("--nocapture"),
        flag => command.words(flag),
    };
    if way == "hang" {
        command = command.words("--timeout 2s");
    }
    let running = command
        .words(format!(
            "--exact Doomed --retries {retries} --junit reports/"
        ))
        .env("DIE_BY", way)
        .env("DIE_IN", place)
        .start();
    if way == "hang" && is_outside_tests {
        // No timeout covers these, so it takes whoever started the run to end it.
        running.wait_for("hanging");
        running.signal(libc::SIGTERM);
    }
    let start = std::time::Instant::now();
    let mut running = running;
    while running.is_running() {
        assert!(start.elapsed() < Duration::from_secs(60), "it does not end");
        std::thread::sleep(Duration::from_millis(5));
    }
    running.finish()
}

fn check(way: &str, (place, bearer, culprit): (&str, &str, &str), host: &str, retries: u32) {
    let output = run(way, place, host, retries);
    assert!(matches!(output.code, Some(2 | 101 | 143)), "{output}");
    let reports = std::fs::read_dir(output.path("reports"));
    let mut reports = reports.into_iter().flatten();
    if bearer.is_empty() {
        // There is no plan, and so nothing to report on.
        assert!(
            output.stderr.contains(culprit) && reports.next().is_none(),
            "{output}"
        );
        return;
    }
    // After SIGTERM no test starts that could bear the failure of its fixture.
    let bearer = if (way, place) == ("hang", "fixture") {
        "[setup]"
    } else {
        bearer
    };
    assert!(output.results().contains(&(bearer, "FAILED")), "{output}");
    assert!(output.section(bearer).contains(culprit), "{output}");
    let tests = output.ids().into_iter().filter(|id| !id.contains('['));
    assert!(
        tests.eq(["Doomed::first", "Doomed::dies", "Doomed::last"]),
        "{output}"
    );
    assert_eq!(
        output.stdout.matches("test result: FAILED").count(),
        1,
        "{output}"
    );
    let xml = std::fs::read_to_string(reports.next().unwrap().unwrap().path()).unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let count = |tag| xml.descendants().filter(|it| it.has_tag_name(tag)).count();
    let failed = output.results().into_iter().filter(|it| it.1 == "FAILED");
    // An interrupted run has one failed case more.
    let extra = usize::from(output.code == Some(143));
    assert_eq!(count("failure"), failed.count() + extra, "{output}");
    assert_eq!(
        count("testcase"),
        output.results().len() + extra,
        "{output}"
    );
}

#[test]
fn no_way_to_die_is_green_nameless_or_half_reported() {
    let mut rows = Vec::new();
    for way in WAYS {
        for &place in PLACES {
            for host in ["", "--nocapture", "nextest"] {
                rows.extend([0, 1].map(|retries| (way, place, host, retries)));
            }
        }
    }
    // A thread that panics or hangs ends only itself.
    rows.retain(|(way, place, ..)| place.0 != "thread" || !["panic", "hang"].contains(way));
    // Those that hang only wait, so they all go at once, beside the rest.
    let (hanging, quick): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row.0 == "hang");
    let wrong = Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for rows in hanging.chunks(1).chain(quick.chunks(quick.len() / 2)) {
            scope.spawn(|| {
                for &(way, place, host, retries) in &*rows {
                    if std::panic::catch_unwind(|| check(way, place, host, retries)).is_err() {
                        wrong.lock().unwrap().push((way, place.0, host, retries));
                    }
                }
            });
        }
    });
    assert_eq!(wrong.into_inner().unwrap(), []);
}
