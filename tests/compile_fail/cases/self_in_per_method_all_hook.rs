procession::main!();

#[derive(Default)]
struct Users;

#[procession::class(lifecycle = per_method)]
impl Users {
    #[before_all]
    fn migrate(&mut self) {}
}
