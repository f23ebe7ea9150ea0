//! Tests that other crates' macros write. Both harnesses run it, and must agree.

use std::time::Duration;

use serial_test::{parallel, serial};
use test_case::test_case;

#[tokio::test]
async fn fails() {
    panic!("async");
}

#[tokio::test(start_paused = true)]
async fn paused() -> Result<(), String> {
    tokio::time::sleep(Duration::from_secs(9999)).await;
    Ok(())
}

#[tokio::test]
#[should_panic(expected = "below")]
async fn panics_below() {
    panic!("below");
}

#[ignore]
#[tokio::test]
async fn ignored_above() {}

#[test_case(1 ; "one")]
#[test_case(2 ; "two")]
#[test_case(3 => panics ; "three")]
fn table(number: u8) {
    assert_eq!(number, 1);
}

#[test_case(1 ; "one")]
#[tokio::test]
async fn async_table(_number: u8) {}

/// Fails if another test holds `name`, in whatever process.
pub fn hold(name: &str) {
    std::fs::create_dir(name).expect("another test holds it");
    std::thread::sleep(Duration::from_millis(60));
    std::fs::remove_dir(name).unwrap();
}

fn is_free(name: &str) {
    for _ in 0..12 {
        assert!(!std::path::Path::new(name).exists());
        std::thread::sleep(Duration::from_millis(5));
    }
}

mod unkeyed {
    use super::*;

    #[test]
    #[serial]
    fn a_below() {
        hold("unkeyed");
    }

    #[parallel]
    #[test]
    fn b_parallel_above() {
        is_free("unkeyed");
    }

    #[serial]
    #[test]
    fn c_above() -> Result<(), String> {
        hold("unkeyed");
        Ok(())
    }

    #[test]
    #[serial_test::parallel]
    fn d_parallel_below() {
        is_free("unkeyed");
    }

    #[serial]
    #[tokio::test]
    async fn e_above_async() {
        hold("unkeyed");
    }

    #[tokio::test]
    #[serial]
    async fn f_below_async() {
        hold("unkeyed");
    }
}

#[serial(left)]
mod with_keys {
    use super::*;

    #[test]
    fn a_by_module() {
        hold("left");
    }

    #[tokio::test]
    async fn b_by_module() {
        hold("left");
    }
}

#[serial(right, left)]
#[test]
fn with_keys_above() {
    hold("left");
    hold("right");
}

#[test]
#[serial(left, right)]
fn with_keys_below() {
    hold("right");
    hold("left");
}
