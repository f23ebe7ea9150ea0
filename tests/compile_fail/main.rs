//! Each mistake gives one error, on the user's own tokens, with the fix.

#[test]
fn mistakes_are_explained_where_they_are_made() {
    trybuild::TestCases::new().compile_fail("tests/compile_fail/cases/*.rs");
}
