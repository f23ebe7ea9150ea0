procession::main!();

struct Users;

#[procession::class]
#[should_panic]
impl Users {
    #[new]
    fn first(&self) -> Self {
        Self
    }

    #[new]
    fn second() -> Self {
        Self
    }

    #[before_each(order = 1)]
    fn hook_with_options() {}

    #[test]
    unsafe fn is_unsafe() {}

    #[test(cases = [1])]
    fn two_cases(#[case] _a: i32, #[case] _b: i32) {}

    #[test]
    fn borrows_twice(_a: &mut Users, _b: &Users) {}

    #[test]
    #[ignore("why")]
    fn odd_ignore() {}

    #[test]
    #[should_panic(expect = "x")]
    fn odd_should_panic() {}

    #[test("order")]
    fn no_option() {}

    #[test(zzz)]
    fn like_no_option() {}

    #[test]
    const NO_FUNCTION: u8 = 1;
}

#[procession::class]
impl (u8, u8) {}
