//! Tests of the executable.

mod batches;
mod damage;
mod faults;
mod merging;
mod messages;
mod ordinary;
mod records;
mod reference;
mod splicing;
mod stored;
mod support;
