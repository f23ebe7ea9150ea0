//! The runtime on which `async fn` runs.

use std::time::Duration;

#[cfg(feature = "tokio")]
pub(crate) use with_tokio::Runtime;
#[cfg(not(feature = "tokio"))]
pub(crate) use without_tokio::Runtime;

/// The `runtime = …` option. Where a class and those nested in it differ, the last of these holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flavor {
    /// It has threads of its own, so that spawned tasks go on during synchronous tests.
    MultiThread,
    /// Tasks run only while an `async fn` of the class waits.
    CurrentThread,
    /// This is `CurrentThread` with a clock that leaps to the next timer.
    Paused,
}

impl Runtime {
    /// How long stopping waits for other threads. A blocking task may never end, and must not hold up
    /// the run.
    pub(crate) const SHUTDOWN_GRACE: Duration = Duration::from_secs(1);
}

#[cfg(feature = "tokio")]
mod with_tokio {
    use tokio::runtime::Builder;

    use super::Flavor;

    /// A tokio runtime. The user's futures stay on the calling thread and need not be `Send`.
    pub(crate) struct Runtime(Option<tokio::runtime::Runtime>);

    impl Runtime {
        pub(crate) fn start(flavor: Flavor) -> std::io::Result<Self> {
            let mut builder = match flavor {
                Flavor::MultiThread => Builder::new_multi_thread(),
                Flavor::CurrentThread | Flavor::Paused => Builder::new_current_thread(),
            };
            // tokio's own default, a thread per core, would be paid in every worker.
            if std::env::var_os("TOKIO_WORKER_THREADS").is_none_or(|count| count.is_empty()) {
                builder.worker_threads(2);
            }
            let builder = builder.enable_all().start_paused(flavor == Flavor::Paused);
            builder.build().map(|runtime| Self(Some(runtime)))
        }

        /// Whether this thread is polling a spawned task.
        pub(crate) fn is_in_task() -> bool {
            tokio::task::try_id().is_some()
        }

        /// Lets synchronous hooks, tests and `Drop` spawn tasks until the value is dropped.
        pub(crate) fn enter(&self) -> impl Sized {
            self.0.as_ref().map(tokio::runtime::Runtime::enter)
        }

        pub(crate) fn block_on<T>(&self, future: impl Future<Output = T>) -> T {
            self.0
                .as_ref()
                .expect("only `drop` takes the runtime")
                .block_on(future)
        }
    }

    impl Drop for Runtime {
        fn drop(&mut self) {
            if let Some(runtime) = self.0.take() {
                runtime.shutdown_timeout(Self::SHUTDOWN_GRACE);
            }
        }
    }
}

#[cfg(not(feature = "tokio"))]
mod without_tokio {
    /// Without the `tokio` feature no runtime can be started, so this type has no values.
    pub(crate) enum Runtime {}

    impl Runtime {
        pub(crate) fn start(_: super::Flavor) -> std::io::Result<Self> {
            Err(std::io::Error::other(
                "`procession` lacks its `tokio` feature",
            ))
        }

        pub(crate) fn is_in_task() -> bool {
            false
        }

        pub(crate) fn enter(&self) -> impl Sized {}

        pub(crate) fn block_on<T>(&self, _: impl Future<Output = T>) -> T {
            match *self {}
        }
    }
}
