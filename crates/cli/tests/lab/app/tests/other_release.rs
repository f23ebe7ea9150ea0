//! Passes for a release of procession that cannot join the tool's run. The tool knows such a release
//! by the name of the variable below.

fn main() {
    let has = |name| std::env::var_os(name).is_some();
    let (shard, lock_dir) = (has("PROCESSION_SHARD"), has("PROCESSION_LOCK_DIR"));
    kit::log(&format!("other shard={shard} lock_dir={lock_dir}"));
    let fails = kit::has_mishap("other-fails");
    let (verdict, passed, failed) = if fails {
        ("FAILED", 0, 1)
    } else {
        ("ok", 1, 0)
    };
    println!("running 1 test\ntest only ... {verdict}\n");
    println!(
        "test result: {verdict}. {passed} passed; {failed} failed; 0 ignored; 0 measured; 0 filtered out"
    );
    std::process::exit(101 * failed);
}
