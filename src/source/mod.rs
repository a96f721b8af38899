//! From paths to the bytes of scripts: folders, archives, compression and encodings.

mod archive;
mod compression;
mod encoding;
mod error;
mod family;
mod file;
mod load;
mod memory;
mod progress;
mod select;
mod sparse;
mod visit;
mod walk;

pub use compression::Compression;
pub use encoding::{Encoding, decode};
pub use error::{FileError, describe, path_text};
pub use family::family;
pub use file::{ContentHash, is_stdin, read_script, read_unpacked, with_script};
pub use load::{Loaded, Loading, Worker, load};
pub use memory::read_bounded;
pub use progress::{Meter, Progress};
pub use select::{Selection, Shard, is_archive, is_script};
pub use visit::{Visited, visit};
pub use walk::{Entry, Kind, walk};
