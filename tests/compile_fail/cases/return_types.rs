procession::main!();

struct Users;

#[procession::class]
impl Users {
    #[new]
    fn new() -> Option<Self> {
        None
    }

    #[before_all]
    fn count(&self) -> usize {
        0
    }
}

#[procession::test]
fn counts() -> usize {
    0
}
