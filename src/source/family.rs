//! A benchmark's family, read off its path.

use std::ffi::OsStr;
use std::path::Path;

use super::error::path_text;

/// The folder after the logic's, as in `non-incremental/LOGIC/FAMILY/...`, or else the folder that holds the file.
pub fn family(path: &Path, logic: Option<&str>) -> String {
    let folders: Vec<&OsStr> = path.parent().into_iter().flatten().collect();
    let is_track = |name: &OsStr| name == "non-incremental" || name == "incremental";
    let is_logic = |name: &OsStr| name.as_encoded_bytes().iter().all(|&byte| byte.is_ascii_uppercase() || byte == b'_');
    // In a release the folder of a logic may differ from what a file in it declares.
    let in_release =
        || folders.windows(3).rfind(|names| is_track(names[0]) && is_logic(names[1])).map(|names| names[2]);
    let after_logic =
        || folders.windows(2).find(|names| logic.is_some_and(|logic| names[0] == logic)).map(|names| names[1]);
    in_release()
        .or_else(after_logic)
        .or(folders.last().copied())
        .map(|name| path_text(name.as_ref()))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_family_follows_the_logic() {
        for (path, family) in [
            ("/d/QF_BV/QF_BV.tar.zst/non-incremental/QF_BV/sage/app1/a.smt2", "sage"),
            ("/d/non-incremental/QF_ABV/filed-wider/sub/a.smt2", "filed-wider"),
            ("/d/QF_BV/sage/QF_BV/a.smt2", "sage"),
            ("/d/queries/dafny/a.smt2", "dafny"),
        ] {
            assert_eq!(super::family(path.as_ref(), Some("QF_BV")), family);
        }
    }
}
