//! Containment between two scripts as they are written.

use std::collections::HashMap;

use super::problem::Problem;
use super::witness::verify_containment;
use crate::checker::NotVerified;
use crate::contain::{self, Absent, Containment, Renaming, Subject};

fn subjects(problems: [&Problem; 2]) -> Result<[&Subject; 2], Absent> {
    let [inner, outer] = problems.map(|problem| {
        let subject = problem.subject.get_or_init(|| Subject::read(&problem.text));
        subject.as_ref().map_err(|refusal| Absent::Refused(refusal.clone()))
    });
    Ok([inner?, outer?])
}

/// Whether the first script has a query that is too large for any of the second.
pub fn overflows(problems: [&Problem; 2]) -> bool {
    subjects(problems).is_ok_and(|[inner, outer]| inner.height() > outer.height())
}

/// Whether a query of the first script lies in one of the second. The checker has not seen the result.
pub fn find(problems: [&Problem; 2], budget: u64) -> Result<Containment, Absent> {
    contain::find(subjects(problems)?, budget)
}

/// For each inner query and outer query, from 0, whether the checker verifies that the one lies in the other.
pub fn confirm(problems: [&Problem; 2], pairs: &[(usize, usize)], budget: u64) -> Vec<Result<(), String>> {
    let subjects = match subjects(problems) {
        _ if pairs.is_empty() => return Vec::new(),
        Ok(subjects) => subjects,
        Err(absent) => return vec![Err(absent.to_string()); pairs.len()],
    };
    let mut verdicts = HashMap::new();
    let verify = |renaming: &Renaming| {
        let symbols = renaming.symbols();
        // One pair that fails must not take the others with it.
        let mut pending = vec![&renaming.pairs[..]];
        while let Some(pairs) = pending.pop_if(|pairs| !pairs.is_empty()) {
            match verify_containment(problems, &symbols, pairs) {
                Err(NotVerified::Assertions(_)) if pairs.len() > 1 => {
                    pending.extend(pairs.chunks(pairs.len().div_ceil(2)))
                }
                verdict => {
                    let verdict = verdict.map_err(|cause| cause.to_string());
                    verdicts.extend(pairs.iter().map(|&pair| (pair, verdict.clone())));
                }
            }
        }
    };
    let failures = contain::renamings(subjects, pairs, budget, verify);
    verdicts.extend(failures.into_iter().map(|(pair, absent)| (pair, Err(absent.to_string()))));
    pairs.iter().map(|pair| verdicts.get(pair).cloned().unwrap_or_else(|| Err(Absent::No.to_string()))).collect()
}
