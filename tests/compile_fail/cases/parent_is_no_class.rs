procession::main!();

struct Users;

#[derive(Default)]
struct Audit;

#[procession::class(parent = Users)]
impl Audit {}
