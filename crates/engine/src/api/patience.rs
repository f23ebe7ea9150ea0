//! Ends an `async fn` that runs out of time, so that its class can still be torn down.
//!
//! It has a thread for its alarm, since tokio's timers follow a clock that a test may pause.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Waker};
use std::thread::{self, JoinHandle};

use crate::api::Timer;
use crate::clues::stacks;
use crate::{os, threads};

/// Returns the future's output, or `None` if time ran out first. The future is dropped either way.
pub(super) async fn within<T>(
    timer: Option<Timer>,
    mut future: Pin<Box<dyn Future<Output = T> + '_>>,
) -> Option<T> {
    let mut alarm = None;
    poll_fn(|context| match (future.as_mut().poll(context), timer) {
        (Poll::Ready(value), _) => Poll::Ready(Some(value)),
        (_, Some(timer)) if timer.has_run_out() => {
            trace(&mut |context| future.as_mut().poll(context).is_pending());
            Poll::Ready(None)
        }
        (_, Some(timer)) if alarm.is_none() => {
            alarm = Alarm::set(timer, context.waker());
            Poll::Pending
        }
        _ => Poll::Pending,
    })
    .await
}

/// Polls a future that is late once more, and tells the supervisor where it waits if it still does.
fn trace(is_pending: &mut dyn FnMut(&mut Context<'_>) -> bool) {
    let mut waits = false;
    let clones = os::trace_clones(&mut |waker| waits = is_pending(&mut Context::from_waker(waker)));
    if waits {
        stacks::send_awaits(&clones);
    }
}

/// A thread that wakes the future once its time is up, again and again until this value is dropped.
struct Alarm(Option<(Arc<Waker>, JoinHandle<()>)>);

impl Alarm {
    /// Returns `None` if no thread can be started. The supervisor then ends the call when it is late.
    fn set(timer: Timer, waker: &Waker) -> Option<Self> {
        let waker = Arc::new(waker.clone());
        let weak = Arc::downgrade(&waker);
        let thread = thread::Builder::new()
            .name(threads::OWN_NAME.to_owned())
            .spawn(move || ring(timer, &weak));
        Some(Self(Some((waker, thread.ok()?))))
    }
}

fn ring(timer: Timer, waker: &Weak<Waker>) {
    loop {
        thread::park_timeout(timer.left().max(std::time::Duration::from_millis(1)));
        match waker.upgrade() {
            Some(waker) => waker.wake_by_ref(),
            None => return,
        }
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some((waker, thread)) = self.0.take() {
            drop(waker);
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}
