//! Reading in turn, working in parallel, delivering in order, in bounded memory.
//!
//! Every thread does all three steps, so a batch stays in one core's cache, and one thread alone
//! needs no hand-over at all.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::Error;

/// With two slots per thread, a thread whose batch is not yet due can go on with another.
const SLOTS_PER_THREAD: usize = 2;

#[derive(Default)]
struct Queue<S> {
    /// A stack, so that a slot gets its buffers only once all used ones are busy.
    free: Vec<S>,
    finished: BTreeMap<u64, Result<S, Error>>,
    due: u64,
    delivering: bool,
    /// No further batch is to be started.
    closed: bool,
    error: Option<Error>,
}

struct Pipeline<S, R, D> {
    /// With the number of the next batch.
    read: Mutex<(R, u64)>,
    deliver: Mutex<D>,
    queue: Mutex<Queue<S>>,
    slot_freed: Condvar,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs on this thread, helped by those of the rayon pool that are idle. `read` returns false at
/// the end; `worker` makes one thread's processing step. The first error in input order wins.
pub fn run<S: Default + Send, W: FnMut(&mut S) -> Result<(), Error>>(
    read: impl FnMut(&mut S) -> Result<bool, Error> + Send,
    worker: impl Fn() -> W + Sync,
    deliver: impl FnMut(&mut S) -> Result<(), Error> + Send,
) -> Result<(), Error> {
    let threads = rayon::current_num_threads();
    let free = Vec::from_iter((0..SLOTS_PER_THREAD * threads).map(|_| S::default()));
    let pipeline = Pipeline {
        read: Mutex::new((read, 0)),
        deliver: Mutex::new(deliver),
        queue: Mutex::new(Queue { free, ..Queue::default() }),
        slot_freed: Condvar::new(),
    };
    rayon::in_place_scope(|scope| {
        for _ in 1..threads {
            scope.spawn(|_| pipeline.work(&worker));
        }
        pipeline.work(&worker);
    });
    lock(&pipeline.queue).error.take().map_or(Ok(()), Err)
}

impl<S, R, D> Pipeline<S, R, D>
where
    R: FnMut(&mut S) -> Result<bool, Error>,
    D: FnMut(&mut S) -> Result<(), Error>,
{
    fn work<W: FnMut(&mut S) -> Result<(), Error>>(&self, worker: impl Fn() -> W) {
        // However this thread leaves, a panic included, no other may wait for it.
        struct Closer<'a, S>(&'a Mutex<Queue<S>>, &'a Condvar);
        impl<S> Drop for Closer<'_, S> {
            fn drop(&mut self) {
                lock(self.0).closed = true;
                self.1.notify_all();
            }
        }
        let _closer = Closer(&self.queue, &self.slot_freed);
        let mut process = None;
        while let Some(mut slot) = self.free_slot() {
            let (read, number) = {
                let (read, next) = &mut *lock(&self.read);
                *next += 1;
                (read(&mut slot), *next - 1)
            };
            let result = match read {
                Ok(false) => return,
                Ok(true) => process.get_or_insert_with(&worker)(&mut slot).map(|()| slot),
                Err(error) => Err(error),
            };
            let failed = result.is_err();
            self.finish(number, result);
            if failed {
                return;
            }
        }
    }

    fn free_slot(&self) -> Option<S> {
        let none_free = |queue: &mut Queue<S>| !queue.closed && queue.free.is_empty();
        let waited = self.slot_freed.wait_while(lock(&self.queue), none_free);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        if queue.closed { None } else { queue.free.pop() }
    }

    /// Queues a batch, and delivers all that are due unless another thread is doing so.
    fn finish(&self, number: u64, result: Result<S, Error>) {
        let mut queue = lock(&self.queue);
        queue.finished.insert(number, result);
        while !queue.delivering && queue.error.is_none() {
            let due = queue.due;
            let Some(result) = queue.finished.remove(&due) else { return };
            queue.delivering = true;
            drop(queue);
            let delivered =
                result.and_then(|mut slot| lock(&self.deliver)(&mut slot).map(|()| slot));
            queue = lock(&self.queue);
            queue.delivering = false;
            queue.due += 1;
            match delivered {
                Ok(slot) => queue.free.push(slot),
                Err(error) => (queue.error, queue.closed) = (Some(error), true),
            }
            self.slot_freed.notify_all();
        }
    }
}
