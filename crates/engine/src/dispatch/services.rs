//! Which services have ended before their drop, so that the failures that follow can say so.

use crate::verdict::{Failure, ServiceEnd, Verdict};

/// What is known of the services of one worker.
#[derive(Default)]
pub(super) struct EndedServices {
    undropped: Vec<ServiceEnd>,
    /// These count for the next result. A test's own services are dropped before it has one.
    recent: Vec<ServiceEnd>,
}

impl EndedServices {
    pub(super) fn update(&mut self, undropped: Vec<ServiceEnd>) {
        for end in &undropped {
            if !self.recent.contains(end) {
                self.recent.push(end.clone());
            }
        }
        self.undropped = undropped;
    }

    /// Names them in the verdict if it is a failure, and forgets those that have been dropped.
    pub(super) fn explain(&mut self, verdict: &mut Verdict) {
        if !self.recent.is_empty() {
            explain(verdict, &self.recent);
            self.recent.clone_from(&self.undropped);
        }
    }
}

/// Names these services in the verdict if it is a failure.
pub(super) fn explain(verdict: &mut Verdict, ended: &[ServiceEnd]) {
    if let Verdict::Failed(failures) = verdict {
        failures.extend(ended.iter().cloned().map(Failure::ServiceEnded));
    }
}
