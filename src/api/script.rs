//! Jobs on scripts that need no index.

use std::io;
use std::path::Path;
use std::str::FromStr;

use crate::normal::Method;
use crate::study::Scheme;
use crate::syntax::ScriptError;
use crate::term::Pool;
use crate::{source, study};

/// The bytes of a file, decompressed. The path may lead into an archive, as the paths of an index do.
pub fn read_file(path: impl AsRef<Path>) -> io::Result<Vec<u8>> {
    source::read_unpacked(not_stdin(path.as_ref()))
}

/// Only on the command line does `-` mean standard input.
pub(super) fn not_stdin(path: &Path) -> &Path {
    if source::is_stdin(path) { Path::new("./-") } else { path }
}

/// The script in a file's bytes: without a byte-order mark, and with UTF-16 and UTF-32 turned into UTF-8.
pub fn decode(bytes: Vec<u8>) -> Result<Vec<u8>, ScriptError> {
    source::decode(bytes)
}

/// A copy of `script` with the same answers, in other names and another order, and without its statuses.
pub fn scramble(script: &[u8], scheme: Scheme, seed: u64) -> Result<Vec<u8>, ScriptError> {
    study::scramble(script, scheme, seed, &mut Pool::default())
}

impl FromStr for Method {
    type Err = String;

    fn from_str(name: &str) -> Result<Method, String> {
        let unknown =
            || format!("unknown method '{name}'; the methods are {}", Method::ALL.map(Method::name).join(", "));
        Method::ALL.into_iter().find(|method| method.name() == name).ok_or_else(unknown)
    }
}
