//! Ctrl-C on threads where Python does not report it.
//!
//! Python runs signal handlers on its main thread alone. But DuckDB reads an Arrow stream on threads of its own,
//! and on Ctrl-C its main thread waits for them. So a reader that waits for rows must see the signal by itself.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::{mem, ptr};

use libc::{SA_SIGINFO, SIG_DFL, SIG_IGN, SIGINT, sigaction, siginfo_t};

type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

static SIGNALS: AtomicU64 = AtomicU64::new(0);
/// The address of the handler that ours stands in front of, and whether that takes three arguments.
static NEXT: (AtomicUsize, AtomicBool) = (AtomicUsize::new(0), AtomicBool::new(false));
/// The number of watches, and what to put back after the last.
static WATCHES: Mutex<(usize, Option<sigaction>)> = Mutex::new((0, None));

extern "C" fn count_signal(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    SIGNALS.fetch_add(1, SeqCst);
    // SAFETY: `NEXT` was set, before this function became a handler, from a handler with just that signature.
    unsafe {
        if NEXT.1.load(SeqCst) {
            mem::transmute::<usize, Handler>(NEXT.0.load(SeqCst))(signal, info, context);
        } else {
            mem::transmute::<usize, extern "C" fn(c_int)>(NEXT.0.load(SeqCst))(signal);
        }
    }
}

/// Installs `new`, if there is one, and gives the action that was in force.
fn exchange(new: Option<&sigaction>) -> sigaction {
    // SAFETY: all zeros are a valid `sigaction`, and both pointers are valid or null.
    unsafe {
        let mut old = mem::zeroed();
        sigaction(SIGINT, new.map_or(ptr::null(), ptr::from_ref), &raw mut old);
        old
    }
}

/// Notices Ctrl-C while it lives. The handler that was in force still gets the signal.
pub struct Watch {
    signals_before: u64,
}

impl Watch {
    pub fn begin() -> Self {
        let mut watches = WATCHES.lock().unwrap_or_else(PoisonError::into_inner);
        let (signals_before, old, ours) =
            (SIGNALS.load(SeqCst), exchange(None), count_signal as Handler as usize);
        if ![SIG_DFL, SIG_IGN, ours].contains(&old.sa_sigaction) {
            NEXT.0.store(old.sa_sigaction, SeqCst);
            NEXT.1.store(old.sa_flags & SA_SIGINFO != 0, SeqCst);
            let mut new = old;
            (new.sa_sigaction, new.sa_flags) = (ours, old.sa_flags | SA_SIGINFO);
            watches.1 = Some(exchange(Some(&new)));
        }
        watches.0 += 1;
        Self { signals_before }
    }

    pub fn has_seen_signal(&self) -> bool {
        SIGNALS.load(SeqCst) != self.signals_before
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let mut watches = WATCHES.lock().unwrap_or_else(PoisonError::into_inner);
        watches.0 -= 1;
        if watches.0 == 0 && exchange(None).sa_sigaction == count_signal as Handler as usize {
            exchange(watches.1.as_ref());
        }
    }
}

/// This thread's number, as `threading.get_ident` gives it.
pub fn thread_number() -> usize {
    // SAFETY: the call has no precondition.
    unsafe { libc::pthread_self() as usize }
}

/// Makes Python act on Ctrl-C once more, because the exception of the first time could not be raised.
pub fn repeat_interrupt() {
    // SAFETY: the call has no precondition, and needs no GIL.
    unsafe { pyo3::ffi::PyErr_SetInterrupt() }
}
