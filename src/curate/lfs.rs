//! Whether Git keeps a file in its Large File Storage.

use std::path::Path;

use globset::GlobBuilder;

/// Goes by the attribute files of the work tree whose top is `top`, as `git check-attr filter` does.
pub fn is_in_lfs(file: &Path, top: &Path) -> bool {
    let folders = file.ancestors().skip(1).take_while(|folder| folder.starts_with(top));
    let lists = folders.map(|folder| (folder, folder.join(".gitattributes")));
    // The first list that says anything decides, by its last line that does.
    let verdict = [(top, top.join(".git/info/attributes"))].into_iter().chain(lists).find_map(|(folder, list)| {
        let (text, below) = (std::fs::read(list).ok()?, file.strip_prefix(folder).ok()?);
        String::from_utf8_lossy(&text).lines().rev().find_map(|line| filters_by_lfs(line.trim(), below))
    });
    verdict.unwrap_or(false)
}

/// Nothing if the line is not about the filter of `path`.
fn filters_by_lfs(line: &str, path: &Path) -> Option<bool> {
    let (pattern, attributes) = match line.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"')?,
        None => line.split_once(char::is_whitespace).filter(|_| !line.starts_with('#'))?,
    };
    let is_filter = |attribute: &&str| attribute.trim_start_matches(['-', '!']).split('=').next() == Some("filter");
    let filter = attributes.split_whitespace().rfind(is_filter)?;
    let pattern = pattern.replace("[[:space:]]", " ");
    let (pattern, name) = match pattern.contains('/') {
        true => (pattern.trim_start_matches('/'), path.as_os_str()),
        false => (&*pattern, path.file_name()?),
    };
    // SMT-LIB lists its large files one by one, so most patterns need no compiling.
    let matches = match pattern.contains(['*', '?', '[', '\\']) {
        true => GlobBuilder::new(pattern).literal_separator(true).build().ok()?.compile_matcher().is_match(name),
        false => name == pattern,
    };
    matches.then_some(filter == "filter=lfs")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_in_git() {
        for (line, expected) in [
            ("*.smt2 filter=lfs diff=lfs merge=lfs -text", Some(true)),
            ("/QF_BV/big[[:space:]]one.smt2 filter=lfs", Some(true)),
            ("\"QF_BV/big one.smt2\" filter=lfs", Some(true)),
            ("QF_BV/** -filter", Some(false)),
            ("/*.smt2 filter=lfs", None),
            ("*.smt2 -text", None),
            ("# *.smt2 filter=lfs", None),
        ] {
            assert_eq!(filters_by_lfs(line, Path::new("QF_BV/big one.smt2")), expected, "{line}");
        }
    }
}
