procession::main!();

struct NoClass;

#[derive(Default)]
struct Orders;

#[procession::class(depends_on = [NoClass])]
impl Orders {
    #[test(requires = "yes")]
    fn needs_a_bool() {}
}

#[procession::test(after = [Ordres])]
fn misspelt() {}
