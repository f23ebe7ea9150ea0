//! Spells the settings of this run as the flags of a command.

use std::path::Path;

use super::Replay;
use crate::base::duration;
use crate::base::phrase::{shell_command, shell_set};
use crate::choice::{DefaultOrderer, Ignored};
use crate::settings::least_isolation;
use crate::suite::defs::Isolation;

/// What changes how tests run, and has no flag.
const VARIABLES_WITHOUT_FLAGS: [&str; 2] = ["RUST_MIN_STACK", "TOKIO_WORKER_THREADS"];

/// The arguments of a command, before they are quoted.
#[derive(Default)]
pub(super) struct Words(pub(super) Vec<String>);

impl Words {
    pub(super) fn switch(&mut self, flag: &str, is_on: bool) {
        self.0.extend(is_on.then(|| flag.to_owned()));
    }

    pub(super) fn flag(&mut self, flag: &str, value: Option<impl ToString>) {
        match value.map(|value| value.to_string()) {
            Some(value) if value.starts_with('-') => self.0.push(format!("{flag}={value}")),
            Some(value) => self.0.extend([flag.to_owned(), value]),
            None => {}
        }
    }
}

impl Replay<'_> {
    pub(super) fn given_filters(&self) -> Words {
        let selection = &self.settings.selection;
        let mut words = Words(selection.filters.clone());
        let skips = selection.skip.iter().map(|skip| format!("--skip={skip}"));
        words.0.extend(skips);
        words.switch("--exact", selection.exact);
        if let Some(sharding) = &self.settings.sharding {
            words.flag("--shard", Some(sharding.shard));
            words.flag(
                "--shard-times",
                sharding.times.as_deref().map(Path::display),
            );
        }
        words
    }

    pub(super) fn add_selection(&self, words: &mut Words) {
        let (plan, selection) = (self.plan, &self.settings.selection);
        words.switch("--ignored", selection.ignored == Ignored::Only);
        words.switch("--include-ignored", selection.ignored == Ignored::Included);
        words.switch("--exclude-should-panic", selection.exclude_should_panic);
        words.switch("--no-deps", selection.no_deps);
        words.flag("--tags", selection.tags.as_ref().map(|tags| &tags.text));
        let file = plan.ordering.file.as_deref();
        words.flag("--order-file", file.map(Path::display));
    }

    pub(super) fn add_place(&self, words: &mut Words) {
        let (running, launch) = (&self.settings.running, &self.settings.launch);
        if launch.is_debugged {
            return;
        }
        words.switch("--force-run-in-process", running.is_forced_in_process);
        let is_by_choice = !running.is_forced_in_process && launch.nextest_run.is_none();
        words.switch("--nocapture", running.is_uncaptured && is_by_choice);
    }

    pub(super) fn add_running(&self, words: &mut Words) {
        self.add_retries(self.settings.running.retries, words);
        self.add_isolation(self.settings.running.isolation, words);
        self.add_deny(words);
    }

    /// Here and below, a default is spelt out too if it was given, since it may have
    /// overridden the file.
    pub(super) fn add_retries(&self, retries: u32, words: &mut Words) {
        let is_set = self.settings.running.retries > 0 || self.settings.given.retries.is_some();
        words.flag("--retries", is_set.then_some(retries));
    }

    pub(super) fn add_isolation(&self, isolation: Isolation, words: &mut Words) {
        let is_set = self.settings.running.isolation != least_isolation(&self.settings.launch);
        let name = match isolation {
            Isolation::None => "none",
            Isolation::Thread => "thread",
            Isolation::Process => "process",
        };
        words.flag(
            "--isolate",
            (is_set || self.settings.given.isolate.is_some()).then_some(name),
        );
    }

    pub(super) fn add_deny(&self, words: &mut Words) {
        let deny = self.settings.running.deny;
        let mut denied = Words::default();
        denied.switch("flaky", deny.flaky);
        denied.switch("empty", deny.empty);
        denied.switch("stray-panics", deny.stray_panics);
        denied.switch("skipped", deny.skipped);
        denied.switch("dropped-tests", deny.dropped_tests);
        denied.switch(
            "none",
            denied.0.is_empty() && self.settings.given.deny.is_some(),
        );
        words.flag("--deny", (!denied.0.is_empty()).then(|| denied.0.join(",")));
    }

    /// A seed that the order does not use would imply `--order random`, so then the order is named too.
    pub(super) fn add_order(&self, words: &mut Words, may_use_history: bool) {
        let unnamed = (self.used_seed().is_some() && !self.plan.uses_seed).then_some("source");
        let name = |default: DefaultOrderer, is_failed_first: bool| match default.named {
            Some(_) if is_failed_first && !may_use_history => Some("source"),
            named => named.map(|named| named.name).or(unnamed),
        };
        let is_failed_first = self.plan.history.starts_failed_first;
        let ordering = &self.plan.ordering;
        let (methods, classes) = (
            name(ordering.methods, is_failed_first.0),
            name(ordering.classes, is_failed_first.1),
        );
        if methods == classes {
            words.flag("--order", methods);
        } else {
            words.flag("--method-order", methods);
            words.flag("--class-order", classes);
        }
        words.flag("--order-seed", self.used_seed());
    }

    pub(super) fn command(&self, mut words: Words, failing_order: Option<&str>) -> String {
        // A class's option, the file or a variable may ask for it again.
        words.switch("--no-history", self.plan.history.is_consulted);
        self.add_common(&mut words, failing_order);
        self.launched(words)
    }

    pub(super) fn add_common(&self, words: &mut Words, failing_order: Option<&str>) {
        let settings = self.settings;
        words.flag("--config", settings.config.as_deref().map(Path::display));
        words.flag("--timeout", settings.running.timeout.map(duration::exact));
        words.switch("--no-fork", settings.given.no_fork == Some(true));
        let reset = settings.given.order_reset.as_ref();
        words.flag("--order-reset", reset.filter(|_| self.is_trial));
        let mut params = settings.explicit_params.clone();
        if let Some(order) = failing_order {
            params.set("order", order);
        }
        for (key, value) in params.iter() {
            words.flag("--param", Some(format!("{key}={value}")));
        }
    }

    pub(super) fn launched(&self, words: Words) -> String {
        let launcher = self.launcher.get_or_init(|| self.settings.launch.command());
        let mut command = String::new();
        for name in VARIABLES_WITHOUT_FLAGS {
            if let Some(Ok(number)) = std::env::var(name).ok().map(|it| it.parse::<usize>()) {
                command += &shell_set(name, number);
            }
        }
        command + &shell_command(&launcher.with(&words.0))
    }
}
