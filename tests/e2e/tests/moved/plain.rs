//! What libtest accepts without any other crate. Both harnesses run it, and must agree.

// libtest itself sets this off for a test that returns `!`.
#![allow(unreachable_code)]

use std::process::{ExitCode, Termination};

struct Odd(u8);

impl Termination for Odd {
    fn report(self) -> ExitCode {
        self.0.into()
    }
}

fn helper() -> u8 {
    core::cmp::max(1, 2)
}

#[test]
fn zulu() {}

/// Has a comment.
#[test]
#[inline]
pub(crate) fn alpha() {
    zulu();
}

#[test]
fn fails() {
    assert_eq!(helper(), 3);
}

mod a {
    use super::*;

    #[test]
    fn zulu() {
        super::zulu();
        assert_eq!(helper(), 2);
    }

    mod r#loop {
        #[test]
        fn r#match() {}

        #[test]
        #[should_panic]
        fn r#type() {
            panic!();
        }
    }
}

mod a1 {
    #[test]
    fn has_a_thread_of_its_name() {
        let thread = std::thread::current();
        assert_eq!(thread.name(), Some("plain::a1::has_a_thread_of_its_name"));
    }

    #[::core::prelude::v1::test]
    fn by_path() {}

    #[core::prelude::rust_2021::test]
    fn by_edition() {}

    #[cfg_attr(test, test)]
    fn by_cfg_attr() {}

    #[test]
    #[cfg(not(test))]
    fn configured_out() {}

    #[test]
    const fn constant() {}

    #[test]
    extern "C" fn foreign() {}
}

mod returns {
    use super::*;

    type Fallible = Result<(), Box<dyn std::error::Error>>;

    #[test]
    fn alias() -> Fallible {
        Err("no".into())
    }

    #[test]
    fn code() -> ExitCode {
        ExitCode::from(3)
    }

    #[test]
    fn nested_failure() -> Result<ExitCode, String> {
        Ok(ExitCode::FAILURE)
    }

    #[test]
    fn nested_success() -> Result<Result<(), u8>, String> {
        Ok(Ok(()))
    }

    #[test]
    fn opaque() -> impl Termination {
        Odd(0)
    }

    #[test]
    fn own() -> Odd {
        Odd(1)
    }

    #[test]
    fn never() -> ! {
        panic!("never");
    }

    #[test]
    fn unit() -> () {}
}

mod marked {
    #[ignore]
    #[test]
    fn ignored_above() {
        panic!();
    }

    #[test]
    #[ignore = "slow"]
    fn ignored_below() {}

    #[should_panic(expected = "a, b")]
    #[test]
    fn panics_above() {
        panic!("a, b, c");
    }

    #[test]
    #[should_panic = "short"]
    fn panics_wrongly() {
        panic!("long");
    }

    #[test]
    #[should_panic]
    fn does_not_panic() {}
}

macro_rules! made {
    ($($(#[$meta:meta])* $vis:vis $name:ident $body:block)*) => {$(
        #[test]
        $(#[$meta])*
        $vis fn $name() $body
    )*};
}

made! {
    made_plain {}
    #[should_panic(expected = "made")] pub(crate) made_panic { panic!("made") }
    #[ignore] made_ignored {}
}
