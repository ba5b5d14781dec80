//! The damaged events that a run was told to leave out.

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::remarks::{Kind, Remark};

/// Bounds the memory that a file damaged throughout can take.
const MOST_PLACES: usize = 10;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Dropped {
    pub events: u64,
    /// The line, event and cause of the first few.
    pub places: Vec<String>,
}

impl Dropped {
    pub fn is_empty(&self) -> bool {
        self.events == 0
    }

    pub fn add(&mut self, error: &Error) {
        self.merge(Self { events: 1, places: vec![error.to_string()] });
    }

    pub fn merge(&mut self, other: Self) {
        self.events += other.events;
        self.places.extend(other.places);
        self.places.truncate(MOST_PLACES);
    }

    /// Says how many events of `file` were dropped, and where.
    pub fn remark(&self, file: &str) -> Option<Remark> {
        let verb = if self.events == 1 { "event is" } else { "events are" };
        let more = if self.events > self.places.len() as u64 { "; ..." } else { "" };
        let (events, places) = (self.events, self.places.join("; "));
        let message = format!("{file}: {events} damaged {verb} dropped: {places}{more}");
        (!self.is_empty()).then(|| Remark::warning(Kind::DroppedEvents, self.events, message))
    }
}
