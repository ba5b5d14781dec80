//! Many files at once: one per thread, while threads without a file help the others.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::lock;

/// Bounds the results that wait for a slow earlier file.
const WAITING_PER_THREAD: usize = 16;

/// Works on all items in the rayon pool, and hands the results over in the items' order.
pub fn for_each_in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    collect: impl FnMut(&T, R) + Send,
) {
    let (next, due) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let results = Mutex::new((BTreeMap::new(), collect));
    let window = WAITING_PER_THREAD * rayon::current_num_threads();
    rayon::broadcast(|_| {
        // A panic must not leave the others waiting for its result.
        struct Release<'a>(&'a AtomicUsize, usize);
        impl Drop for Release<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.store(self.1, Ordering::SeqCst);
                }
            }
        }
        let _release = Release(&due, items.len());
        loop {
            let index = next.fetch_add(1, Ordering::SeqCst);
            let Some(item) = items.get(index) else { return };
            while index >= due.load(Ordering::SeqCst) + window {
                if rayon::yield_now() != Some(rayon::Yield::Executed) {
                    std::thread::sleep(Duration::from_millis(1));
                }
            }
            let result = work(item);
            let (waiting, collect) = &mut *lock(&results);
            waiting.insert(index, result);
            while let Some((index, result)) = waiting.remove_entry(&due.load(Ordering::SeqCst)) {
                collect(&items[index], result);
                due.fetch_add(1, Ordering::SeqCst);
            }
        }
    });
}
