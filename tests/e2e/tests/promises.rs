//! What was written for the first release, and stored with it, means what it meant then.
//!
//! Every expected value here is what that release printed. Change neither them nor the files in
//! `fixtures/released*`: a later release adds files of its own.

use crate::support::{Cmd, fixture};

fn released(arguments: &str) -> Cmd {
    fixture!("released", arguments).config(include_str!("../fixtures/released/harness.toml"))
}

#[test]
fn a_program_and_its_harness_toml_give_the_same_run() {
    let output = released("--test-threads 1 --skip by_hand")
        .env("CARGO_PKG_NAME", "e2e")
        .run()
        .exits(0);
    let output = output
        .gives(
            "first:ok second:ok samples:ok warms_up:ok commutes:ok opens:ok sells_out:ok \
             takes_stock:ignored case_1:ok case_2:ok skips:ignored run_1:ok run_2:ok",
        )
        .says("--method-order random --class-order longest --order-seed 9999")
        .called("1,0,3,4,2 0,3,1,2,4 1,4,3,0,2, tea set, around Shop::opens true");
    let report = output.read("reports/e2e.released.xml");
    assert_eq!(report.matches("<testcase ").count(), 13, "{report}");
}

#[test]
fn an_order_file_gives_the_same_order() {
    let output = released("--order-file order.txt")
        .file("order.txt", include_str!("../fixtures/released/order.txt"))
        .run();
    assert_eq!(
        output
            .exits(0)
            .gives("second:ok run_2:ok case_2:ok opens:ok by_hand:ok")
            .ids()[1],
        "Shop::Basket::fills::run_2"
    );
}

#[test]
fn a_seed_gives_the_same_order() {
    let classes = "Shop::opens Shop::counts::case_1 Shop::counts::case_2 Shop::takes_stock \
        Shop::sells_out Shop::Basket::skips Shop::Basket::fills::run_1 Shop::Basket::fills::run_2 \
        Steps::warms_up Steps::commutes";
    for (seed, free) in [
        ("7", "samples first second"),
        ("-1", "second samples first"),
    ] {
        let output = released("--list --order random")
            .words(format!("--order-seed {seed}"))
            .run();
        assert_eq!(
            output.exits(0).listed().join(" "),
            format!("{free} {classes}")
        );
    }
}
