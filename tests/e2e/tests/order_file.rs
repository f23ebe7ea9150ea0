//! `--order-file`.

use crate::support::{Cmd, fixture};

fn with(content: impl AsRef<[u8]>) -> Cmd {
    fixture!("ordering", "--order-file order.txt").file("order.txt", content)
}

#[test]
fn exactly_those_ids_run_in_that_order_however_the_file_was_saved() {
    let clean = "# 顺序\nGaps::last\n\n  Gaps::first  # why not\nfree_a: test\nSuite::Setup::runs\nSuite::own";
    let marked = format!("\u{feff}{}\r\n", clean.replace('\n', "\r\n"));
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for form in [
        clean.into(),
        clean.replace('\n', "\r").into_bytes(),
        marked.into_bytes(),
        utf16,
    ] {
        with(form)
            .run()
            .exits(0)
            .called("Gaps::last, Gaps::first, free_a, Suite::Setup::runs, Suite::own");
    }
    with(clean)
        .words("--skip Gaps")
        .run()
        .called("free_a, Suite::Setup::runs, Suite::own");
}

#[test]
fn naming_a_test_runs_it_and_adds_nothing() {
    let command = fixture!("scenarios", "--order-file order.txt").file(
        "order.txt",
        "Steps::third\nBlocked::shelved\nBlocked::by_hand\nlisted::case_1",
    );
    command
        .run()
        .exits(0)
        .gives("third:ok shelved:ok by_hand:ok case_1:ok");
}

#[test]
fn a_bad_order_is_refused_with_its_line() {
    let cases = [
        (
            "free_a\nPlian::a",
            "order.txt:2: no test has the id \"Plian::a\"\n  did you mean \"Plain::a\"?",
        ),
        ("Plain", "list the tests in it one by one"),
        (
            "free_a\n\nfree_a",
            "order.txt:3: free_a is repeated from line 1",
        ),
        ("# nothing\n", "order.txt:1: this order file is empty"),
        (
            "Plain::a\nfree_a\nPlain::b",
            "order.txt:3: this splits the class Plain, which ended on line 1",
        ),
        (
            "Suite::Setup::runs\nPlain::a\nSuite::AppFlow::runs",
            "order.txt:3: this splits the class Suite",
        ),
    ];
    for (content, message) in cases {
        with(content).run().exits(2).called("").says(message);
    }
    fixture!("ordering", "--order-file /dev/zero")
        .run()
        .exits(2)
        .says("larger than the limit of 64 MiB");
}
