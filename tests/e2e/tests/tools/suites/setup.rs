//! A setup, and two units that need it.

pub mod talk;

use talk::say;

procession::main!();

struct Server;

impl Drop for Server {
    fn drop(&mut self) {
        say("stop");
    }
}

#[procession::setup]
fn start(env: &mut procession::Env) -> Result<Server, String> {
    env.set("SERVER", format!("server {}", talk::count("servers")));
    say("start");
    Ok(Server)
}

#[derive(Default)]
struct Calm;

#[procession::class]
impl Calm {
    #[test(repeat = 2)]
    fn connects() {
        say(std::env::var("SERVER").unwrap());
    }
}

#[procession::test]
fn crashes() {
    say(std::env::var("SERVER").unwrap());
    std::process::abort();
}
