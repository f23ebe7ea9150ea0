procession::main!();

mod api {
    #[test]
    fn would_vanish() {}
}
