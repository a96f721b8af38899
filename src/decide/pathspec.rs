//! `git rm` expands wildcards in its arguments itself, so one path can delete several files.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};
use walkdir::WalkDir;

const WILDCARDS: &[u8] = b"*?[\\";

/// Whether `path`, read as a pattern, may match another file on disk, indexed or not.
pub fn matches_others(path: &Path) -> bool {
    let bytes = path.as_os_str().as_bytes();
    let Some(first) = bytes.iter().position(|byte| WILDCARDS.contains(byte)) else { return false };
    let start = bytes[..first].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
    let folder = Path::new(".").join(OsStr::from_bytes(&bytes[..start]));
    let (stem, own) = (&bytes[start..first], Path::new(OsStr::from_bytes(&bytes[start..])));
    let pattern = pattern(own);
    let walk = WalkDir::new(&folder).min_depth(1).into_iter();
    let entries = walk.filter_entry(|entry| entry.depth() > 1 || entry.file_name().as_bytes().starts_with(stem));
    entries.flatten().filter(|entry| !entry.file_type().is_dir()).any(|entry| {
        let other = entry.path().strip_prefix(&folder).unwrap_or(entry.path());
        other != own && pattern.as_ref().is_none_or(|pattern| pattern.is_match(other))
    })
}

/// None where Git might read the pattern otherwise than we do.
fn pattern(path: &Path) -> Option<GlobMatcher> {
    let mut in_class = false;
    let mut text = String::new();
    for character in path.to_str()?.chars() {
        match character {
            '\\' | '{' | '}' | '[' | '\u{80}'.. if in_class => return None,
            ']' if text.ends_with(['[', '!', '^']) => return None,
            '*' if text.ends_with('*') => return None,
            '\\' => return None,
            '[' | ']' => in_class = character == '[',
            _ => {}
        }
        // For Git, braces are plain characters.
        text.push(if matches!(character, '{' | '}') { '?' } else { character });
    }
    Some(GlobBuilder::new(&text).build().ok()?.compile_matcher())
}
