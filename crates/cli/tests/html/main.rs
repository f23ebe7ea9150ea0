//! Tests the HTML report in a real browser, and the summary for GitHub Actions.

mod attachments;
mod browser;
mod files;
mod finding;
mod real_run;
mod records;
mod step_summary;
mod unusual_runs;
