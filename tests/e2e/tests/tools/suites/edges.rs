//! Edges between classes, a requirement and a known failure.

pub mod talk;

use talk::say;

procession::main!();

macro_rules! class {
    ($class:ident ($($options:tt)*) $test:ident) => {
        #[derive(Default)]
        struct $class;

        #[procession::class($($options)*)]
        impl $class {
            #[test]
            fn $test() {
                say(stringify!($test));
            }
        }
    };
}

class!(Orders(depends_on = [Migrations]) order);
class!(Migrations() migrate);
class!(Database(requires_env = "NEVER_SET") query);
class!(Backup(depends_on = [Database]) backup);

#[procession::test(after = [Orders])]
fn audit() {
    say("audit");
}

#[procession::test(known_failure = "BUG-1")]
fn known() {
    say("known");
    panic!("still broken");
}
