//! The life of a worker: the only place where the user's code runs.

mod planning;

use std::io::{self, Read};
use std::sync::Arc;
use std::thread::JoinHandle;

use crate::base::frames::{Framer, Pipe};
use crate::base::wire::receive;
use crate::base::{Refusal, worker};
use crate::clues;
use crate::execute::{self, Executor};
use crate::os::{self, Inheritance, exit};
use crate::protocol::{Built, Hello, Job, Notice, Uplink};
use crate::suite::{CaseLists, Suite};
use crate::{service, threads};

/// Serves the supervisor that has started this process, and returns the exit code.
pub fn serve_as_process(
    channels: io::Result<os::Channels>,
    suite: Result<&'static Suite, Refusal>,
) -> u8 {
    let served = channels.and_then(|it| {
        let suite = suite.map_err(|refusal| io::Error::other(refusal.to_string()))?;
        let (commands, pipe) = (Box::new(it.commands), Box::new(it.messages));
        serve(commands, pipe, Some(it.family), suite)
    });
    if let Err(error) = &served {
        exit::say(format_args!("error: a worker could not start: {error}"));
    }
    exit::code(served.is_ok(), None)
}

/// Does the supervisor's jobs on this thread until it is told to quit. Returns the thread that
/// listens, which ends when `commands` does.
pub fn serve(
    mut commands: Box<dyn Read + Send>,
    pipe: Box<dyn Pipe>,
    family: Option<os::Family>,
    suite: &'static Suite,
) -> io::Result<JoinHandle<()>> {
    let hello: Hello =
        receive(&mut commands).ok_or_else(|| io::Error::other("it has no parent"))?;
    let framer = Arc::new(Framer::new(pipe, hello.secret));
    if worker::context().is_none() {
        worker::install(
            hello.seed,
            hello.params.clone(),
            hello.slot,
            Arc::clone(&framer),
        );
        execute::watch_for_crashes(hello.calls);
    }
    clues::install(&hello.clue_folders, &framer);
    let uplink = Arc::new(Uplink::new(framer, hello.shares_streams, family));
    let shared = Arc::clone(&uplink);
    let listener = threads::spawn(
        threads::OWN_NAME,
        Box::new(move || shared.listen(&mut commands, service::catch_up)),
    )?;
    work(hello, &uplink, suite)?;
    uplink.close();
    Ok(listener)
}

fn work(hello: Hello, uplink: &Uplink, suite: &'static Suite) -> io::Result<()> {
    let mut job = uplink.next_job();
    // A worker that begins with tests will never keep the setups, and so needs no record of this.
    let at_start = match job {
        Some(Job::Run(_)) => Inheritance::default(),
        _ => Inheritance::current(),
    };
    let (suite, cases) = match job.take() {
        None => return Ok(()),
        Some(Job::Plan(request)) => match planning::plan(&request, uplink, suite) {
            Some(planned) => planned,
            // The supervisor is to quit this worker, once it has read why there is no plan.
            None => {
                uplink.next_job();
                return Ok(());
            }
        },
        other => {
            job = other;
            (suite, CaseLists::default())
        }
    };
    let mut executor = Executor::new(suite, hello, cases, uplink);
    while let Some(job) = job.take().or_else(|| uplink.next_job()) {
        match job {
            Job::Plan(_) => unreachable!("planning is a worker's first job"),
            Job::Build(fixture) => {
                let (verdict, shared) = executor.build_for_run(fixture);
                let changes = at_start.changes();
                uplink.notify(Notice::Built(Box::new(Built {
                    verdict,
                    shared,
                    changes,
                })));
            }
            Job::Reset => uplink.notify(Notice::WasReset(executor.reset_for_run())),
            Job::Provide(provisions) => executor.provide(provisions),
            Job::Run(attempt) => {
                uplink.notify(Notice::Began);
                suite.receive(&attempt.classes);
                executor.run(&attempt);
                let is_done = attempt.is_alone || (executor.is_spent() && !attempt.continues);
                if is_done && uplink.can_be_replaced() {
                    uplink.notify(Notice::Spent);
                    uplink.notify(Notice::Ended);
                    break;
                }
                uplink.notify(Notice::Ended);
            }
        }
    }
    executor.finish();
    Ok(())
}
