//! What the commands on instances share: their sources and time limit, a sign of life, and how answers are written.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::Context;
use crate::Result;
use crate::cli::context::seconds;
use crate::cli::input::instances::InputArgs;
use crate::cutting::Solution;
use crate::input::instances::Job;
use crate::output::{Cell, Column, Kind};

/// The time between two signs of life.
const PULSE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub(super) struct Sources {
    /// Files of instances, `-` for standard input, or classes like 30:6,6,10,10,11,15
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    input: InputArgs,
    /// Stop each instance after this many seconds, and give what is proven by then
    #[arg(long, value_name = "S", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
}

impl Sources {
    /// Reads every source before any work starts.
    pub fn read(&self) -> Result<Vec<Job>> {
        self.paths.iter().map(|source| self.input.read(source)).flatten_ok().collect()
    }
}

/// Does `work`, and now and then says how far it is. A search cannot tell how long it will take.
pub(in crate::cli) fn with_pulse<T>(
    context: &Context,
    state: impl Fn() -> String + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (start, (running, ended)) = (Instant::now(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        // Without the thread there is only less to read.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            while ended.recv_timeout(PULSE) == Err(RecvTimeoutError::Timeout) {
                context.note(format_args!("{} after {} s", state(), start.elapsed().as_secs()));
            }
        });
        let _running = running;
        work()
    })
}

/// A pattern that is cut `times` times, as one word: `3x(15+6*2)` is three bins with one 15 and two 6s each.
pub(in crate::cli) fn spell(job: &Job, runs: &[(usize, u64)], times: u64) -> String {
    let piece = |&(item, count): &(usize, u64)| match (job.original(job.instance.lengths()[item]), count) {
        (length, 1) => length,
        (length, _) => format!("{length}*{count}"),
    };
    format!("{times}x({})", runs.iter().map(piece).join("+"))
}

/// The first columns for a solved instance. LP values and gaps are text, because they are ranges if the time runs out.
pub(in crate::cli) const ANSWER: [Column; 8] = [
    Column::new("name", Kind::Text),
    Column::new("z_d", Kind::Int),
    Column::new("lower_bound", Kind::Int),
    Column::new("status", Kind::Text),
    Column::new("z_c", Kind::Text),
    Column::new("z_c_plain", Kind::Text),
    Column::new("gap", Kind::Text),
    Column::new("gap_plain", Kind::Text),
];

pub(in crate::cli) fn answer(name: &str, solution: &Solution) -> [Cell; ANSWER.len()] {
    [
        name.into(),
        solution.plan().bins().into(),
        solution.lower_bound().into(),
        if solution.is_optimal() { "optimal" } else { "limit" }.into(),
        solution.z_c().to_string().into(),
        solution.z_c_plain().to_string().into(),
        solution.gap().to_string().into(),
        solution.gap_plain().to_string().into(),
    ]
}
