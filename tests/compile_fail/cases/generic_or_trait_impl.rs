procession::main!();

struct Store<T>(T);

#[procession::class]
impl<T> Store<T> {
    #[test]
    fn create(&mut self) {}
}

struct Users;

#[procession::class]
impl Drop for Users {
    fn drop(&mut self) {}
}

#[procession::class]
struct NotAnImpl;

struct Twice<T>(T);

#[procession::class(types = [u8, u16, u8])]
impl<T> Twice<T> {}
