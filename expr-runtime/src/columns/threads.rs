//! Brings the threads of the current `rayon` pool to a batch.
//!
//! A function of the host may hold a lock of its own while it uses the pool. A thread that waits inside
//! `rayon` takes up other jobs, so one that joins a running batch may have a job of that function
//! further down its stack. If it then waited for the lock, neither would go on. So where a formula
//! calls the host, threads join only before the first row runs. One that comes later ends the round,
//! and joins the next.

use core::cell::Cell;
use core::sync::atomic::{AtomicBool, Ordering};
use core::time::Duration;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::float_mode::FloatMode;

/// How long a round waits for its helpers: enough to wake an idle thread.
const PATIENCE: Duration = Duration::from_micros(200);

/// Takes shares of the rows: one at least, and more until none is left or the round is over.
pub(super) type Work<'w> = &'w (dyn Fn(&Round) + Sync);

std::thread_local!(static IS_WORKING: Cell<bool> = const { Cell::new(false) });

/// One gathering of threads: a leader, and the helpers that it asks the pool for.
#[derive(Default)]
pub(super) struct Round {
    gathering: Mutex<Gathering>,
    started: Condvar,
    is_over: AtomicBool,
}

#[derive(Default)]
struct Gathering {
    /// The helpers that the leader still waits for.
    awaited: usize,
    has_started: bool,
}

impl Round {
    /// Runs `work` at least once, and on up to so many threads, in the caller's floating-point mode.
    pub(super) fn run(threads: usize, calls_host: bool, work: Work<'_>) {
        let (round, mode) = (&Self::default(), FloatMode::of_this_thread());
        let work = move || {
            struct Restore(bool);
            impl Drop for Restore {
                fn drop(&mut self) {
                    IS_WORKING.set(self.0);
                }
            }
            let _was_working = Restore(IS_WORKING.replace(true));
            mode.run(&|| work(round));
        };
        // A thread that has rows further down its stack may hold the host's lock itself.
        let help = move || {
            if !IS_WORKING.get() && (!calls_host || round.join()) {
                work();
            }
        };
        if !calls_host {
            return rayon::in_place_scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(move |_| help()));
                work();
            });
        }
        // The leader is one of the pool's threads, so that a function that holds a lock can do its
        // own jobs while the other threads wait for that lock.
        rayon::scope(|scope| {
            // Jobs that no thread has taken show that none is idle.
            let is_pool_busy = rayon_core::current_thread_has_pending_tasks() == Some(true);
            lock(&round.gathering).awaited = if is_pool_busy { 0 } else { threads - 1 };
            (1..threads).for_each(|_| scope.spawn(move |_| help()));
            round.start();
            work();
        });
    }

    /// Whether a thread came too late, so that another round should take the remaining rows.
    pub(super) fn is_over(&self) -> bool {
        self.is_over.load(Ordering::Relaxed)
    }

    fn start(&self) {
        let mut gathering = lock(&self.gathering);
        if gathering.awaited > 0 {
            let woken = self.started.wait_timeout(gathering, PATIENCE);
            gathering = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        gathering.has_started = true;
        self.started.notify_all();
    }

    /// Waits for the start, which the last helper gives itself. It is false for one that is too late.
    fn join(&self) -> bool {
        let mut gathering = lock(&self.gathering);
        if gathering.has_started {
            self.is_over.store(true, Ordering::Relaxed);
            return false;
        }
        gathering.awaited = gathering.awaited.saturating_sub(1);
        if gathering.awaited == 0 {
            gathering.has_started = true;
            self.started.notify_all();
        }
        drop(self.started.wait_while(gathering, |gathering| !gathering.has_started));
        true
    }
}

/// Nothing that can panic runs under the locks of a batch.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
