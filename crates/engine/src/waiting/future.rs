//! `eventually` for async code.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use tokio::time::{Instant, sleep};

use super::{Pacing, Success, TimeLimit, quiet};

/// Does what [`eventually`](super::eventually) does, with an async closure. It needs the `tokio`
/// feature.
///
/// Other tasks run during the pauses. The time is tokio's, so under `runtime = paused` it leaps.
///
/// ```
/// #[procession::test]
/// async fn the_job_ends() {
///     let job = tokio::spawn(async {});
///     procession::eventually_async("5s", async || job.is_finished()).await;
/// }
/// # fn main() {}
/// ```
///
/// # Panics
///
/// At the `.await`, if the time runs out or `limit` cannot be read.
pub fn eventually_async<S: Success>(
    limit: impl TimeLimit,
    mut check: impl AsyncFnMut() -> S,
) -> impl Future<Output = S::Value> {
    let limit = limit.read();
    PanicsAtAwait(Box::pin(async move {
        let (mut tries, start) = (Pacing::within(limit?), Instant::now());
        loop {
            // The call is inside the block, since a closure may panic before it returns its future.
            let failure = match catch(async { check().await }).await.and_then(S::judge) {
                Ok(value) => return Ok(value),
                Err(failure) => failure,
            };
            sleep(tries.pause_after(&failure, start.elapsed())?).await;
        }
    }))
}

/// Each poll is caught by itself, so that the panics of other tasks on this thread are still seen.
async fn catch<T>(future: impl Future<Output = T>) -> Result<T, String> {
    let mut future = pin!(future);
    poll_fn(
        |context| match quiet::catch(|| future.as_mut().poll(context)) {
            Ok(poll) => poll.map(Ok),
            Err(failure) => Poll::Ready(Err(failure)),
        },
    )
    .await
}

/// Turns the future's error into a panic at the line that awaits it, which an `async fn` cannot do.
struct PanicsAtAwait<F>(Pin<Box<F>>);

impl<T, F: Future<Output = Result<T, String>>> Future for PanicsAtAwait<F> {
    type Output = T;

    #[track_caller]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<T> {
        match self.0.as_mut().poll(context) {
            Poll::Pending => Poll::Pending,
            Poll::Ready(Ok(value)) => Poll::Ready(value),
            Poll::Ready(Err(message)) => panic!("{message}"),
        }
    }
}
