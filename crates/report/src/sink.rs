//! Where a format's text goes.

/// How much text is gathered before it is passed on.
pub(super) const BUFFER: usize = 64 << 10;

/// A report may hold more of the tests' output than fits in memory, so it leaves in pieces.
pub(super) trait Sink {
    /// What has not been passed on yet.
    fn text(&mut self) -> &mut String;

    /// Passes the text on, if there is much of it.
    fn spill(&mut self);
}
