//! The runtime on which `async fn` runs.

#[cfg(feature = "tokio")]
pub(crate) use with_tokio::Runtime;
#[cfg(not(feature = "tokio"))]
pub(crate) use without_tokio::Runtime;

#[cfg(feature = "tokio")]
mod with_tokio {
    use std::time::Duration;

    /// A blocking task may never end, and must not hold up the run.
    const SHUTDOWN_GRACE: Duration = Duration::from_secs(1);

    /// It has threads of its own, so that spawned tasks go on during synchronous tests. The
    /// user's futures stay on the calling thread and need not be `Send`.
    pub(crate) struct Runtime(Option<tokio::runtime::Runtime>);

    impl Runtime {
        pub(crate) fn start() -> std::io::Result<Self> {
            tokio::runtime::Builder::new_multi_thread()
                .worker_threads(2)
                .enable_all()
                .build()
                .map(|runtime| Self(Some(runtime)))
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
                runtime.shutdown_timeout(SHUTDOWN_GRACE);
            }
        }
    }
}

#[cfg(not(feature = "tokio"))]
mod without_tokio {
    /// There is none.
    pub(crate) enum Runtime {}

    impl Runtime {
        pub(crate) fn start() -> std::io::Result<Self> {
            Err(std::io::Error::other(
                "`procession` lacks its `tokio` feature",
            ))
        }

        pub(crate) fn enter(&self) -> impl Sized {}

        pub(crate) fn block_on<T>(&self, _: impl Future<Output = T>) -> T {
            match *self {}
        }
    }
}
