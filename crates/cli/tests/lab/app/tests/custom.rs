//! A harness of which nothing is known.

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    kit::log(&format!("custom {words:?}"));
    assert!(
        !kit::has_mishap("custom-fails"),
        "the custom harness has failed"
    );
}
