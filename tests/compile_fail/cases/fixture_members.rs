procession::main!();

#[derive(Default)]
struct Server;

#[procession::fixture(scope = run)]
#[ignore]
impl Server {
    #[test]
    fn a_test() {}

    #[before_all]
    fn before_all() {}

    #[before_each]
    fn before_each() {}

    #[share]
    fn nothing(&self) {}

    #[share]
    fn second(&self) -> u8 {
        1
    }
}

#[derive(Default)]
struct Pool;

#[procession::fixture(scope = session)]
impl Pool {
    #[share]
    fn url(&self) -> u8 {
        1
    }
}

#[derive(Default)]
struct Cache;

#[procession::class(cases = [1])]
impl Cache {
    #[before_each]
    fn takes_a_case(#[case] _n: i32) {}

    #[test(case_name = |n| n)]
    fn has_no_cases() {}
}

#[derive(Default)]
struct Plain;

#[procession::class(types = [u8])]
impl Plain {}

#[derive(Default)]
struct Contract<S>(S);

#[procession::class(types = [])]
impl<S> Contract<S> {}
