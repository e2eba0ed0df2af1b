//! The readers: files as people publish them, dressed and damaged at random, in workbooks, and very large.

mod damaged;
mod dressed;
mod forms;
#[cfg(all(feature = "highs", target_os = "linux"))]
mod large;
mod samples;
mod workbooks;

use std::collections::HashMap;
use std::process::Command;
use std::sync::{Arc, Mutex};

use itertools::Itertools;
use wsgdb::input::{
    Electorate, InstanceOptions, Job, Source, TableOptions, read_electorates, read_instances,
};
use wsgdb::{Context, Monitor};

use crate::common::rows;

/// What a reader said: for each message, whether it is a warning.
#[derive(Clone, Default)]
struct Heard(Arc<Mutex<Vec<(bool, String)>>>);

impl Monitor for Heard {
    fn warn(&self, message: &str) {
        self.0.lock().unwrap().push((true, message.to_owned()));
    }

    fn note(&self, message: &str) {
        self.0.lock().unwrap().push((false, message.to_owned()));
    }
}

impl Heard {
    fn context(&self) -> Context {
        Context::default().with_monitor(self.clone())
    }

    fn voters(&self, bytes: impl Into<Vec<u8>>, options: &TableOptions) -> wsgdb::Result<Vec<Electorate>> {
        read_electorates(&Source::new("f", bytes)?, "weight", options, &self.context())
    }

    fn cuts(&self, bytes: impl Into<Vec<u8>>, options: &InstanceOptions) -> wsgdb::Result<Vec<Job>> {
        read_instances(&Source::new("f", bytes)?, options, &self.context())
    }

    fn warnings(&self) -> String {
        self.0
            .lock()
            .unwrap()
            .iter()
            .filter(|(is_warning, _)| *is_warning)
            .map(|(_, message)| message)
            .join("\n")
    }

    fn all(&self) -> String {
        self.0.lock().unwrap().iter().map(|(_, message)| message).join("\n")
    }
}

/// The rows of a command, or `None` if it refuses its input, and what it says under `--quiet`.
fn outcome(command: &mut Command) -> (Option<Vec<HashMap<String, String>>>, String) {
    let output = command.args(["--quiet", "--format", "csv"]).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(0 | 2)), "{command:?}: {said}");
    (output.status.success().then(|| rows(&String::from_utf8(output.stdout).unwrap())), said)
}

/// Checks that the messages have all these parts, and that there are none if no part is expected.
fn assert_says(said: &str, parts: &[&str], case: &str) {
    assert!(
        parts.iter().all(|part| said.contains(part)) && parts.is_empty() == said.is_empty(),
        "{case} said: {said}"
    );
}

/// The lengths of a job as its file has them, the longest first, with their demands.
fn pieces(job: &Job) -> String {
    let pieces = job.instance.lengths().iter().zip(job.instance.demands());
    pieces.map(|(&length, demand)| format!("{}x{demand}", job.original(length))).join(" ")
}
