procession::main!();

#[derive(Default)]
struct Orphan;

#[procession::class(branch)]
impl Orphan {
    #[test(after = [craete])]
    fn misspelt() {}

    #[test(depends_on = [Orphan])]
    fn names_a_class() {}

    #[test(known_failure = "BUG-1", quarantine = "BUG-2")]
    fn create() {}

    #[test(matching = "text")]
    fn matches_nothing() {}
}

#[derive(Default)]
struct Crowd;

#[procession::class(parallel, stepwise, method_order = procession::order::Random)]
impl Crowd {
    #[before_all]
    fn start() {}

    #[test(order = 1)]
    fn first() {}

    #[test(after = [first])]
    fn second() {}

    #[test(parallel)]
    fn third() {}
}

#[procession::test(after = [other])]
fn names_a_test() {}
