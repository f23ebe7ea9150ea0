procession::main!();

#[derive(Default)]
struct Users;

#[procession::class(lifecycel = per_method)]
impl Users {
    #[test(ordr = 1)]
    fn unknown() {}

    #[test(order = 1, order = 2)]
    fn repeated() {}

    #[test(stepwise)]
    fn misplaced() {}

    #[test(order)]
    fn without_a_value() {}

    #[test(tags = "db")]
    fn without_a_list() {}

    #[test(ignore)]
    fn not_an_option() {}

    #[test(depends_on = [repaeted])]
    fn misspelt_dependency() {}
}

#[derive(Default)]
struct Audit;

#[procession::class(parent = Users, lifecycle = PerMethod)]
impl Audit {}
