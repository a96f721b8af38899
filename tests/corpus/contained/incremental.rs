//! Queries of incremental scripts.

use std::fs;

use super::{Library, smtidx, statuses};
use crate::{folder, scripts};

/// The commands of a script, without the comments between them.
fn commands(script: &str) -> Vec<&str> {
    let (mut commands, mut start, mut depth, mut closer) = (Vec::new(), 0, 0, None);
    for (place, byte) in script.bytes().enumerate() {
        match (closer, byte) {
            (Some(end), _) => closer = (byte != end).then_some(end),
            (_, b'|' | b'"') => closer = Some(byte),
            (_, b';') => closer = Some(b'\n'),
            (_, b'(') => (start, depth) = (if depth == 0 { place } else { start }, depth + 1),
            (_, b')') => {
                depth -= 1;
                commands.extend((depth == 0).then(|| &script[start..=place]));
            }
            _ => {}
        }
    }
    commands
}

/// One query, from 0, as a script of its own.
fn cut(commands: &[&str], mut query: usize) -> String {
    let (mut kept, mut levels) = (Vec::new(), Vec::new());
    for &command in commands {
        let mut words = command[1..command.len() - 1].split_whitespace();
        let (name, count) = (words.next().unwrap(), words.next().and_then(|word| word.parse().ok()).unwrap_or(1));
        match name {
            "push" => levels.extend(vec![kept.len(); count]),
            "pop" => kept.truncate(levels.split_off(levels.len() - count)[0]),
            "check-sat" | "check-sat-assuming" if query == 0 => return format!("{}\n{command}\n", kept.join("\n")),
            "check-sat" | "check-sat-assuming" => query -= 1,
            "set-info" => {}
            _ => kept.push(command),
        }
    }
    panic!("the script has too few queries");
}

#[test]
#[ignore = "needs the corpus"]
fn queries_that_are_cut_out_and_scrambled_get_their_status_back() {
    let from_each = std::env::var("SMTIDX_CUTS").map_or(3, |count| count.parse().unwrap());
    let (library, mut rng, mut expected) = (Library::new(), fastrand::Rng::with_seed(1), Vec::new());
    for (number, path) in scripts(&folder("incremental")).iter().enumerate() {
        let script = fs::read_to_string(path).unwrap();
        library.write(&format!("{number}.smt2"), &script);
        let known = statuses(&script).into_iter().enumerate().filter(|query| query.1 != "unknown");
        for (query, status) in rng.choose_multiple(known, from_each) {
            let name = format!("{number}-{query}.smt2");
            library.write(&name, cut(&commands(&script), query));
            let scrambled = smtidx(&library.path(""), &["scramble", &name]);
            library.write(&name, [b"(set-info :status unknown)\n", &scrambled[..]].concat());
            expected.push(((name, 0), status.to_owned()));
        }
    }
    let (settled, count) = (library.settle(), expected.len());
    expected.retain(|(query, status)| settled.get(query) != Some(status));
    println!("{} of {count} queries get their status back", count - expected.len());
    assert!(count > 40 && expected.is_empty(), "{expected:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn no_hidden_status_of_a_query_is_recovered_wrongly() {
    let (library, mut rng, mut originals) = (Library::new(), fastrand::Rng::with_seed(1), Vec::new());
    for (number, path) in scripts(&folder("incremental")).iter().enumerate() {
        let script = fs::read_to_string(path).unwrap();
        let shown = commands(&script).into_iter().map(|command| {
            if command.starts_with("(set-info :status") && rng.bool() { "(set-info :status unknown)" } else { command }
        });
        library.write(&format!("{number}.smt2"), Vec::from_iter(shown).join("\n"));
        originals.push(script);
    }
    let declared: Vec<_> = originals.iter().map(|script| statuses(script)).collect();
    let settled = library.settle();
    for ((name, query), status) in &settled {
        let number: usize = name.trim_end_matches(".smt2").parse().unwrap();
        assert!([status, "unknown"].contains(&declared[number][*query]), "query {} of {name}", query + 1);
    }
    println!("{} hidden statuses are recovered", settled.len());
    assert!(settled.len() > 1000);
}
