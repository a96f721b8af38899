//! Writing statuses into a file's bytes, and those bytes into a file.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::Problem;
use crate::source::Encoding;
use crate::term::{Script, Status, StatusSite};

/// For each query without a `:status` of its own, the last one before it. Else `Unknown`.
///
/// By the standard and in z3 a status holds until the next one; cvc5 uses it up.
pub fn inherited(script: &Script) -> Vec<Status> {
    let mut last = Status::Unknown;
    let mut inherited = Vec::with_capacity(script.statuses.len());
    for (site, &status) in script.status_sites.iter().zip(&script.statuses) {
        let has_own = matches!(site, StatusSite::Token { .. });
        inherited.push(if has_own { Status::Unknown } else { last });
        last = if has_own { status } else { last };
    }
    inherited
}

/// What to write where, so that `statuses` hold for their queries and pass to no other.
fn changes(script: &Script, statuses: &BTreeMap<usize, Status>) -> Vec<(StatusSite, Status)> {
    let mut changes = Vec::new();
    let mut just_written = None;
    for (query, (&site, inherited)) in script.status_sites.iter().zip(inherited(script)).enumerate() {
        let status = statuses.get(&query).copied();
        let would_pass_on =
            matches!(site, StatusSite::Missing { .. }) && just_written.is_some_and(|it| it != inherited);
        changes.extend(status.or(would_pass_on.then_some(Status::Unknown)).map(|status| (site, status)));
        just_written = status;
    }
    changes
}

/// `raw`, which `problem` was read from, with a status for some queries, and every other byte as it was.
pub fn with_statuses(raw: &[u8], problem: &Problem, statuses: &BTreeMap<usize, Status>) -> Vec<u8> {
    let text = &problem.text;
    let encoding = Encoding::of(raw);
    let mark = encode("\u{feff}".as_bytes(), encoding);
    let mut raw_offset = raw.chunks(mark.len()).take_while(|&chunk| chunk == mark).count() * mark.len();
    let mut edited = raw[..raw_offset].to_vec();
    let mut offset = 0;
    for (site, status) in changes(&problem.script, statuses) {
        let (start, end, new) = match site {
            StatusSite::Token { start, end } => (start, end, status.to_string()),
            StatusSite::Missing { before } => {
                let (start, separator) = insertion(text, before);
                (start, start, format!("(set-info :status {status}){separator}"))
            }
        };
        let [kept, replaced] = [offset..start, start..end].map(|part| encode(&text[part], encoding).len());
        edited.extend(&raw[raw_offset..raw_offset + kept]);
        edited.extend(encode(new.as_bytes(), encoding));
        (offset, raw_offset) = (end, raw_offset + kept + replaced);
    }
    edited.extend(&raw[raw_offset..]);
    edited
}

/// Where a new command goes and what follows it: it gets a line of its own if the next has one.
fn insertion(text: &[u8], before: usize) -> (usize, &'static str) {
    let indentation = text[..before].iter().rev().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    let start = before - indentation;
    let line_end = match start {
        0 => memchr::memchr2(b'\n', b'\r', text).map_or(&b"\n"[..], |end| match &text[end..] {
            [b'\r', b'\n', ..] => b"\r\n",
            rest => &rest[..1],
        }),
        _ => &text[..start],
    };
    match line_end {
        [.., b'\r', b'\n'] => (start, "\r\n"),
        [.., b'\n'] => (start, "\n"),
        [.., b'\r'] => (start, "\r"),
        _ => (before, " "),
    }
}

fn encode(text: &[u8], encoding: Encoding) -> Vec<u8> {
    let Encoding::Wide { unit_bytes, big_endian } = encoding else { return text.to_vec() };
    let text = String::from_utf8_lossy(text);
    let units: Vec<u32> = match unit_bytes {
        2 => text.encode_utf16().map(u32::from).collect(),
        _ => text.chars().map(u32::from).collect(),
    };
    let byte = |unit: u32, place| unit.to_le_bytes()[if big_endian { unit_bytes - 1 - place } else { place }];
    units.into_iter().flat_map(|unit| (0..unit_bytes).map(move |place| byte(unit, place))).collect()
}

