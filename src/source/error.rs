//! Why a file gave no script.

use std::fmt::{self, Write};
use std::io;
use std::path::{Path, PathBuf};

use crate::syntax::ScriptError;

/// A file that could not be read as a script.
#[derive(Clone, Debug)]
pub struct FileError {
    pub path: PathBuf,
    pub error: ScriptError,
}

impl FileError {
    pub fn new(path: &Path, error: ScriptError) -> FileError {
        FileError { path: path.to_owned(), error }
    }

    /// The path and the cause, for a folder or an archive, where a position means nothing.
    pub fn summary(&self) -> String {
        format!("{}: {}", path_text(&self.path), self.error.message)
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", path_text(&self.path), self.error)
    }
}

impl std::error::Error for FileError {}

/// A path as text. Bytes that are not UTF-8 become `\xNN`, so that different files look different.
pub fn path_text(path: &Path) -> String {
    let mut text = String::with_capacity(path.as_os_str().len());
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// Says in plain words why `path` could not be read.
pub fn describe(path: &Path, error: &io::Error) -> ScriptError {
    ScriptError::at_start(match error.kind() {
        io::ErrorKind::NotFound => match path.read_link() {
            Ok(target) => format!("dangling symbolic link: {} does not exist", path_text(&target)),
            Err(_) => "no such file or folder".into(),
        },
        io::ErrorKind::PermissionDenied => "permission denied".into(),
        io::ErrorKind::IsADirectory => "this is a folder, not a script".into(),
        io::ErrorKind::UnexpectedEof => format!("the file is truncated: {error}"),
        _ => error.to_string(),
    })
}
