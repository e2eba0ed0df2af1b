//! When a computation has to end, and how its caller waits for it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, TryRecvError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::{Context, Error, Result, Stop};

/// Pricing recurses once for each length of a pattern, and there may be 5,000. Only what is used takes memory.
const STACK_BYTES: usize = 32 << 20;
/// The time between two remarks on how the work goes. A search cannot tell how long it will take.
const REMARK_EVERY: Duration = Duration::from_secs(10);
/// How often the waiting thread looks at the budget.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// How many looks at a spent budget pass before work is abandoned. Work that ends by then has more to tell.
const LOOKS_OF_GRACE: u32 = 5;
/// While this many abandoned threads still run, no more such work starts. Each may hold a gigabyte.
const MAX_ABANDONED: usize = 2;

/// For each abandoned thread, a channel that closes when it ends.
static ABANDONED: Mutex<Vec<Receiver<()>>> = Mutex::new(Vec::new());

fn abandoned_threads() -> usize {
    ABANDONED.lock().map_or(0, |mut threads| {
        threads.retain(|ended| ended.try_recv() == Err(TryRecvError::Empty));
        threads.len()
    })
}

/// A deadline and a request to stop, whichever comes first. Clones share the counts of what was done.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    start: Instant,
    deadline: Option<Instant>,
    context: Context,
    nodes: Arc<AtomicU64>,
    columns: Arc<AtomicU64>,
}

/// A computation ended without an answer: its budget was spent, or floating point could not guide it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Halt;

impl Budget {
    /// A budget that starts now.
    pub fn new(limit: Option<Duration>, context: &Context) -> Self {
        let (start, context) = (Instant::now(), context.clone());
        let deadline = limit.and_then(|limit| start.checked_add(limit));
        Self { start, deadline, context, nodes: Arc::default(), columns: Arc::default() }
    }

    /// The same, with nobody to hear remarks.
    pub fn silent(limit: Option<Duration>, stop: &Stop) -> Self {
        Self::new(limit, &Context::default().with_stop(stop))
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Half of what remains, and at most `most`.
    pub fn share(&self, most: Duration) -> Self {
        let limit = self.remaining().map_or(most, |left| most.min(left / 2));
        Self { deadline: Some(Instant::now() + limit), ..self.clone() }
    }

    pub fn is_spent(&self) -> bool {
        self.context.stop.is_requested() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn check(&self) -> Result<(), Halt> {
        if self.is_spent() { Err(Halt) } else { Ok(()) }
    }

    /// The items that come before the budget is spent. The next [`Budget::check`] tells if some were left out.
    pub fn take<T>(&self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().take_while(|_| !self.is_spent())
    }

    pub fn count_node(&self) {
        self.nodes.fetch_add(1, Relaxed);
    }

    pub fn count_columns(&self, columns: usize) {
        self.columns.fetch_add(columns as u64, Relaxed);
    }

    /// The time, the nodes and the columns so far.
    pub fn used(&self) -> (Duration, u64, u64) {
        (self.start.elapsed(), self.nodes.load(Relaxed), self.columns.load(Relaxed))
    }

    /// Does work that looks at the budget often, on a thread of its own, and now and then remarks on its `state`.
    pub fn run<T: Send + 'static>(
        &self,
        state: impl Fn() -> String,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.wait(u32::MAX, state, work)
    }

    /// The same for work that can go on for long without a look, as HiGHS does. Soon after the budget is spent,
    /// the result is [`Error::Interrupted`], and the thread is left to end by itself.
    pub fn run_or_abandon<T: Send + 'static>(
        &self,
        state: impl Fn() -> String,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        while abandoned_threads() >= MAX_ABANDONED {
            self.check().map_err(|Halt| Error::Interrupted)?;
            std::thread::sleep(LOOK_EVERY);
        }
        self.wait(LOOKS_OF_GRACE, state, work)
    }

    fn wait<T: Send + 'static>(
        &self,
        mut looks_left: u32,
        state: impl Fn() -> String,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (budget, (running, ended)) = (self.clone(), mpsc::channel::<()>());
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let _running = running;
            work(&budget)
        });
        let worker = worker.map_err(|error| Error::io("cannot start a thread", error))?;
        let mut last_remark = Instant::now();
        while ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
            looks_left -= u32::from(self.is_spent());
            if looks_left == 0 {
                if let Ok(mut threads) = ABANDONED.lock() {
                    threads.push(ended);
                }
                return Err(Error::Interrupted);
            }
            if last_remark.elapsed() >= REMARK_EVERY {
                last_remark = Instant::now();
                self.context.note(format_args!("{} after {} s", state(), self.start.elapsed().as_secs()));
            }
        }
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// HiGHS refused a model, so it cannot guide the computation.
impl From<Error> for Halt {
    fn from(_: Error) -> Self {
        Self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The work cannot end before the test does, so a wait that outlasts the budget never returns.
    #[test]
    fn work_that_ignores_its_budget_is_abandoned_but_does_not_pile_up() {
        let (stop, mut releases) = (Stop::default(), Vec::new());
        stop.request();
        let late = Budget::silent(Some(Duration::ZERO), &Stop::default());
        for budget in [&late, &Budget::silent(None, &stop), &late] {
            let (release, held) = mpsc::channel::<()>();
            releases.push(release);
            let result = budget.run_or_abandon(String::new, move |_| Ok(held.recv().is_ok()));
            assert!(matches!(result, Err(Error::Interrupted)));
            assert!(budget.run(String::new, |budget| Ok(budget.is_spent())).unwrap());
        }
        let started: Vec<bool> = releases.iter().map(|release| release.send(()).is_ok()).collect();
        assert_eq!(started, [true, true, false]);
        assert_eq!(Budget::silent(None, &Stop::default()).run_or_abandon(String::new, |_| Ok(7)).unwrap(), 7);
    }
}
