//! Writes a record as the run goes, so that a run that is killed leaves one without its last line.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use procession_base::sort;
use procession_os::exit;

use super::{Shard, VERSION, attachments_of, lines, unit_key};
use crate::json_object::Object;
use crate::sink::BUFFER;
use crate::{Attachment, Catalogue, Event, Subject, TestResult};

/// The least time between two lines that say what is running.
const RUNNING_INTERVAL: Duration = Duration::from_millis(200);

/// What is known of a record before its binary has a plan.
pub struct RecordHeader {
    /// What reports call the binary.
    pub name: String,
    /// What tells the run from others, if the binary is one of several in it.
    pub run: Option<String>,
    /// The shard that the binary runs, under `--shard`.
    pub shard: Option<Shard>,
}

/// A record that is being written.
pub struct RecordWriter {
    path: PathBuf,
    name: String,
    /// The first error replaces the file, and nothing is written after that.
    file: io::Result<File>,
    text: String,
    copies_attachments: bool,
    /// How many attachments it has copied.
    copied: usize,
    /// How long before its first event the run has started.
    delay: Duration,
    /// Whether each of the catalogue's groups has been written.
    has_group: Vec<bool>,
    /// The time so far of each of the catalogue's units.
    unit_times: Vec<Duration>,
    /// The ids in the last `running` line.
    running: Vec<String>,
    /// When that line was added.
    running_at: Option<Instant>,
}

impl RecordWriter {
    /// Replaces the file, and writes its first line.
    pub fn create(
        path: PathBuf,
        header: RecordHeader,
        copies_attachments: bool,
    ) -> io::Result<Self> {
        let folder = path.parent().unwrap_or(Path::new("."));
        let _ = fs::remove_dir_all(folder.join(attachments_of(&path)));
        let mut writer = Self {
            file: fs::create_dir_all(folder).and_then(|()| File::create(&path)),
            path,
            name: header.name,
            text: String::new(),
            copies_attachments,
            copied: 0,
            delay: Duration::ZERO,
            has_group: Vec::new(),
            unit_times: Vec::new(),
            running: Vec::new(),
            running_at: None,
        };
        Object::new("record", &mut writer.text)
            .plain("version", VERSION)
            .text("name", &writer.name)
            .text_if_any("run", header.run.as_deref().unwrap_or(""))
            .text_if_any(
                "shard",
                &header.shard.map_or_else(String::new, |it| it.to_string()),
            )
            .plain("time", now());
        writer.flush().map(|()| writer)
    }

    /// Adds a line of JSON that the caller has made, and writes it at once.
    pub fn add_line(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
        let _ = self.flush();
    }

    /// Says that the run has started so long ago, for a record that is written afterwards.
    pub fn start_earlier(&mut self, delay: Duration) {
        self.delay = delay;
    }

    /// Adds what the event says. The catalogue is written when the run starts.
    pub fn add(&mut self, event: &Event, catalogue: &Catalogue) {
        match event {
            Event::Started {
                seed,
                notes,
                forecast,
            } => {
                self.add_catalogue(catalogue);
                lines::started(
                    now() - self.delay.as_secs_f64(),
                    notes,
                    *forecast,
                    &mut self.text,
                );
                seed.iter()
                    .for_each(|seed| lines::seed(seed, &mut self.text));
            }
            Event::SeedRead(seed) => lines::seed(seed, &mut self.text),
            Event::Result(result) => return self.add_result(result, catalogue),
            Event::Waited(wait) => return lines::wait(wait, &mut self.text),
            Event::Waiting {
                finished,
                running: Some(ids),
            } if *ids != self.running
                && (self.running_at).is_none_or(|at| at.elapsed() > RUNNING_INTERVAL) =>
            {
                Object::new("running", &mut self.text)
                    .plain("finished", finished)
                    .texts("ids", ids);
                (self.running, self.running_at) = (ids.clone(), Some(Instant::now()));
            }
            Event::Slow {
                id,
                is_waiting,
                checkpoint,
            } => {
                Object::new("slow", &mut self.text)
                    .text("id", id)
                    .plain("is_waiting", is_waiting)
                    .text_if_any("checkpoint", checkpoint.as_deref().unwrap_or(""));
            }
            Event::Finished(summary) => {
                self.add_unit_times(catalogue);
                lines::finished(summary, &mut self.text);
            }
            Event::Waiting { .. } | Event::Interrupted | Event::TestsEnded(_) => {}
        }
        let _ = self.flush();
    }

