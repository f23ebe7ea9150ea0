//! Enough units for several shards and slots.

use kit::log;
use procession::{Context, Shared};

/// Two binaries have this fixture at the same path, but it is in no library.
struct Local;

#[procession::fixture(scope = run)]
impl Local {
    #[new]
    fn new() -> Self {
        log("local built");
        Self
    }

    #[share]
    fn process(&self) -> u32 {
        std::process::id()
    }
}

fn work(context: &Context) {
    log(&format!("began {} {}", context.slot(), context.id()));
    std::thread::sleep(std::time::Duration::from_millis(20));
    log(&format!("ended {} {}", context.slot(), context.id()));
}

macro_rules! classes {
    ($($name:ident($($options:tt)*))*) => {$(
        #[derive(Default)]
        struct $name;

        #[procession::class($($options)*)]
        impl $name {
            #[test]
            fn one(context: &Context) {
                work(context);
            }

            #[test]
            fn two(context: &Context, _: &Shared<Local>) {
                work(context);
            }
        }
    )*};
}

classes!(A() B() C() D() E() F() Early() Late(depends_on = [Early]) Last(after = [Late]));
