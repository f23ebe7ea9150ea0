procession::main!();

#[procession::test(timeout = "5 minutes")]
fn bad_timeout() {}

#[procession::test(repeat = 0)]
fn never() {}

#[procession::test(order = "first")]
fn bad_order() {}