/// Replaces a file's content in one step, keeping its mode and, where that is allowed, its owner.
pub fn replace_file(path: &Path, content: &[u8]) -> io::Result<()> {
    // A symbolic link must stay one.
    let path = path.canonicalize()?;
    let metadata = fs::metadata(&path)?;
    let mut draft = tempfile::Builder::new().prefix(".smtidx-").tempfile_in(path.parent().unwrap_or(&path))?;
    draft.write_all(content)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but any member of its group may keep the group.
        let _ = fchown(draft.as_file(), None, Some(metadata.gid()));
        let _ = fchown(draft.as_file(), Some(metadata.uid()), None);
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::decode;

    fn all_sat(raw: &[u8]) -> Vec<u8> {
        let problem = Problem::read(decode(raw.to_vec()).unwrap()).unwrap();
        with_statuses(raw, &problem, &(0..problem.script.statuses.len()).map(|query| (query, Status::Sat)).collect())
    }

    const CASES: [(&str, &str); 7] = [
        (
            "; é 𝔹 :status unknown\r\n(set-info  :status\t|unknown|)(check-sat)",
            "; é 𝔹 :status unknown\r\n(set-info  :status\tsat)(check-sat)",
        ),
        (
            "(set-logic ALL)\r\n  (assert true)\r\n(check-sat)\r\n",
            "(set-logic ALL)\r\n(set-info :status sat)\r\n  (assert true)\r\n(check-sat)\r\n",
        ),
        ("(set-logic ALL) (check-sat)", "(set-logic ALL) (set-info :status sat) (check-sat)"),
        ("(check-sat)\r\n", "(set-info :status sat)\r\n(check-sat)\r\n"),
        ("(check-sat)", "(set-info :status sat)\n(check-sat)"),
        ("; old Mac\r(check-sat)\x1a", "; old Mac\r(set-info :status sat)\r(check-sat)\x1a"),
        (
            "(set-info :status unknown)\n(check-sat)\n(push)\n(check-sat)\n",
            "(set-info :status sat)\n(check-sat)\n(push)\n(set-info :status sat)\n(check-sat)\n",
        ),
    ];

    #[test]
    fn only_the_status_changes_in_every_encoding() {
        let encoders: [fn(&str) -> Vec<u8>; 4] = [
            |text| text.into(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            |text| text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for (before, after) in CASES {
            for (encoder, mark) in encoders.iter().flat_map(|encoder| [(encoder, ""), (encoder, "\u{feff}")]) {
                let [before_raw, after_raw] = [before, after].map(|text| encoder(&format!("{mark}{text}")));
                assert_eq!(all_sat(&before_raw), after_raw, "{before:?}");
            }
        }
    }

    #[test]
    fn a_written_status_passes_to_no_later_query() {
        let script = |short: &str| {
            let command =
                |word| if word == "?" { "(check-sat)\n".into() } else { format!("(set-info :status {word})\n") };
            short.split(' ').map(command).collect::<String>().into_bytes()
        };
        for (before, query, after) in [
            ("? ? ?", 0, "sat ? unknown ? ?"),
            ("unknown ? ? ?", 1, "unknown ? sat ? unknown ?"),
            ("unknown ? unsat ? ?", 0, "sat ? unsat ? ?"),
            ("sat ? ? ?", 1, "sat ? sat ? ?"),
            ("unsat ? ? ? ?", 1, "unsat ? sat ? unknown ? ?"),
        ] {
            let problem = Problem::read(script(before)).unwrap();
            assert_eq!(
                with_statuses(&problem.text, &problem, &[(query, Status::Sat)].into()),
                script(after),
                "{before}"
            );
        }
    }

    #[test]
    fn latin1_bytes_stay() {
        assert_eq!(all_sat(b"; \xe9\n(check-sat)"), b"; \xe9\n(set-info :status sat)\n(check-sat)");
    }
}
