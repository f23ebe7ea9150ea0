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

use super::{OwnRecord, POLL, file_name, how, tail};
use crate::children::{Children, Group};
use crate::coverage::HOLDER_MARK;
use crate::record::ToolLine;

/// The holders, each at its number.
#[derive(Default)]
pub(super) struct Holders(Vec<Holder>);

struct Holder {
    /// The name of its binary.
    name: String,
    /// The file of its record.
    file: String,
    /// Its standard error.
    log: PathBuf,
    /// It is `None` once it has ended.
    group: Option<Group>,
}

impl Holders {
    pub(super) fn serve(
        &mut self,
        hub: &Hub,
        children: &mut Children,
        own: &mut OwnRecord,
    ) -> Result<()> {
        while let Some(request) = hub.request(self.0.len()) {
            let number = self.0.len();
            let (name, file) = (
                request.name.clone(),
                file_name(hub, &format!("{}{HOLDER_MARK}{number}", request.name)),
            );
            own.add(&ToolLine::Expected {
                name: name.clone(),
                file: file.clone(),
            });
            let log = hub.folder.join(format!("holder-{number}.stderr"));
            let mut holder = Holder {
                name,
                file,
                log,
                group: None,
            };
            match holder.start(request, (hub, number), children) {
                Ok(group) => holder.group = Some(group),
                Err(error) => holder.note_end(&Err(error), (hub, number), own)?,
            }
            self.0.push(holder);
        }
        for number in 0..self.0.len() {
            self.0[number].reap((hub, number), children, own)?;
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
        for (number, holder) in self.0.iter_mut().enumerate().rev() {
            drop(holder.group.as_mut().and_then(Group::take_input));
            while let Some(group) = &mut holder.group {
                // The first Ctrl-C asks for just this teardown.
                if os::interrupts()
                    .is_some_and(|(first, is_repeated)| first.is_urgent() || is_repeated)
                {
                    group.pass_on_interrupts();
                }
                std::thread::sleep(POLL);
                holder.reap((hub, number), children, own)?;
            }
        }
        Ok(())
    }
}

impl Holder {
    fn start(
        &self,
        request: HoldRequest,
        (hub, number): (&Hub, usize),
        children: &mut Children,
    ) -> io::Result<Group> {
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
            .env(HOLDER_VARIABLE, number.to_string())
            .env(RECORD_VARIABLE, &self.file);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::create(&self.log)?);
        children.start(&mut command, true)
    }

    fn reap(
        &mut self,
        place: (&Hub, usize),
        children: &mut Children,
        own: &mut OwnRecord,
    ) -> Result<()> {
        if let Some(status) = self
            .group
            .as_mut()
            .map(Group::status)
            .transpose()?
            .flatten()
        {
            self.group
                .take()
                .into_iter()
                .for_each(|group| children.release(group));
            self.note_end(&Ok(status), place, own)?;
        }
        Ok(())
    }

    fn note_end(
        &self,
        status: &io::Result<ExitStatus>,
        (hub, number): (&Hub, usize),
        own: &mut OwnRecord,
    ) -> Result<()> {
        own.add_exit((&self.name, Some(&self.file)), status, Some(&self.log));
        let _ = os::write_error(tail(&self.log).as_bytes());
        let _ = fs::remove_file(hub.log_path(number));
        // A holder that has lost its fixtures has said how.
        if hub.ended(number).is_none() {
            hub.set_ended(number, how(status))?;
        }
        Ok(())
    }
}
