//! Which of a solver's answers count.

use crate::curate::Problem;
use crate::graph::Id;
use crate::syntax::excerpt;
use crate::term::{Action, Effect, Status};

/// What reading a solver's output must know of the script.
pub struct Ballot {
    queries: usize,
    /// How often `unsupported` may be the reply to a setting that changes no answer.
    idle_settings: usize,
    /// Whether the script itself prints what looks like an answer.
    echoes_answer: bool,
}

/// Why some queries have no answer.
pub enum Fault {
    Said(String),
    /// The output just ends.
    Silent,
}

impl Ballot {
    pub fn of(problem: &Problem) -> Ballot {
        let Problem { text, script, pool, .. } = problem;
        let mut prints_names = false;
        let mut ballot =
            Ballot { queries: script.statuses.len(), idle_settings: script.headers.len(), echoes_answer: false };
        let mut is_plain = ballot.queries == 1;
        for (place, command) in script.commands.iter().enumerate() {
            match command.action {
                Action::SetLogic(_) | Action::SetOption(_, Effect::None) => ballot.idle_settings += 1,
                Action::Print(node) if pool.text(node) == b"echo" => {
                    let end = script.commands.get(place + 1).map_or(text.len(), |next| next.offset as usize);
                    let own = text.get(command.offset as usize..end).unwrap_or_default();
                    let start = memchr::memmem::find(own, b"echo").map_or(0, |start| start + b"echo".len());
                    let mut pieces = own[start..].split(|byte| b"\"\n|)".contains(byte));
                    ballot.echoes_answer |= pieces.any(|piece| Status::parse(piece.trim_ascii()).is_some());
                }
                Action::Print(_) => prints_names = true,
                Action::Declare(_) | Action::Datatypes(_) | Action::Assert(_) | Action::Query(_) => {}
                // If a solver passes over such a command, no later error need show it.
                _ => is_plain = false,
            }
        }
        let is_named_as_answer =
            |node| pool.kind(node).is_symbol() && Status::parse(problem.name(node).as_bytes()).is_some();
        ballot.echoes_answer |= prints_names && (0..pool.len() as u32).map(Id).any(is_named_as_answer);
        Ballot { idle_settings: if is_plain { ballot.idle_settings } else { 0 }, ..ballot }
    }

    /// A vote for each query, and why some are missing if that is the solver's fault.
    ///
    /// After an error a solver goes on with a different problem, so only the answers before it count.
    /// `was_cut_short` says that the solver crashed or was stopped.
    pub fn count(&self, output: &[u8], was_cut_short: bool) -> (Vec<Status>, Option<Fault>) {
        let (mut votes, mut fault, mut unsupported) = (Vec::new(), None, 0);
        let mut before_other_output = None;
        for line in output.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
            unsupported += usize::from(line == b"unsupported");
            if is_error(line) || unsupported > self.idle_settings {
                fault = Some(Fault::Said(format!("it said `{}`", excerpt(line))));
                break;
            }
            match Status::parse(line) {
                Some(vote) => votes.push(vote),
                None if matches!(line, b"" | b"success" | b"unsupported" | [b';', ..]) => {}
                None => _ = before_other_output.get_or_insert(votes.len()),
            }
        }
        if self.echoes_answer || votes.len() > self.queries {
            let cause = "its answers cannot be told from the rest of its output";
            return (vec![Status::Unknown; self.queries], Some(Fault::Said(cause.into())));
        }
        let fault = (votes.len() < self.queries).then(|| fault.unwrap_or(Fault::Silent));
        // Answers go to queries by their order, so the missing ones must be the last. Another line may be an answer
        // such as `delta-sat`, and a solver that ends in peace may have passed over any query.
        match fault {
            Some(Fault::Silent) if !was_cut_short => votes.clear(),
            Some(_) => votes.truncate(before_other_output.unwrap_or(usize::MAX)),
            None => {}
        }
        votes.resize(self.queries, Status::Unknown);
        (votes, fault)
    }
}

/// The standard's `(error "...")`, and the likes of `[error] ...`, `Error ...` and `solver: parse error: ...`.
fn is_error(line: &[u8]) -> bool {
    let line = line.to_ascii_lowercase();
    let mut words = line.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let contains = |part: &[u8]| memchr::memmem::find(&line, part).is_some();
    words.next() == Some(b"error")
        || [&b"(error "[..], b"error:", b"parse error", b"syntax error"].into_iter().any(contains)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `...` stands for the time limit.
    fn votes(script: &str, output: &str) -> String {
        let ballot = Ballot::of(&Problem::read(script.into()).unwrap());
        Status::join(&ballot.count(output.as_bytes(), output.ends_with("...")).0)
    }

    #[test]
    fn no_answer_goes_to_another_query() {
        let script = "(check-sat) (assert false) (check-sat)";
        for (output, expected) in [
            ("success\nsat\n...", "sat,unknown"),
            ("banner\nsat\nunsat\n", "sat,unsat"),
            ("unsat\n", "unknown,unknown"),
            ("delta-sat with delta = 0.001\nunsat\n...", "unknown,unknown"),
            ("timeout\nunsat\n(error \"no core\")\n", "unknown,unknown"),
        ] {
            assert_eq!(votes(script, output), expected, "{output}");
        }
    }

    #[test]
    fn only_answers_before_an_error_count() {
        let script = "(check-sat) (assert false) (check-sat)";
        for (output, expected) in [
            ("success\nsat\r\nunsat\n(error \"no model\")\n", "sat,unsat"),
            ("sat\n(error \"line 1: unknown constant\")\nsat\n", "sat,unknown"),
            ("[error] oops\nsat\nunsat\n", "unknown,unknown"),
            ("solver: Parse Error: x\nsat\nunsat\n", "unknown,unknown"),
            ("sat\nsat\nunsat\n", "unknown,unknown"),
        ] {
            assert_eq!(votes(script, output), expected, "{output}");
        }
    }

    #[test]
    fn an_unsupported_setting_is_harmless_and_an_unsupported_command_is_not() {
        assert_eq!(votes("(set-logic ABVFPLRA) (check-sat)", "unsupported\nsat\n"), "sat");
        assert_eq!(votes("(assert false) (check-sat)", "unsupported\nsat\n"), "unknown");
        let scoped = "(set-logic ALL) (push) (assert false) (pop) (check-sat)";
        assert_eq!(votes(scoped, "unsupported\nunsat\n"), "unknown");
    }

    #[test]
    fn an_echo_is_no_answer() {
        assert_eq!(votes("(echo \"sat\") (assert false) (check-sat)", "sat\n"), "unknown");
        assert_eq!(votes("(declare-const sat Int) (simplify sat) (assert false) (check-sat)", "sat\n"), "unknown");
        let core = "(assert (! false :named sat)) (check-sat) (get-unsat-core) (check-sat)";
        assert_eq!(votes(core, "unsat\n(\nsat\n)\n..."), "unknown,unknown");
        assert_eq!(votes("(echo \"expect sat\") (check-sat)", "expect sat\nsat\n"), "sat");
    }
}
