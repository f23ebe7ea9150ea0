//! Enough units for several shards and slots.

use kit::log;
use procession::Context;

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
            fn two(context: &Context) {
                work(context);
            }
        }
    )*};
}

classes!(A() B() C() D() E() F() Early() Late(depends_on = [Early]) Last(after = [Late]));
