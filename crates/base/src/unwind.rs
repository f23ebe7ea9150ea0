//! What the user's code can unwind with.

use std::any::Any;

/// What `skip!` unwinds with: the reason.
pub struct SkipPayload(pub String);

/// A panic's message, unless its payload is no string.
pub fn panic_text(payload: &(dyn Any + Send)) -> Option<&str> {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| payload.downcast_ref::<&str>().copied())
}

/// Describes a panic as Rust's own panic hook does, without the name of the thread.
pub fn describe_panic(place: Option<String>, message: Option<&str>) -> String {
    let message = message.unwrap_or("Box<dyn Any>");
    match place {
        Some(place) => format!("panicked at {place}:\n{message}"),
        None => format!("panicked: {message}"),
    }
}
