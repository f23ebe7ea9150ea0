//! The request for one worker, with the descriptors that travel beside it.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

use procession_base::wire;

/// A worker's two channels, and the supervisor's three standard streams.
const COUNT: usize = 5;

pub(super) struct ForkRequest {
    pub(super) is_captured: bool,
    /// All of the worker's variables, each as `NAME=value` and a zero byte.
    pub(super) environment: OsString,
    /// The folder that a setup has changed to. It may have been removed and made anew since.
    pub(super) directory: Option<PathBuf>,
}

procession_base::wire_structs!(ForkRequest: is_captured environment directory;);

/// A control message that carries descriptors, as the system lays it out.
#[repr(C)]
struct Rights {
    header: libc::cmsghdr,
    numbers: [RawFd; COUNT],
}

impl Rights {
    const LENGTH: usize = size_of::<libc::cmsghdr>() + COUNT * size_of::<RawFd>();

    fn new(numbers: [RawFd; COUNT]) -> Self {
        let header = libc::cmsghdr {
            cmsg_len: Self::LENGTH,
            cmsg_level: libc::SOL_SOCKET,
            cmsg_type: libc::SCM_RIGHTS,
        };
        Self { header, numbers }
    }

    /// Hands `call` a message that has these descriptors, and one byte, since none can be empty.
    /// Returns whether that byte has travelled.
    fn transfer(&mut self, call: &dyn Fn(&mut libc::msghdr) -> isize) -> bool {
        let mut byte = 0_u8;
        let mut data = libc::iovec {
            iov_base: (&raw mut byte).cast(),
            iov_len: 1,
        };
        // SAFETY: All zeros is a valid `msghdr`.
        let mut message: libc::msghdr = unsafe { std::mem::zeroed() };
        (message.msg_iov, message.msg_iovlen) = (&raw mut data, 1);
        message.msg_control = std::ptr::from_mut(self).cast();
        message.msg_controllen = Self::LENGTH;
        call(&mut message) == 1
    }
}

pub(super) fn send(
    mut socket: &UnixStream,
    request: &ForkRequest,
    channels: [BorrowedFd<'_>; 2],
) -> io::Result<()> {
    let [control, output] = channels.map(|it| it.as_raw_fd());
    let number = socket.as_raw_fd();
    // SAFETY: The message points to memory that outlives the call.
    let call = |message: &mut _| unsafe { libc::sendmsg(number, message, libc::MSG_NOSIGNAL) };
    if !Rights::new([control, output, 0, 1, 2]).transfer(&call) {
        return Err(io::Error::last_os_error());
    }
    socket.write_all(&wire::pack(request))
}

/// Waits for the next request. Returns `None` once the supervisor is gone, or if the request is not whole.
pub(super) fn receive(mut socket: &UnixStream) -> Option<(ForkRequest, [OwnedFd; COUNT])> {
    let (number, mut rights) = (socket.as_raw_fd(), Rights::new([-1; COUNT]));
    // SAFETY: The message points to memory that outlives the call, and says how much there is.
    let call = |message: &mut _| unsafe { libc::recvmsg(number, message, libc::MSG_CMSG_CLOEXEC) };
    if !rights.transfer(&call) || rights.numbers.contains(&-1) {
        return None;
    }
    // SAFETY: The system has just opened these descriptors for this process.
    let files = (rights.numbers).map(|number| unsafe { OwnedFd::from_raw_fd(number) });
    Some((wire::receive(&mut socket)?, files))
}
