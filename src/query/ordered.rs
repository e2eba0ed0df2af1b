//! Mapping on all cores, with the results in order and few of them in memory.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};

use rayon::ScopeFifo;

use crate::{Error, Result, Stop};

/// Results that may wait, beyond one for each thread. More even out uneven tasks, and cost memory.
const SLACK: usize = 6;

/// Calls `map` on the threads of a scope, and gives the results in the order of the tasks.
///
/// It starts with one task, and lets one more run ahead for each result, so an early end wastes little.
pub(super) fn map_in_order<'scope, I: Send + 'scope, T: Send + 'scope>(
    scope: &ScopeFifo<'scope>,
    mut tasks: impl Iterator<Item = Result<I>>,
    stop: &'scope Stop,
    map: &'scope (dyn Fn(I) -> Result<T> + Sync),
) -> impl Iterator<Item = Result<T>> {
    let (mut waiting, mut window, ended) = (VecDeque::new(), 1, Ended(Stop::default()));
    std::iter::from_fn(move || {
        for task in tasks.by_ref().take(window - waiting.len()) {
            let ((sender, receiver), ended) = (mpsc::sync_channel(1), ended.flag());
            waiting.push_back(receiver);
            scope.spawn_fifo(move |_| {
                _ = sender.send(stop.check().and(ended.check()).and(task).and_then(map))
            });
        }
        window = (window + 1).min(rayon::current_num_threads() + SLACK);
        waiting.pop_front().map(|next| receive(&next))
    })
}

/// Calls off the tasks that have not begun, when their results are no longer wanted.
struct Ended(Stop);

impl Ended {
    fn flag(&self) -> Stop {
        self.0.clone()
    }
}

impl Drop for Ended {
    fn drop(&mut self) {
        self.0.request();
    }
}

fn receive<T>(result: &Receiver<Result<T>>) -> Result<T> {
    // On one of rayon's own threads, the task may be waiting for this very thread.
    loop {
        if let Ok(result) = result.try_recv() {
            return result;
        }
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            return result.recv().map_err(|_| Error::failure("a thread of the query failed"))?;
        }
    }
}
