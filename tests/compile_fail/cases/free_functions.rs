procession::main!();

struct Plain;

impl Plain {
    #[procession::test]
    fn takes_self(&self) {}
}

#[procession::test]
#[before_each]
fn is_marked_twice() {}

#[procession::setup(order = 1)]
fn has_options(_: &mut procession::Env) -> std::io::Result<()> {
    Ok(())
}

#[procession::setup]
fn takes_more(_: &mut procession::Env, _: u8) -> std::io::Result<()> {
    Ok(())
}
