use crate::sandbox::{Sandbox, benchmark};

#[test]
fn prints_lines_as_sha256sum_does_and_needs_no_index() {
    let sandbox = Sandbox::new();
    sandbox.write("a.smt2", benchmark("x", 1, "sat"));
    let hash = sandbox.json("hash a.smt2")[0]["hash"].as_str().unwrap().to_owned();
    assert_eq!(hash.len(), 32);
    let run = sandbox.run_with_input("hash a.smt2 -", benchmark("x", 1, "sat")).exits(0);
    assert_eq!(run.stdout, format!("{hash}  a.smt2\n{hash}  -\n"));
    assert!(!sandbox.path("smtidx.db").exists());
}

#[test]
fn a_bad_file_is_named_and_the_others_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.smt2", "(set-logic QF_LIA)\n  oops");
    sandbox.write("good.smt2", benchmark("x", 1, "sat"));
    let run = sandbox.run("hash bad.smt2 gone.smt2 good.smt2").exits(2).says("bad.smt2:2:3: ").says("no such file");
    assert!(run.stdout.ends_with("  good.smt2\n"));
}

#[test]
fn a_folder_is_sent_to_the_command_that_takes_folders() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2", benchmark("x", 1, "sat"));
    sandbox.run("hash lib").exits(2).says("`smtidx build` takes folders");
}

#[test]
fn commands_after_exit_get_a_warning_with_their_place() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/log.smt2", "(check-sat)\n(exit)\n(assert false)\n(check-sat)\n");
    for command in ["hash lib/log.smt2", "normalize lib/log.smt2", "build lib", "lookup lib/log.smt2"] {
        sandbox.run(command).exits(0).says("log.smt2:3:1: the commands after `exit` are ignored");
    }
}
