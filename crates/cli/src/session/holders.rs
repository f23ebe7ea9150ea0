//! Starts and ends the processes that hold the `run` fixtures which binaries share.
//!
//! They are the tool's children, and not those of the binary that has asked first, since they must
//! outlive that binary.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};

use anyhow::Result;
use procession_base::hub::{HOLDER_VARIABLE, HUB_VARIABLE, HoldRequest, Hub, RECORD_VARIABLE};
use procession_os as os;

use super::{OwnRecord, POLL, record_file_name};
use crate::children::{Children, ProcessGroup, describe_end};
use crate::log::tail;
use crate::record::HOLDER_MARK;

/// The holders, each at its number.
#[derive(Default)]
pub(super) struct Holders(Vec<Holder>);

struct Holder {
    /// The hub knows it by this number.
    number: usize,
    /// The name of its binary.
    name: String,
    /// The file of its record.
    file: String,
    /// Its standard error.
    log: PathBuf,
    /// It is `None` once it has ended.
    group: Option<ProcessGroup>,
}

impl Holders {
    pub(super) fn serve(
        &mut self,
        hub: &Hub,
        children: &mut Children,
        own: &mut OwnRecord,
    ) -> Result<()> {
        while let Some(request) = hub.request(self.0.len()) {
            let mut holder = Holder::new(self.0.len(), &request.name, hub);
            own.add_expected(&holder.name, &holder.file);
            match holder.start(request, hub, children) {
                Ok(group) => holder.group = Some(group),
                Err(error) => holder.note_end(&Err(error), hub, own)?,
            }
            self.0.push(holder);
        }
        for holder in &mut self.0 {
            holder.reap(hub, children, own)?;
        }
        Ok(())
    }

    /// Ends the holders one by one, last first, since a later one may use what an earlier one shares.
    pub(super) fn dismiss(
        &mut self,
        hub: &Hub,
        children: &mut Children,
        own: &mut OwnRecord,
    ) -> Result<()> {
        for holder in self.0.iter_mut().rev() {
            // The end of its input tells a holder to drop its fixtures.
            drop(holder.group.as_mut().and_then(ProcessGroup::take_input));
            while let Some(group) = &mut holder.group {
                // The first Ctrl-C asks for just this teardown.
                if os::interrupts().is_some_and(|it| it.are_pressing()) {
                    group.pass_on_interrupts();
                }
                std::thread::sleep(POLL);
                holder.reap(hub, children, own)?;
            }
        }
        Ok(())
    }
}

impl Holder {
    fn new(number: usize, binary: &str, hub: &Hub) -> Self {
        Self {
            number,
            name: binary.to_owned(),
            file: record_file_name(hub, &format!("{binary}{HOLDER_MARK}{number}")),
            log: hub.folder.join(format!("holder-{number}.stderr")),
            group: None,
        }
    }

    fn start(
        &self,
        request: HoldRequest,
        hub: &Hub,
        children: &mut Children,
    ) -> io::Result<ProcessGroup> {
        let (program, arguments) = request
            .words
            .split_first()
            .ok_or(io::ErrorKind::InvalidData)?;
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(&request.folder)
            .env_clear()
            .envs(request.variables);
        command
            .env(HUB_VARIABLE, &hub.folder)
            .env(HOLDER_VARIABLE, self.number.to_string())
            .env(RECORD_VARIABLE, &self.file);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::create(&self.log)?);
        children.start(&mut command, true)
    }

    /// Notes the end of the process, if it has just ended.
    fn reap(&mut self, hub: &Hub, children: &mut Children, own: &mut OwnRecord) -> Result<()> {
        if let Some(group) = &mut self.group
            && let Some(status) = group.status()?
            && let Some(group) = self.group.take()
        {
            children.release(group);
            self.note_end(&Ok(status), hub, own)?;
        }
        Ok(())
    }

    fn note_end(
        &self,
        status: &io::Result<ExitStatus>,
        hub: &Hub,
        own: &mut OwnRecord,
    ) -> Result<()> {
        own.add_exit(&self.name, Some(&self.file), status, Some(&self.log));
        let _ = os::write_error(tail(&self.log).as_bytes());
        let _ = fs::remove_file(hub.log_path(self.number));
        // A holder that has lost its fixtures has said how.
        if hub.ended(self.number).is_none() {
            hub.set_ended(self.number, describe_end(status))?;
        }
        Ok(())
    }
}
