//! Finds and kills what a process's tests have started.

use super::census::{environment, processes};

/// Tests inherit this variable, with a random value for each process that runs them. So a daemon
/// that has left both its parent and its session can still be told from a stranger.
pub(super) const MARK: &str = "__PROCESSION_FAMILY";
/// This one does the same for a service and what it starts.
pub(super) const SERVICE_MARK: &str = "__PROCESSION_SERVICE";

/// A process that runs tests, and all that they start.
pub struct Family {
    leader: u32,
    /// The leader leads a session of its own. One that leads the user's did not start all in it.
    leads_session: bool,
    /// The variable that they inherit, as `NAME=value`.
    mark: String,
    /// Children that the leader had before any test, such as the `tee` of a shell that then ran this
    /// binary in its own place.
    spared: Vec<u32>,
}

impl Family {
    pub(super) fn new_mark() -> String {
        format!("{:016x}", procession_base::seed::random())
    }

    pub(super) fn of_child(leader: u32, leads_session: bool, mark: String) -> Self {
        Self {
            leader,
            leads_session,
            mark: format!("{MARK}={mark}"),
            spared: Vec::new(),
        }
    }

    /// A service leads only a group, which is killed as that of a session's leader is.
    pub(super) fn of_service(leader: u32, mark: String) -> Self {
        Self {
            leader,
            leads_session: true,
            mark: format!("{SERVICE_MARK}={mark}"),
            spared: Vec::new(),
        }
    }

    /// Returns the family of this process, which is a worker. In a session of its own, the terminal's
    /// Ctrl-C does not reach it.
    pub(super) fn of_this_worker(leads_session: bool) -> Self {
        if leads_session {
            // SAFETY: `setsid` has no precondition.
            unsafe { libc::setsid() };
        }
        let mark = std::env::var(MARK).unwrap_or_else(|_| Self::new_mark());
        Self::of_child(std::process::id(), leads_session, mark)
    }

    /// Returns all that this process starts from now on, for when it runs the tests itself.
    pub fn from_now_on() -> Self {
        let (leader, mark) = (std::process::id(), Self::new_mark());
        crate::set_variable(MARK, Some(mark.as_ref()));
        // Most often there is no child, which is known without reading about every process.
        let others = has_ended(libc::P_ALL, 0).map_or_else(Vec::new, |_| processes());
        let spared = others
            .iter()
            .filter(|other| other.parent == leader)
            .map(|child| child.id)
            .collect();
        Self {
            spared,
            ..Self::of_child(leader, false, mark)
        }
    }

    /// Kills them all, and last the leader if it leads a session. Beyond Linux and macOS, only a
    /// worker's process group is found.
    pub fn kill(&self) {
        let is_marked = |id: u32| {
            environment(id)
                .split(|&byte| byte == 0)
                .any(|entry| entry == self.mark.as_bytes())
        };
        let mut others = processes();
        let mut doomed = vec![self.leader];
        others.retain(|other| {
            let is_candidate = other.id != self.leader && !self.spared.contains(&other.id);
            let is_member = is_candidate
                && ((self.leads_session && other.session == self.leader) || is_marked(other.id));
            doomed.extend(is_member.then_some(other.id));
            is_candidate && !is_member
        });
        while let Some(at) = others
            .iter()
            .position(|other| doomed.contains(&other.parent))
        {
            doomed.push(others.swap_remove(at).id);
        }
        for id in &doomed[1..] {
            kill(id.cast_signed());
        }
        if self.leads_session {
            kill(-self.leader.cast_signed());
        }
    }
}

/// Sends SIGKILL to a process, or to a group if the id is negative.
pub(super) fn kill(id: i32) {
    // SAFETY: `kill` touches no memory.
    unsafe { libc::kill(id, libc::SIGKILL) };
}

/// Returns whether such a child has ended, without waiting for it, or `None` if there is no such
/// child.
pub(super) fn has_ended(kind: libc::idtype_t, id: u32) -> Option<bool> {
    end_of(kind, id).map(|end| end.is_some())
}

/// Does what [`has_ended`] does, and also tells how the child has ended.
pub(super) fn end_of(kind: libc::idtype_t, id: u32) -> Option<Option<libc::siginfo_t>> {
    // SAFETY: All zeros is a valid `siginfo_t`, which `waitid` fills in.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        let options = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
        let is_child = libc::waitid(kind, id as libc::id_t, &mut info, options) == 0;
        // macOS answers for a child that is only stopped, too.
        let ends = [libc::CLD_EXITED, libc::CLD_KILLED, libc::CLD_DUMPED];
        is_child.then(|| (info.si_signo != 0 && ends.contains(&info.si_code)).then_some(info))
    }
}
