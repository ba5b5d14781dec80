//! From bytes to bytes: compression, batches, the ordered parallel pipeline, safe output files.

mod batch;
mod codec;
mod deflate;
mod dropped;
mod encoder;
mod files;
mod limits;
pub mod output;
mod pass;
mod pipeline;
mod source;
mod splitter;

pub use codec::{Codec, Compression, decompress};
pub use dropped::Dropped;
pub use encoder::Encoder;
pub use files::for_each_in_order;
pub use pass::{Pass, Sample, Sink, Tally, Task, first_header};
pub use splitter::Selection;
