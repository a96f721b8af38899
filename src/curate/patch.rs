//! Diffs that `git apply` and `patch -p1` take.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The folder that a patch's paths start from: the top of the Git work tree that holds `file`,
/// or else the current folder if `file` is below it, or else the folder that was indexed.
pub fn base<'a>(file: &'a Path, current: &Path, roots: &[PathBuf]) -> &'a Path {
    let folders = || file.ancestors().skip(1);
    (folders().find(|folder| folder.join(".git").exists()))
        .or_else(|| folders().find(|&folder| folder == current))
        .or_else(|| folders().find(|folder| roots.iter().any(|root| root.starts_with(folder))))
        .unwrap_or(file)
}

pub fn write_diff(out: &mut dyn Write, path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let parts: Vec<&[u8]> = path.iter().map(|part| part.as_encoded_bytes()).collect();
    let [a, b] = [b"a/", b"b/"].map(|side| quoted(&[&side[..], &parts.join(&b'/')].concat()));
    writeln!(out, "diff --git {a} {b}\n--- {a}\n+++ {b}")?;
    let mut diff = Vec::new();
    let formatter = diffy::PatchFormatter::new().suppress_blank_empty(false);
    formatter.write_patch_into(&diffy::create_patch_bytes(old, new), &mut diff)?;
    // Its own two header lines name no file.
    out.write_all(diff.splitn(3, |&byte| byte == b'\n').last().unwrap_or_default())
}

/// A name as Git writes it: in quotes and with octal escapes, unless it is plain.
fn quoted(name: &[u8]) -> String {
    let escaped: String = (name.iter())
        .map(|&byte| match byte {
            b'"' | b'\\' => format!("\\{}", byte as char),
            b' '..=b'~' => char::from(byte).to_string(),
            _ => format!("\\{byte:03o}"),
        })
        .collect();
    if escaped.contains([' ', '\\']) { format!("\"{escaped}\"") } else { escaped }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_names_are_quoted_and_a_missing_last_newline_is_marked() {
        let mut diff = Vec::new();
        write_diff(&mut diff, Path::new("d/é\n\".smt2"), b"\nx", b"\ny").unwrap();
        let [a, b] = ["a", "b"].map(|side| format!(r#""{side}/d/\303\251\012\".smt2""#));
        let mark = "\\ No newline at end of file";
        let expected = format!("diff --git {a} {b}\n--- {a}\n+++ {b}\n@@ -1,2 +1,2 @@\n \n-x\n{mark}\n+y\n{mark}\n");
        assert_eq!(String::from_utf8(diff).unwrap(), expected);
    }
}
