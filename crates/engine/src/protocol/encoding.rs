//! The bytes of commands and notices.

use super::{
    Activity, Attempt, Built, CallSettings, Command, Hello, Notice, Omission, PlanRequest, Planned,
    Provision,
};
use crate::api::Flavor;
use crate::base::wire::Wire;
use crate::base::{wire_enums, wire_structs};
use crate::choice::{DefaultOrderer, Ignored, Ordering, Selection, TagFilter};
use crate::order;
use crate::plan::{Arrangement, HistoryEffect, Joining, ListShape, OrderFile, SiblingOrder, Task};
use crate::suite::defs::Isolation;
use crate::suite::{CaseRef, ClassRef, Test};
use crate::verdict::{Code, End, Failure, NotRun, ServiceEnd, Skip, Stop, Verdict, WorkerResult};

wire_structs! {
    Hello: secret seed params slot calls shares_streams omission start_folder clue_folders;
    CallSettings: timeout is_debugged denies_stray_panics;
    Omission: position codes;
    PlanRequest: selection ordering order_file history is_for_search is_for_later_round;
    Selection: filters skip exact names_units ignored tags with_manual exclude_should_panic
        benchmarks_only no_deps last_failed leaves_out_green denies_skipped;
    Ordering: methods classes seed seed_is_explicit file random_keeps_units;
    OrderFile: path text;
    Planned: arrangement class_cases has_run_users_code;
    Arrangement: tasks joining filtered_out ordering uses_seed notes warnings history lists
        unset_variables rankings;
    HistoryEffect: is_consulted has_changed_plan changed_classes starts_failed_first;
    ListShape: test length names;
    Built: verdict shared changes;
    Provision: fixture setbacks is_built shared;
    Attempt: first_position tasks classes runtime isolation is_alone continues keeps_runtime
        earlier_tries fails_fast;
    ClassRef: index table parent case;
    Task: test case run ignored is_unmet;
    Test: class index;
    CaseRef: index of digest text name;
    WorkerResult: subject verdict duration remark failing_order is_collateral;
    ServiceEnd: name status;
    Activity: subject code timeout may_yield;
}

wire_enums! {
    Command: 0 Plan(request), 1 Build(fixture), 2 Provide(provisions), 3 Run(attempts), 4 Recall,
        5 Proceed, 6 Stop, 7 ExtendTimeout(time), 8 Quit, 9 CatchUp, 10 Reset,
        40 ShowStacks;
    Notice: 0 Evaluating(what), 1 Planned(planned), 2 Built(built), 3 Began, 4 Entered(activity),
        5 Within(activity), 6 Folder(path), 7 Trying(order), 8 Tried { failed }, 9 Finished(result),
        10 Ended, 11 Recalled(count), 12 AbortingWith(verdict), 13 Spent, 14 Quitting,
        15 Repeating, 16 Services(ended), 17 CaughtUp, 18 WasReset(verdict), 19 ClassFolder(path),
        // `clues` writes this tag itself, since it lies above this module.
        40 Clue(clue);
    Ignored: 0 Reported, 1 Included, 2 Only;
    Joining: 0 Nothing, 1 FreeTests { shares_state }, 2 Everything { shares_state };
    SiblingOrder: 0 ByOrder, 1 Free, 2 AsPlanned;
    Flavor: 0 MultiThread, 1 CurrentThread, 2 Paused;
    Isolation: 0 None, 1 Thread, 2 Process;
    Verdict: 0 Passed, 1 Skipped(skip), 2 Failed(failures);
    Skip: 0 Asked(reason), 1 StepFailed { id test }, 2 Dependency { test has_failed }, 3 CutShort,
        4 Stopped(why), 5 Class { class has_failed }, 6 Expected { test failures },
        7 AfterExpected(skip);
    Stop: 0 Interrupted, 1 FailFast, 2 ProcessEnded;
    Failure: 0 Raised { code text }, 1 Ended { code end order }, 2 DidNotPanic(test),
        3 WrongPanic { test message }, 4 NotInvoked, 5 Order { order explanation },
        6 Worded(text), 7 NotRun(why), 8 Flaky, 9 Unreadable { fixture cause }, 10 FolderKept(path),
        11 Denied(skip), 12 UnexpectedPass(test), 13 NotAsExpected(test), 14 Repeated { id cause },
        15 ServiceEnded(end);
    NotRun: 0 After { cause see }, 1 LostState(id), 2 SetupFailed, 3 NoWorker(error),
        4 NoThread(error), 5 NoLocks { folder error }, 6 NoRuntime(error), 7 CaseCount { was is },
        8 CaseGone(text), 9 NoResult, 10 CasesDiffer, 11 FixturesLost;
    Code: 0 Test, 1 Hook { class index }, 2 Drop { class }, 3 Interceptor, 4 Cases, 5 Stray,
        6 StoppingRuntime, 7 Harness, 8 Idle, 9 Holding, 10 EndingThread;
    End: 0 Exit(exit), 1 TimedOut(timeout), 2 Interrupted, 3 Lingered, 4 FixturesLost;
}

/// An orderer crosses over as its name.
impl Wire for DefaultOrderer {
    fn put(&self, out: &mut Vec<u8>) {
        self.named.map(|it| it.name.to_owned()).put(out);
        self.is_explicit.put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        let name = Option::<String>::get(bytes)?;
        Some(Self {
            named: name.map(|name| order::find(&name)).transpose().ok()?,
            is_explicit: Wire::get(bytes)?,
        })
    }
}

impl Wire for TagFilter {
    fn put(&self, out: &mut Vec<u8>) {
        self.text.put(out);
    }

    fn get(bytes: &mut &[u8]) -> Option<Self> {
        Self::parse(&String::get(bytes)?).ok()
    }
}
