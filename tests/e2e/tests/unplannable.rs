//! Edges and `parallel` classes that cannot hold, which only the plan can tell.

use crate::support::Scratch;

/// Returns a test file with a class of one test for each name and options.
fn classes(classes: &[(&str, &str)]) -> String {
    let class = |(name, options): &(&str, &str)| {
        format!(
            "#[derive(Default)] struct {name};\n\
             #[procession::class({options})] impl {name} {{ #[test] fn test() {{}} }}\n"
        )
    };
    String::from_iter(classes.iter().map(class)) + "procession::main!();\n"
}

#[test]
fn the_run_stops_before_any_test_and_names_the_way_out() {
    let parallel = "parallel, lifecycle = per_method";
    let suites = [
        (
            "cycle",
            classes(&[("A", "depends_on = [B]"), ("B", "after = [A]"), ("C", "")]),
            "these classes depend on each other in a cycle: A -> B -> A",
        ),
        (
            "clash",
            classes(&[("A", "order = 1, after = [B]"), ("B", "order = 2")]),
            "A (`order = 1`) runs after B (`order = 2`), which that order puts after it",
        ),
        (
            "nested",
            classes(&[("A", "depends_on = [C]"), ("B", ""), ("C", "parent = B")]),
            "name its top-level class instead",
        ),
        (
            "branch",
            classes(&[("A", parallel), ("B", "parent = A, branch")]),
            "remove the `parallel` of A",
        ),
    ];
    let sources: Vec<(&str, &str)> = suites.iter().map(|it| (it.0, &*it.1)).collect();
    let scratch = Scratch::new("unplannable", 2024, &sources);
    for (name, _, message) in &suites {
        let output = scratch.cargo(&format!("test --test {name}")).run();
        output.exits(2).says(message).gives("");
    }
}

#[test]
fn an_order_between_a_free_test_and_a_class_gets_a_warning() {
    let source = classes(&[("A", "order = 1")]) + "#[procession::test(order = 2)] fn late() {}";
    let scratch = Scratch::new("order-across-kinds", 2024, &[("suite", &source)]);
    scratch
        .cargo("test")
        .run()
        .exits(0)
        .says("give it `after = [A]` and no `order`");
}
