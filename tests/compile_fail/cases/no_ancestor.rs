procession::main!();

#[derive(Default)]
struct Users;

#[procession::class]
impl Users {}

#[derive(Default)]
struct Orders;

#[procession::class]
impl Orders {
    #[test]
    fn top_level(_users: &Users) {}
}

#[derive(Default)]
struct Audit;

#[procession::class(parent = Users)]
impl Audit {
    #[test]
    fn nested(_users: &Users, _orders: &mut Orders) {}
}
