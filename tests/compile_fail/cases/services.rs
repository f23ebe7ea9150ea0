procession::main!();

use std::path::PathBuf;

#[derive(Default)]
struct Plain;

#[procession::fixture(scope = run)]
impl Plain {
    #[share]
    fn folder(&self) -> PathBuf {
        PathBuf::new()
    }
}

struct Address;

#[derive(Default)]
struct Underived;

#[procession::fixture(scope = run)]
impl Underived {
    #[share(serde)]
    fn address(&self) -> Address {
        Address
    }
}

#[derive(Default)]
struct Misspelt;

#[procession::fixture(scope = run)]
impl Misspelt {
    #[share(json)]
    fn port(&self) -> u16 {
        1
    }
}

#[derive(Default)]
struct Narrow;

#[procession::fixture(scope = worker)]
impl Narrow {
    #[reset]
    fn clear(&self) {}
}

#[derive(Default)]
struct Class;

#[procession::class]
impl Class {
    #[reset]
    fn clear(&self) {}
}

#[procession::test]
fn waits() {
    procession::eventually("1s", || 7_u8);
    procession::eventually(5_u64, || true);
}
