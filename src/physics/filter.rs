//! Filtering without a branch, for conditions as random as the order of particles.

/// Replaces `kept` by the items that are marked true.
#[inline(always)]
pub fn keep_marked<T: Clone + Default>(
    kept: &mut Vec<T>,
    items: impl ExactSizeIterator<Item = (T, bool)>,
) {
    kept.resize(items.len(), T::default());
    let (slots, mut len) = (kept.as_mut_slice(), 0);
    for (item, is_marked) in items {
        slots[len] = item;
        len += usize::from(is_marked);
    }
    kept.truncate(len);
}
