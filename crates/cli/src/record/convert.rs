//! Turns stored lines into what the reports read. Every index and every time is checked here, so that
//! nothing later has to distrust a record.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use procession_os::Interrupt;
use procession_report::{
    Advice, Attachment, Catalogue, Checkpoint, Entry, EntryKind, Expected, Place, Problem, Spool,
    Stage, Status, Subject, Summary, TestResult, Try, Wait, WaitCause,
};

use super::Record;
use super::lines::{
    CatalogueLine, CauseWord, EntryLine, ExpectedWord, InterruptWord, ResultLine, StatusWord,
    StoredTry, SubjectWord, WaitLine,
};

/// No time is this many seconds, which keeps any sum of times from overflowing.
const LONGEST: f64 = 1e10;

/// Where each group is in a record's catalogue, by the index that the file gives it.
pub(super) type Groups = HashMap<usize, usize>;

pub(super) fn time(seconds: f64) -> Result<Duration> {
    ensure!((0.0..LONGEST).contains(&seconds), "{seconds} is no time");
    Ok(Duration::from_secs_f64(seconds))
}

pub(super) fn catalogue(line: CatalogueLine, catalogue: &mut Catalogue) -> Result<()> {
    catalogue.target = line.target.into();
    catalogue.filtered_out = line.filtered_out as usize;
    catalogue.denies_empty = line.denies_empty;
    catalogue.division = line
        .division
        .map(|text| u64::from_str_radix(&text, 16))
        .transpose()?;
    Ok(())
}

pub(super) fn entry(line: EntryLine, kind: EntryKind, groups: &Groups) -> Result<Entry> {
    Ok(Entry {
        id: line.id,
        display_name: line
            .display_name
            .unwrap_or_else(|| line.name.clone())
            .into(),
        name: line.name.into(),
        prefix: line.prefix.into(),
        place: Place {
            file: line.file.into(),
            line: line.line,
            column: line.column,
        },
        parent: line.parent.map(|index| group(index, groups)).transpose()?,
        tags: line.tags.into_iter().map(Into::into).collect(),
        kind,
    })
}

fn group(index: usize, groups: &Groups) -> Result<usize> {
    let known = groups.get(&index).copied();
    known.with_context(|| format!("no earlier line has the group {index}"))
}

pub(super) fn result(
    line: ResultLine,
    record: &Record,
    groups: &Groups,
    spool: &mut Spool,
) -> Result<TestResult> {
    let position = || {
        let known = line.test.filter(|&at| at < record.catalogue.tests.len());
        known.context("no earlier line has the test of this result")
    };
    let of_class = |stage| -> Result<Subject> {
        let class = group(line.class.context("this result lacks its class")?, groups)?;
        Ok(Subject::Class {
            class,
            stage,
            position: position()?,
        })
    };
    let subject = match line.of {
        SubjectWord::Test => Subject::Test(position()?),
        SubjectWord::BeforeAll => of_class(Stage::BeforeAll)?,
        SubjectWord::AfterAll => of_class(Stage::AfterAll)?,
        SubjectWord::Drop => of_class(Stage::Drop)?,
        SubjectWord::Setup => Subject::Setup,
        SubjectWord::Teardown => Subject::Teardown,
        SubjectWord::Process => Subject::Process,
        SubjectWord::DroppedTests => Subject::Dropped,
    };
    let tries = line
        .tries
        .into_iter()
        .map(|stored| one_try(stored, &record.path, spool));
    let mut earlier = tries.collect::<Result<Vec<Try>>>()?;
    let last = earlier.pop().context("this result has no try")?;
    earlier.shrink_to_fit();
    let advice = line.advice.into_iter().map(|it| Advice {
        label: it.label.into(),
        key: it.key.into(),
        text: it.text,
    });
    Ok(TestResult {
        subject,
        last,
        earlier,
        remark: line.remark,
        is_collateral: line.is_collateral,
        is_newly_failed: line.is_newly_failed,
        expected: line.expected.map(|word| match word {
            ExpectedWord::KnownFailure => Expected::KnownFailure,
            ExpectedWord::Quarantined => Expected::Quarantined,
            ExpectedWord::AfterExpected => Expected::Consequence,
        }),
        advice: advice.collect(),
    })
}

fn one_try(stored: StoredTry, record: &Path, spool: &mut Spool) -> Result<Try> {
    let checkpoints = stored.checkpoints.into_iter().map(|it| {
        Ok(Checkpoint {
            at: time(it.at)?,
            text: it.text,
        })
    });
    let attachments = stored.attachments.into_iter().map(|it| {
        Ok(Attachment {
            name: it.name,
            path: std::path::absolute(record.with_file_name(it.path))?,
        })
    });
    let problems = stored.problems.into_iter().map(|it| Problem {
        heading: it.heading,
        detail: it.detail,
    });
    let (status, excused) = match stored.status {
        StatusWord::Passed => (Status::Passed, Vec::new()),
        StatusWord::Skipped => (Status::Skipped(stored.reason), problems.collect()),
        StatusWord::Failed => (Status::Failed(problems.collect()), Vec::new()),
    };
    Ok(Try {
        number: stored.number,
        status,
        start: time(stored.start)?,
        duration: time(stored.seconds)?,
        slot: stored.slot.map(|slot| slot as usize),
        output: spool.store(&stored.output),
        fixture_output: spool.store(&stored.fixture_output),
        excused,
        checkpoints: checkpoints.collect::<Result<_>>()?,
        stacks: stored.stacks,
        attachments: attachments.collect::<Result<_>>()?,
    })
}

pub(super) fn wait(line: WaitLine) -> Result<Wait> {
    Ok(Wait {
        id: line.id,
        cause: match line.cause {
            CauseWord::Lock => WaitCause::Lock,
            CauseWord::Dependency => WaitCause::Dependency,
        },
        start: time(line.start)?,
        duration: time(line.seconds)?,
        slot: line.slot.map(|slot| slot as usize),
    })
}

pub(super) fn end(
    seconds: f64,
    interrupt: Option<InterruptWord>,
    lost_report: bool,
) -> Result<Summary> {
    Ok(Summary {
        duration: time(seconds)?,
        interrupt: interrupt.map(|word| match word {
            InterruptWord::CtrlC => Interrupt::CtrlC,
            InterruptWord::Terminate => Interrupt::Terminate,
            InterruptWord::Hangup => Interrupt::Hangup,
        }),
        lost_report,
        ..Summary::default()
    })
}
