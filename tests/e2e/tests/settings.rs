//! Flags, variables and `harness.toml`, right and wrong.

use crate::support::{Cmd, fixture};

fn plain() -> Cmd {
    fixture!("ordering", "Plain --exact")
}

const SOURCE: &str = "e:ok a:ok d:ok c:ok b:ok";
const ASCENDING: &str = "a:ok b:ok c:ok d:ok e:ok";
const DESCENDING: &str = "e:ok d:ok c:ok b:ok a:ok";
const SEED_7: &str = "c:ok e:ok b:ok d:ok a:ok";

#[test]
fn a_flag_outranks_a_variable_which_outranks_the_file() {
    let file = || plain().config("[order]\nmethods = \"method-name\"");
    file().run().gives(ASCENDING);
    file()
        .env("PROCESSION_ORDER", "descending")
        .run()
        .gives(DESCENDING);
    file()
        .env("PROCESSION_METHOD_ORDER", "descending")
        .words("--order source")
        .run()
        .gives(SOURCE);
    file().env("PROCESSION_ORDER", "").run().gives(ASCENDING);
    plain()
        .words("--method-order MethodName --order descending")
        .run()
        .gives(ASCENDING);
    plain()
        .file("other.toml", "order.default = 'METHOD_NAME'")
        .env("PROCESSION_CONFIG", "other.toml")
        .run()
        .gives(ASCENDING);
    plain()
        .env("PROCESSION_ORDER_SEED", "7")
        .run()
        .gives(SEED_7);
}

#[test]
fn the_number_of_workers_comes_from_all_three_and_our_variable_outranks_libtests() {
    // The first of these tests waits for the second, so they pass only on two workers.
    let file = |workers: usize| {
        fixture!("parallel", "meets").config(format!("[run]\ntest-threads = {workers}"))
    };
    file(2).run().exits(0);
    file(1)
        .words("--timeout 500ms")
        .run()
        .exits(101)
        .says("timed out");
    file(1).env("RUST_TEST_THREADS", "2").run().exits(0);
    file(1)
        .env("RUST_TEST_THREADS", "1")
        .env("PROCESSION_TEST_THREADS", "2")
        .run()
        .exits(0);
    file(1)
        .env("PROCESSION_TEST_THREADS", "1")
        .words("--test-threads 2")
        .run()
        .exits(0);
}

#[test]
fn a_bad_number_of_workers_is_refused_even_if_a_flag_overrides_it() {
    let overridden = || plain().words("--test-threads 1");
    overridden()
        .config("[run]\ntest-threads = 0")
        .run()
        .exits(2)
        .says("harness.toml:2: this must be at least 1");
    overridden()
        .env("PROCESSION_TEST_THREADS", "many")
        .run()
        .exits(2)
        .says("PROCESSION_TEST_THREADS: \"many\" is no count");
}

