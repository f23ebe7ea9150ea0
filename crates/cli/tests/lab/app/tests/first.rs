use kit::{Server, has_mishap, log};
use procession::{Context, Shared};

procession::main!();

#[procession::test]
fn first_uses_the_server(server: &Shared<Server>, context: &Context) {
    log(&format!("used {}", **server));
    println!("first is printing");
    if has_mishap("hangs") {
        #[cfg(unix)]
        log(&format!("parent {}", std::os::unix::process::parent_id()));
        log(&format!("hanging {}", std::process::id()));
        kit::wait_for("release");
    }
    if has_mishap("pokes") {
        std::fs::write(kit::path("poke"), "").unwrap();
        kit::wait_for("poked");
    }
    context.attach("cart.txt", "tea and milk");
    assert!(!has_mishap("first-fails"), "the first test has failed");
}

#[procession::test]
fn first_stands_alone() {
    log("ran first_stands_alone");
}