    /// Writes what has been added. It fails if anything so far could not be written.
    pub fn flush(&mut self) -> io::Result<()> {
        if let Ok(file) = &mut self.file
            && let Err(error) = file.write_all(self.text.as_bytes())
        {
            self.file = Err(error);
        }
        self.text.clear();
        let path = self.path.display();
        (self.file.as_ref().map(drop))
            .map_err(|error| io::Error::other(format!("cannot write the record {path}: {error}")))
    }

    fn add_catalogue(&mut self, catalogue: &Catalogue) {
        self.unit_times = vec![Duration::ZERO; catalogue.units.len()];
        lines::catalogue(catalogue, &mut self.text);
        self.has_group = vec![false; catalogue.groups.len()];
        for (position, entry) in catalogue.tests.iter().enumerate() {
            self.add_group(entry.parent, catalogue);
            lines::entry(position, entry, &mut self.text);
            self.spill();
        }
    }

    /// A group is written before its first use, since a record may be of one unit among thousands.
    fn add_group(&mut self, group: Option<usize>, catalogue: &Catalogue) {
        if let Some(index) = group.filter(|&it| !std::mem::replace(&mut self.has_group[it], true)) {
            self.add_group(catalogue.groups[index].parent, catalogue);
            lines::entry(index, &catalogue.groups[index], &mut self.text);
        }
    }

    fn add_result(&mut self, result: &TestResult, catalogue: &Catalogue) {
        let unit = result
            .subject
            .position()
            .map(|at| catalogue.units.partition_point(|it| it.end <= at));
        if let Some(time) = unit.and_then(|unit| self.unit_times.get_mut(unit)) {
            *time += result.total_duration();
        }
        if let Subject::Class { class, .. } = result.subject {
            self.add_group(Some(class), catalogue);
        }
        let mut result = Cow::Borrowed(result);
        if self.copies_attachments && result.tries().any(|it| !it.attachments.is_empty()) {
            for tried in result.to_mut().tries_mut() {
                for attachment in &mut tried.attachments {
                    self.copy(attachment);
                }
            }
        }
        lines::result(&result, &mut self.text);
        self.spill();
    }

    /// Copies an attachment to the record's folder, and gives it the relative path of the copy.
    fn copy(&mut self, attachment: &mut Attachment) {
        self.copied += 1;
        let name = attachment
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy();
        let relative = attachments_of(&self.path).join(format!("{}-{name}", self.copied));
        let copy = self.path.with_file_name(&relative);
        let folder = copy.parent().map_or(Ok(()), fs::create_dir_all);
        match folder.and_then(|()| fs::copy(&attachment.path, copy)) {
            // A record may be read on another system.
            Ok(_) => attachment.path = relative.to_string_lossy().replace('\\', "/").into(),
            Err(error) => exit::say(format_args!(
                "warning: the record lacks the attachment {}: {error}",
                attachment.path.display()
            )),
        }
    }

    /// All units that edges connect have one name, and get one line.
    fn add_unit_times(&mut self, catalogue: &Catalogue) {
        let name_of = |unit: usize| &*catalogue.units[unit].name;
        let units = self.unit_times.len().min(catalogue.units.len());
        let by_name = sort::indices(units, &mut |a, b| name_of(a).cmp(name_of(b)));
        for namesakes in by_name.chunk_by(|&a, &b| name_of(a) == name_of(b)) {
            let (name, mut time) = (name_of(namesakes[0]), Duration::ZERO);
            for &unit in namesakes {
                time += self.unit_times[unit];
            }
            Object::new("unit", &mut self.text)
                .text("key", &format!("{:016x}", unit_key(&self.name, name)))
                .seconds("seconds", time)
                .text("name", name);
            self.spill();
        }
    }

    fn spill(&mut self) {
        if self.text.len() > BUFFER {
            let _ = self.flush();
        }
    }
}

/// Returns the seconds since 1970.
fn now() -> f64 {
    let since = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
    since.unwrap_or_default().as_secs_f64()
}
