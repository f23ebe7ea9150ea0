//! A test with state to look at in a debugger.

procession::main!();

#[derive(Default)]
struct Meter {
    reading: u32,
}

#[procession::class]
impl Meter {
    #[before_all]
    fn install(&mut self) {
        self.reading = 1200;
    }

    #[test]
    fn advances(&mut self) {
        self.reading += 34;
        assert_eq!(self.reading, 1234);
    }
}
