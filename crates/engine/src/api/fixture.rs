//! What makes a type a fixture, and what a test sees of one that lives in another process.

use std::any::Any;
use std::fmt::{self, Debug, Display};
use std::ops::Deref;

use super::sharing::Codec;

/// A `run` fixture with a `#[share]` method.
#[diagnostic::on_unimplemented(
    message = "`{Self}` shares nothing",
    label = "this takes a fixture with `scope = run` and a `#[share]` method"
)]
pub trait Share: 'static {
    /// What that method returns; for a reference, its owned form.
    type Value;

    /// Returns how the value travels to the tests.
    fn codec() -> Codec<Self::Value>;
}

/// What the `#[share]` method of the `run` fixture `F` returned.
///
/// The fixture itself stays in the process that built it. The value reaches the tests as text, through its
/// `Display` and `FromStr`. With `#[share(serde)]` it travels as TOML, through its `Serialize` and
/// `Deserialize`. If the method returns a reference, the tests see its owned form, such as a `String`
/// for `&str`.
///
/// ```
/// use std::net::{SocketAddr, TcpListener, TcpStream};
///
/// struct Server(TcpListener);
///
/// #[procession::fixture(scope = run)]
/// impl Server {
///     #[new]
///     fn start() -> std::io::Result<Self> {
///         TcpListener::bind("127.0.0.1:0").map(Self)
///     }
///
///     #[share]
///     fn address(&self) -> SocketAddr {
///         self.0.local_addr().unwrap()
///     }
/// }
///
/// #[procession::test]
/// fn connects(address: &procession::Shared<Server>) {
///     TcpStream::connect(**address).unwrap();
/// }
/// # fn main() {}
/// ```
pub struct Shared<F: Share>(pub(crate) F::Value);

impl<F: Share> Deref for Shared<F> {
    type Target = F::Value;

    fn deref(&self) -> &F::Value {
        &self.0
    }
}

impl<F: Share<Value: Display>> Display for Shared<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, formatter)
    }
}

impl<F: Share<Value: Debug>> Debug for Shared<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Debug::fmt(&self.0, formatter)
    }
}

/// Reads what a `run` fixture has shared.
pub fn parse_share<F: Share>(text: &str) -> Result<Box<dyn Any>, Option<String>> {
    Ok(Box::new(Shared::<F>((F::codec().read)(text)?)))
}
