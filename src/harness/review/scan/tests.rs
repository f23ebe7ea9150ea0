use super::scan;

fn wrapped(files: &[&str]) -> Vec<String> {
    let files: Vec<&[u8]> = files.iter().map(|it| it.as_bytes()).collect();
    let found = scan(&files).into_iter().flat_map(|it| it.wrapped);
    found
        .map(|it| format!("{} {} {}", it.line, it.attribute, it.name))
        .collect()
}

const ODD: &str = r####"// #[tokio::test] fn comment() {}
/* /* #[tokio::test] fn block() {} */ #[rstest] fn nested() {} */
const A: (&str, char, char) = ("\" #[tokio::test] fn text() {}", '"', '\'');
const B: &str = r#"" #[tokio::test] fn raw() {} \"#;
fn é<'a>(_: &'a str) {}
#[procession::test] fn ours() {}
#[ignore = "]"] #[tokio::test(flavor = "multi_thread")]
/// Why.
pub(crate) async fn r#try() {}
#[rstest] #[case(1)] fn table(#[case] n: u8) {}
macro_rules! made { ($name:ident) => { #[::core::prelude::v1::test] fn $name() {} } }
use test_log::test;
#[test] fn imported() {}
use {a::{b, *}, c as d}; #[cfg_attr(a, b)] #[divan::bench] fn timed() {} #[bench] fn also_a_test() {}
"####;

#[test]
fn only_code_counts() {
    let expected = [
        "9 tokio::test r#try",
        "10 rstest table",
        "11 ::core::prelude::v1::test ",
        "13 test imported",
        "14 bench also_a_test",
    ];
    assert_eq!(wrapped(&[ODD]), expected);
}

#[test]
fn a_wrapper_is_known_however_it_is_imported() {
    for (import, attribute, is_wrapper) in [
        ("use tokio::{test, time};", "test", true),
        ("use tokio::{sync::{self, *}, test};", "test", true),
        ("use {procession::{skip}, tokio::test};", "test", true),
        ("pub use ::tokio::{ /* a */ test as wrap };", "wrap", true),
        ("use test_case::test_case as case;", "case", true),
        ("use rstest::rstest as test;", "test", true),
        ("use procession::{self, fixture::*, test};", "test", false),
        ("use {tokio::{time}, procession::test};", "test", false),
        ("use tokio::test as wrap;", "test", false),
        ("use tokio::main as wrap;", "wrap", false),
        ("fn user() -> impl use<> { House { test } }", "test", false),
    ] {
        let found = wrapped(&[&format!("{import} #[{attribute}] fn a() {{}}")]);
        let expected = is_wrapper.then(|| format!("1 {attribute} a"));
        assert_eq!(found, expected.as_slice(), "{import}");
    }
    let files = ["#[kit::wrap] fn a() {}", "pub use tokio::test as wrap;"];
    assert_eq!(wrapped(&files), ["1 kit::wrap a"]);
}

#[test]
fn a_wrapper_may_stand_in_a_cfg_attr() {
    let source = r#"#[cfg_attr(any(a, b = ","), ignore = "x", tokio::test(a, b))] fn a() {}
            #[cfg_attr(a, cfg_attr(b, inline, rstest),)] fn b() {}
            #[cfg_attr(rstest, allow(gtest, bench))] fn neither() {}"#;
    assert_eq!(wrapped(&[source]), ["1 tokio::test a", "2 rstest b"]);
}

#[test]
fn a_file_may_end_anywhere() {
    for end in 0..ODD.len() {
        assert!(scan(&[&ODD.as_bytes()[..end]])[0].wrapped.len() <= 5);
    }
}

#[test]
fn serial_is_hidden_only_where_no_macro_of_ours_meets_it() {
    for (source, line) in [
        (
            "#[serial] #[test] fn a() {} #[test] #[serial] fn b() {}",
            None,
        ),
        ("#[serial] mod a {} #[rstest] #[parallel] fn b() {}", None),
        ("use serial_test::{serial, file_serial as disk};", None),
        ("\n#[serial_test::serial(key)] pub fn helper() {}", Some(2)),
        ("use serial_test::serial as alone;", Some(1)),
        ("use serial_test::{serial,\nparallel as beside};", Some(2)),
        ("#[cfg_attr(unix, serial)] fn helper() {}", Some(1)),
    ] {
        let found = scan(&[source.as_bytes()]);
        assert_eq!(found[0].hidden_serial, line, "{source}");
    }
}
