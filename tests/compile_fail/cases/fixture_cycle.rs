procession::main!();

#[derive(Default)]
struct Hen;

#[procession::fixture(uses = [Egg])]
impl Hen {}

#[derive(Default)]
struct Egg;

#[procession::fixture(uses = [Hen])]
impl Egg {}
