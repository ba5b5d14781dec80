//! Which events of a file are wanted.

#[derive(Debug, Clone, Copy, Default)]
pub struct EventRange {
    pub skip: u64,
    pub max_events: Option<u64>,
    /// `splitter/damage.rs` applies both of these flags.
    pub allow_truncated: bool,
    pub skip_bad_events: bool,
}

impl EventRange {
    pub(super) fn accepts_cut(self) -> bool {
        self.allow_truncated || self.skip_bad_events
    }

    pub(super) fn ends_before(self, index: u64) -> bool {
        self.max_events.is_some_and(|most| index >= self.skip.saturating_add(most))
    }
}
