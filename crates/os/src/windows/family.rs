//! Finds and kills what a process's tests have started: a job object holds them all.

use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::HANDLE;
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, IsProcessInJob, JOB_OBJECT_LIMIT_BREAKAWAY_OK,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectBasicProcessIdList, JobObjectExtendedLimitInformation, QueryInformationJobObject,
    SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::{
    GetCurrentProcess, OpenProcess, PROCESS_QUERY_LIMITED_INFORMATION, PROCESS_SYNCHRONIZE,
    PROCESS_TERMINATE, TerminateProcess, WaitForSingleObject,
};

use super::ending::KILLED;
use super::own;

/// How long the killed may take to let go of their files and ports, which the next test may want.
const LAST_MOMENT: Duration = Duration::from_secs(2);

/// A process that runs tests, and all that they start.
pub struct Family {
    /// It is `None` where the system refuses one, and in a worker, whose parent has it.
    job: Option<OwnedHandle>,
    has_this_process: bool,
}

impl Family {
    /// The system kills them all if this process ends before [`Self::release`].
    pub(super) fn of_child(child: HANDLE) -> Self {
        let family = Self::around(child, false);
        family.limit(JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE);
        family
    }

    /// Returns the family of a child that has just started. The system kills it if this process ends, or
    /// drops it, before [`Self::release`].
    pub fn bound_to_this_process(child: &std::process::Child) -> Self {
        Self::of_child(child.as_raw_handle())
    }

    /// Returns the family of this process, which is a worker. Its job is the supervisor's to end.
    pub(super) fn of_this_worker() -> Self {
        Self {
            job: None,
            has_this_process: true,
        }
    }

    /// Returns all that this process starts from now on, for when it runs the tests itself.
    pub fn from_now_on() -> Self {
        // SAFETY: It has no precondition.
        let family = Self::around(unsafe { GetCurrentProcess() }, true);
        family.release();
        family
    }

    fn around(process: HANDLE, has_this_process: bool) -> Self {
        // SAFETY: The job's handle is new, and neither call touches memory.
        let job = unsafe {
            let job = own(CreateJobObjectW(null(), null())).ok();
            job.filter(|job| AssignProcessToJobObject(job.as_raw_handle(), process) != 0)
        };
        Self {
            job,
            has_this_process,
        }
    }

    /// Lets them outlive this process.
    pub fn release(&self) {
        self.limit(0);
    }

    fn limit(&self, flags: u32) {
        let Some(job) = &self.job else { return };
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        // Without it, a test could not start a program that asks to leave the job.
        limits.BasicLimitInformation.LimitFlags = flags | JOB_OBJECT_LIMIT_BREAKAWAY_OK;
        let (kind, size) = (
            JobObjectExtendedLimitInformation,
            size_of_val(&limits) as u32,
        );
        // SAFETY: The pointer and the size are those of `limits`.
        unsafe {
            SetInformationJobObject(job.as_raw_handle(), kind, (&raw const limits).cast(), size)
        };
    }

    /// Kills them all but this process, and waits for that.
    pub fn kill(&self) {
        let Some(job) = self.job.as_ref().map(AsRawHandle::as_raw_handle) else {
            return;
        };
        let deadline = Instant::now() + LAST_MOMENT;
        // One may start another before it is killed.
        loop {
            let members = others_in(job);
            // SAFETY: The handles are open, and none of these calls touches memory.
            unsafe {
                if !self.has_this_process {
                    TerminateJobObject(job, KILLED);
                }
                for member in &members {
                    TerminateProcess(member.as_raw_handle(), KILLED);
                }
                for member in &members {
                    let left = deadline.saturating_duration_since(Instant::now());
                    WaitForSingleObject(member.as_raw_handle(), left.as_millis() as u32);
                }
            }
            if members.is_empty() || Instant::now() >= deadline {
                return;
            }
        }
    }
}

/// The job's running processes but this one, or the first of them if there are very many.
fn others_in(job: HANDLE) -> Vec<OwnedHandle> {
    /// `JOBOBJECT_BASIC_PROCESS_ID_LIST`, with room.
    #[repr(C)]
    struct List {
        total: u32,
        listed: u32,
        ids: [usize; 1024],
    }
    let mut list = List {
        total: 0,
        listed: 0,
        ids: [0; 1024],
    };
    let (kind, size) = (JobObjectBasicProcessIdList, size_of::<List>() as u32);
    // SAFETY: The pointer and the size are those of `list`.
    unsafe { QueryInformationJobObject(job, kind, (&raw mut list).cast(), size, null_mut()) };
    let open = |&id: &usize| {
        let rights = PROCESS_TERMINATE | PROCESS_QUERY_LIMITED_INFORMATION | PROCESS_SYNCHRONIZE;
        let mut is_member = 0;
        // SAFETY: The handle is new, and the second call writes to `is_member`.
        unsafe {
            let process = own(OpenProcess(rights, 0, id as u32)).ok()?;
            // The id may have gone to a stranger since it was listed.
            IsProcessInJob(process.as_raw_handle(), job, &mut is_member);
            let is_running = WaitForSingleObject(process.as_raw_handle(), 0) != 0;
            (is_member != 0 && is_running).then_some(process)
        }
    };
    let ids = list.ids.iter().take(list.listed as usize);
    let others = ids.filter(|&&id| id != std::process::id() as usize);
    others.filter_map(open).collect()
}
