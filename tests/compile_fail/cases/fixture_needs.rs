procession::main!();

use procession::{Shared, TempDir};

#[derive(Default)]
struct Server;

#[procession::fixture(scope = run)]
impl Server {}

struct Pool;

#[procession::fixture(scope = worker)]
impl Pool {
    #[new]
    fn narrower(_folder: &TempDir) -> Self {
        Self
    }
}

#[derive(Default)]
struct Local(std::rc::Rc<()>);

#[procession::fixture(scope = worker)]
impl Local {}

#[derive(Default)]
struct Users;

#[procession::class]
impl Users {
    #[before_all]
    fn too_early(_folder: &TempDir) {}
}

#[procession::test]
fn no_fixture(_text: &mut String) {}

#[procession::test(uses = [String])]
fn uses_no_fixture() {}

#[procession::test]
fn lives_elsewhere(_server: &Server) {}

#[procession::test]
fn shares_nothing(_server: &Shared<Server>) {}

#[procession::test]
fn twice(_a: &mut TempDir, _b: &mut TempDir) {}

#[procession::test]
fn context_mutably(_context: &mut procession::Context) {}
