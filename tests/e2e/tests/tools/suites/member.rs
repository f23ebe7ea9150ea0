//! The test target of a workspace's member.

pub mod talk;

use procession::Context;

procession::main!();

fn report(context: &Context) {
    let origin = context.param("origin").unwrap_or("nowhere");
    talk::say(format!("{} from {origin}", context.id()));
}

#[procession::test(tags = ["db"])]
fn write(context: &Context) {
    report(context);
}

#[procession::test]
fn parse(context: &Context) {
    report(context);
}

#[procession::test(tags = ["db"])]
fn read(context: &Context) {
    report(context);
}

#[cfg(feature = "fragile")]
#[procession::test]
fn breaks(context: &Context) {
    panic!("broken from {:?}", context.param("origin"));
}
