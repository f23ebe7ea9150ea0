procession::main!();

#[derive(Default)]
struct Users;

#[procession::class]
impl Users {
    #[before_all]
    fn consumes(self) {}

    #[before_each]
    fn takes_a_number(&mut self, _count: u32) {}

    #[after_each]
    fn is_generic<T>(&self) {}

    #[after_all]
    #[ignore]
    fn is_ignored() {}

    #[new]
    fn returns_nothing() {}

    #[test]
    #[before_each]
    fn two_roles() {}

    #[test]
    #[should_panic]
    fn panics_and_returns() -> Result<(), ()> {
        Ok(())
    }

    #[should_panic]
    fn forgot_the_marker() {}

    #[tokio::test]
    fn would_vanish() {}

    #[test(cases = [1, 2])]
    fn no_parameter() {}

    #[test]
    fn no_cases(#[case] _value: u8) {}
}

#[procession::test(depends_on = [other])]
fn free_with_a_dependency() {}
