//! From bytes to events and back: compression, batches, and the ordered parallel pipeline.

mod batch;
mod codec;
mod deflate;
mod dropped;
mod encoder;
mod facts;
mod file_name;
mod files;
mod input;
mod limits;
mod packers;
mod peek;
mod pipeline;
mod range;
mod reader;
mod splitter;
mod transfer;
mod unpack;
mod writer;

pub use batch::{Batch, Piece};
pub use codec::{Codec, Compression};
pub use dropped::Dropped;
pub use encoder::Encoder;
pub use facts::FileFacts;
pub use file_name::FileName;
pub use files::for_each_in_order;
pub use input::Watched;
pub use peek::{find_in_events, first_header, peek_header};
pub use pipeline::lock;
pub use range::EventRange;
pub use reader::{BatchReader, Item, Position};
pub use splitter::Splitter;
pub use transfer::{Sink, Slot, transfer};
pub use unpack::Unpacker;
pub use writer::{write_item, written_event};
