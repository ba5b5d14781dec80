//! Tests of the executable.

mod batches;
mod chains;
mod choices;
mod damage;
mod faults;
mod first_run;
mod fits;
mod losses;
mod matching;
mod merging;
mod messages;
mod ordinary;
mod packed;
mod pairs;
mod records;
mod reference;
mod settings;
mod splicing;
mod stored;
mod support;
mod tables;
mod unweight;
