//! A nested class, written in another module than its parent.

use crate::Users;

#[derive(Default)]
struct Audit;

#[procession::class(parent = Users)]
impl Audit {
    #[test]
    fn saw_ada(&self, users: &Users) {
        assert_eq!(users.names[0], "ada");
    }

    #[test]
    fn saw_ada_once(&self, users: &mut Users) {
        assert_eq!(users.names.iter().filter(|name| *name == "ada").count(), 1);
    }
}

#[procession::test]
fn log_exists() {}
