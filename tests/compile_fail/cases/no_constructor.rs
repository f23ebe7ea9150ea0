procession::main!();

struct Users;

#[procession::class]
impl Users {
    #[test]
    fn create(&mut self) {}
}