#[test]
fn params_come_from_all_three() {
    let file = || fixture!("mixed", "reads").config("[params]\ndb-url = 'file'\nsize = 3");
    file().run().called(r#"Some("file") Some("3")"#);
    file()
        .env("PROCESSION_PARAM_DB_URL", "variable")
        .run()
        .called(r#"Some("variable") Some("3")"#);
    file()
        .env("PROCESSION_PARAM_DB_URL", "variable")
        .words("--param db-url=a=b --param size=")
        .run()
        .called(r#"Some("a=b") Some("")"#);
    fixture!("mixed", "reads").run().called("None None");
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_the_nearest_spelling() {
    let cases = [
        (
            "[order]\nmethods = \"methd-name\"",
            "harness.toml:2: no orderer is called \"methd-name\"\n  did you mean \"method-name\"?",
        ),
        (
            "[order]\n\nsed = 1",
            "harness.toml:3: [order] has no key \"sed\"\n  did you mean \"seed\"?",
        ),
        (
            "[ordre]\nseed = 1",
            "harness.toml:1: no table is called \"ordre\"\n  did you mean \"order\"?",
        ),
        ("seed = 1", "did you mean \"seed\" under [order]?"),
        (
            "[order]\ntimeout = '1s'",
            "did you mean \"timeout\" under [run]?",
        ),
        ("order = 'random'", "harness.toml:1: `order` is a table"),
        (
            "[order]\ndefault = 3",
            "harness.toml:2: `default` must be a string in quotes, and this is an integer",
        ),
        (
            "[order]\nseed = 2026-01-01",
            "harness.toml:2: `seed` must be an integer, and this is a date",
        ),
        (
            "[order]\nseed = 'abc'",
            "harness.toml:2: \"abc\" is not a seed",
        ),
        (
            "[order]\nseed = 18446744073709551616",
            "harness.toml:2: \"18446744073709551616\" is not a seed",
        ),
        (
            "[run]\nfail-fast = 'yes'",
            "harness.toml:2: `fail-fast` must be true or false",
        ),
        (
            "[run]\nfail-fast = true\nfail_fast = false",
            "harness.toml:3: `fail-fast` is given twice",
        ),
        ("[run]\nretries = -1", "harness.toml:2: \"-1\" is no count"),
        (
            "[run]\ntimeout = '30'",
            "harness.toml:2: \"30\": a timeout is a number and a unit",
        ),
        ("[run]\nformat = 'prety'", "did you mean \"pretty\"?"),
        ("[params]\na = [1]", "harness.toml:2: `a` is a list"),
        (
            "```toml\n[run]\n```",
            "harness.toml:1: this line has a backtick",
        ),
        (
            "[run]\nretries\u{a0}= 1",
            "harness.toml:2: this line has a no-break space (U+00A0)",
        ),
        (
            "[run]\ntimeout = “1s”",
            "harness.toml:2: this line has a typographic quotation mark",
        ),
        (
            "[run]\ntags = '\u{a0}' x",
            "harness.toml:2: this is not valid TOML",
        ),
        (
            "[run]\nretries = 'one'",
            "harness.toml:2: \"one\" is no count",
        ),
        ("# fine\n[order\n", "harness.toml:2: this is not valid TOML"),
    ];
    for (file, message) in cases {
        // An overriding flag must not hide a mistake in the file.
        plain()
            .config(file)
            .words("--order source")
            .run()
            .exits(2)
            .called("")
            .says(message);
    }
    plain()
        .words("--config missing.toml")
        .run()
        .exits(2)
        .says("missing.toml: cannot read this file");
}

#[test]
fn a_bad_flag_or_variable_is_refused_by_name() {
    let cases = [
        ("--order-sed 1", "'--order-seed'"),
        (
            "--order randm",
            "--order: no orderer is called \"randm\"\n  did you mean \"random\"?",
        ),
        ("--order-seed x", "--order-seed: \"x\" is not a seed"),
        (
            "--test-threads 0",
            "--test-threads: this must be at least 1",
        ),
        ("--timeout 0s", "a timeout of zero"),
        ("--param size", "write KEY=VALUE"),
        ("--order-check --order-bisect", "give one"),
    ];
    for (flags, message) in cases {
        plain().words(flags).run().exits(2).called("").says(message);
    }
    plain()
        .env("PROCESSION_FAIL_FAST", "maybe")
        .run()
        .exits(2)
        .says("PROCESSION_FAIL_FAST: \"maybe\" is neither on nor off");
    plain()
        .env("RUST_TEST_THREADS", "many")
        .run()
        .exits(2)
        .says("RUST_TEST_THREADS: ");
    plain()
        .env("PROCESSION_ORDER_SED", "1")
        .run()
        .exits(0)
        .says("did you mean PROCESSION_ORDER_SEED?");
}

#[test]
fn the_file_is_read_as_editors_and_shells_save_it() {
    let clean = "# 顺序\n[order]\ndefault = \"random\"\nseed = 7\n[run]\nfail-fast = false\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let forms = [
        clean.into(),
        marked.clone().into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        clean
            .replace("random", "Random")
            .replace("fail-fast", "fail_fast")
            .replace("= 7", "= \"7\"")
            .into_bytes(),
    ];
    for form in forms {
        plain().config(form).run().exits(0).gives(SEED_7);
    }
    plain()
        .config(b"[order]\n# caf\xe9\n")
        .run()
        .exits(2)
        .says("harness.toml:2: this is neither UTF-8 nor UTF-16");
}

#[test]
fn every_seed_that_is_printed_can_be_put_in_the_file() {
    let by_flag = plain()
        .words("--order-seed -2")
        .run()
        .says("--order-seed 18446744073709551614");
    for seed in ["18446744073709551614", "'18446744073709551614'", "-2"] {
        let by_file = plain()
            .config(format!("[order]\ndefault = 'random'\nseed = {seed}"))
            .run()
            .says("--order-seed 18446744073709551614");
        assert_eq!(by_file.ids(), by_flag.ids());
    }
}

#[test]
fn a_huge_or_deep_file_is_refused() {
    plain()
        .config("#".repeat((1 << 20) + 1))
        .run()
        .exits(2)
        .says("larger than the limit of 1 MiB");
    plain()
        .words("--config /dev/zero")
        .run()
        .exits(2)
        .says("larger than the limit");
    for deep in [
        format!("a = {}", "[".repeat(100_000)),
        format!("a{} = 1", ".a".repeat(100_000)),
    ] {
        plain()
            .config(deep)
            .run()
            .exits(2)
            .says("harness.toml:1: this is nested deeper than the limit of 80 levels");
    }
}

#[test]
fn a_number_or_a_switch_may_be_in_quotes() {
    fixture!("released", "warms_up --param first-item=tea")
        .config("[run]\nretries = \"1\"\nfail-fast = 'True'")
        .run()
        .exits(0);
}

#[test]
fn every_flag_has_a_task_in_the_help() {
    plain()
        .words("--help")
        .run()
        .exits(0)
        .says("Set their order:\n")
        .says("Options:\n  -h, --help  Print help\n\nChoose tests:");
}
