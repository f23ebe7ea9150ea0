//! Which file a report goes to, and whom it shares that with.

use std::collections::HashSet;
use std::fs;

use tempfile::TempDir;

use crate::support::{Scratch, fixture};

#[test]
#[cfg(unix)]
fn the_binaries_of_one_cargo_command_share_a_file_and_the_next_starts_it_anew() {
    let second = r#"procession::main!();
        #[procession::test]
        fn second() {
            if std::env::var_os("KILL").is_some() {
                let supervisor = std::os::unix::process::parent_id().to_string();
                let script = ["-c", "kill -9 $0", &supervisor];
                std::process::Command::new("sh").args(script).status().unwrap();
            }
        }"#;
    let sources = [
        (
            "a",
            r#"procession::main!(); #[procession::test] fn first() { panic!("\n</testsuites>\n") }"#,
        ),
        ("b", second),
        (
            "c",
            "procession::main!(); #[procession::test] fn third() {}",
        ),
    ];
    let scratch = Scratch::new("onefile", 2024, &sources);
    let cases = |arguments: &str, (name, value): (&str, &str)| {
        let command = scratch.cargo("test --no-fail-fast").words(arguments);
        command
            .env("PROCESSION_JUNIT", "all.xml")
            .env(name, value)
            .run();
        let text = fs::read_to_string(scratch.path().join("all.xml")).unwrap();
        let xml = roxmltree::Document::parse(&text).unwrap();
        let all = |tag| xml.descendants().filter(move |it| it.has_tag_name(tag));
        for (total, tag) in [("tests", "testcase"), ("failures", "failure")] {
            let count = all(tag).count().to_string();
            assert_eq!(xml.root_element().attribute(total), Some(&*count));
        }
        let names = all("testcase").map(|case| {
            let has_failed = case.children().any(|it| it.has_tag_name("failure"));
            case.attribute("name").unwrap().to_owned() + if has_failed { "!" } else { "" }
        });
        names.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(cases("", ("NOTHING", "")), "first! second third");
    assert_eq!(cases("--test c", ("NOTHING", "")), "third");
    assert_eq!(cases("", ("KILL", "1")), "first! [process]! third");
    assert_eq!(
        cases("-- first", ("PROCESSION_DENY", "empty")),
        "first! [process]! [process]!"
    );
    assert_eq!(
        cases("--test c", ("PROCESSION_ORDER", "nonsense")),
        "[process]!"
    );
}

#[test]
fn units_get_a_file_each_though_their_names_are_long_or_differ_only_in_case() {
    for stem in ["report".to_owned(), "é".repeat(120)] {
        let folder = TempDir::new().unwrap();
        for unit in ["till", "Till", "plain", "till"] {
            (fixture!("aftermath", "--exact")
                .arg(unit)
                .env("NEXTEST", "1"))
            .env(
                "PROCESSION_JUNIT",
                folder.path().join(format!("{stem}.xml")),
            )
            .run()
            .exits(0);
        }
        let files = fs::read_dir(folder.path()).unwrap();
        let names = files.map(|it| it.unwrap().file_name().to_string_lossy().to_lowercase());
        let names: HashSet<String> = names.collect();
        assert_eq!(names.len(), 3, "{names:?}");
        assert!(stem != "report" || names.contains("report.e2e.aftermath.plain.xml"));
    }
}
