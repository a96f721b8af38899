//! From paths to the bytes of scripts: folders, archives, compression and encodings.

mod compression;
mod encoding;
mod error;
mod file;
mod memory;

pub use encoding::{Encoding, decode};
pub use error::{FileError, path_text};
pub use file::{read_script, with_script};
