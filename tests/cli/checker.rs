//! What the checker has not verified is said so, and is never acted on.

use serde_json::json;

use crate::sandbox::Sandbox;

/// Two duplicates with a function that the checker does not know. Only `known.smt2` has a status.
fn unverifiable_twins() -> Sandbox {
    let script = |status: &str, name: &str| {
        format!(
            "(set-info :status {status})\n(declare-const {name} (Set Int))\n\
             (assert (= {name} (set.complement {name})))\n(check-sat)\n"
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write("library/known.smt2", script("unsat", "s"));
    sandbox.write("library/twin.smt2", script("unknown", "t"));
    sandbox
}

#[test]
fn explain_names_what_the_checker_does_not_understand() {
    let (sandbox, line) = (unverifiable_twins(), "explain library/known.smt2 library/twin.smt2");
    let explanation = sandbox.run(&format!("{line} --format json")).exits(0).says("not verified").json();
    assert_eq!(
        json!([explanation["same"], explanation["verified"], explanation["renaming"]]),
        json!([true, false, {}])
    );
    let cause = explanation["not_verified"].as_str().unwrap();
    assert!(cause.ends_with("first script at line 3, column 15: the symbol `set.complement`"), "{cause}");
    assert!(sandbox.run(line).exits(0).stdout.contains("not verified"));
}

#[test]
fn no_status_is_written_from_what_is_not_verified() {
    let sandbox = unverifiable_twins();
    let twin = || std::fs::read(sandbox.path("library/twin.smt2")).unwrap();
    let before = twin();
    sandbox.run("build library").exits(0);
    sandbox.run("status --apply").says("`set.complement`");
    assert_eq!(twin(), before);
}
