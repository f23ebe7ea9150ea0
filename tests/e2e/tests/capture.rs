//! Output of every kind, and tests that meddle with the process.

use std::process::Stdio;

use crate::support::fixture;

#[test]
#[cfg(unix)]
fn all_that_a_test_prints_is_charged_to_it_in_order() {
    let output = fixture!("hostile", "every_way next --show-output --test-threads 1")
        .run()
        .exits(0);
    assert_eq!(
        output.section("prints::every_way"),
        "from println\nfrom eprintln\nfrom a thread\nfrom C, from a child\nunfinished\n"
    );
    assert_eq!(output.section("prints::next"), "only this\n");
    assert_eq!(output.stderr, "");
}

#[test]
fn bytes_that_are_no_text_or_imitate_results_harm_nothing() {
    let output = fixture!("hostile", "garbage flood --test-threads 1")
        .run()
        .exits(101)
        .gives("garbage:FAILED flood:ok");
    assert_eq!(
        output
            .says("\n test fake ... ok\n")
            .stdout
            .matches("\ntest result:")
            .count(),
        1
    );
    assert_eq!(
        fixture!("hostile", "garbage --format json")
            .run()
            .json()
            .len(),
        4
    );
}

#[test]
fn huge_output_keeps_its_head_and_tail_and_says_what_was_cut() {
    let output = fixture!("hostile", "flood --show-output").run().exits(0);
    let section = output.section("prints::flood");
    let cut = 20_000 * 1024 + 18 - 512 * 1024;
    assert!(section.starts_with("the head\n") && section.ends_with("the tail\n"));
    assert!(
        section.contains(&format!("[{cut} bytes of output were cut")) && section.len() < 513 * 1024
    );
}

#[test]
#[cfg(unix)]
fn meddling_tests_neither_hang_nor_mislead_the_run() {
    let mut command = fixture!("hostile", "meddles --test-threads 1 --junit out.xml");
    // Left open, so that reading it would block.
    let (input, _open) = std::io::pipe().unwrap();
    command.command.stdin(Stdio::from(input));
    let output = command.run().exits(0).says("7 passed").called("once");
    assert!(output.read("out.xml").contains("tests=\"7\""));
}

#[test]
#[cfg(unix)]
fn in_process_a_test_may_change_directory_too() {
    let output = fixture!(
        "hostile",
        "directory home itself forks --nocapture --junit out.xml"
    )
    .run()
    .exits(0)
    .says("4 passed");
    assert!(output.read("out.xml").contains("tests=\"4\""));
}
