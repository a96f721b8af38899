//! What commands print on a terminal, and into a pipe.

use std::fs::File;
use std::io::Read;
use std::os::fd::{FromRawFd, OwnedFd};
use std::process::Stdio;
use std::ptr::null_mut;

use crate::sandbox::{Sandbox, benchmark};

const FOLDER: &str = "release-of-the-year/non-incremental/QF_LIA/20260101-a-family-with-a-long-name/";
const NAME: &str = "an-instance-whose-name-lists-every-parameter-of-the-tool-that-generated-it";

/// What a command writes to a terminal of that width.
fn on_terminal(sandbox: &Sandbox, line: &str, columns: u16) -> String {
    let (mut screen, mut device) = (0, 0);
    let mut size = libc::winsize { ws_row: 24, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid or null, and on success both descriptors are new and ours.
    let (mut screen, device) = unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, null_mut(), null_mut(), &raw mut size), 0);
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(device))
    };
    // Other tests' children may inherit the device and keep it open, so a mark ends the output.
    let mut marker = File::from(device.try_clone().unwrap());
    let mut child = sandbox.command(line).stdout(device).stderr(Stdio::null()).spawn().unwrap();
    let mut text = Vec::new();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            child.wait().unwrap();
            std::io::Write::write_all(&mut marker, b"\0").unwrap();
        });
        while text.pop_if(|last| *last == 0).is_none() {
            let mut buffer = [0; 4096];
            let count = screen.read(&mut buffer).unwrap();
            text.extend(&buffer[..count]);
        }
    });
    String::from_utf8(text).unwrap().replace('\r', "")
}

fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("empty/a.smt2", benchmark("x", 9, "sat"));
    for (number, (bound, status)) in
        [(1, "sat"), (1, "unknown"), (2, "sat"), (2, "unsat"), (3, "sat"), (3, "sat")].into_iter().enumerate()
    {
        sandbox.write(format!("{FOLDER}{NAME}-{number}.smt2"), benchmark("x", bound, status));
    }
    sandbox.write(format!("{FOLDER}{NAME}-broken.smt2"), "(assert");
    sandbox.run("build release-of-the-year").exits(0);
    sandbox.run("build empty --db earlier.db").exits(0);
    sandbox
}

#[test]
fn tables_fit_the_terminal() {
    let sandbox = library();
    let script = format!("{FOLDER}{NAME}-0.smt2");
    let explain = format!("explain {FOLDER}{NAME}-1.smt2");
    let with_script = ["similar", "theories", "lookup", "check", &explain].map(|command| format!("{command} {script}"));
    let plain = ["list", "stats --by family", "errors", "roots", "diff earlier.db smtidx.db", "--help"];
    let decisions =
        ["list --redundant", "dups", "dups --templates", "dups --near", "select --count 2", "split", "status"];
    for command in plain.into_iter().chain(decisions).chain(with_script.iter().map(String::as_str)) {
        for columns in [60, 80] {
            let text = on_terminal(&sandbox, &format!("{command} --quiet"), columns);
            let text = text.replace("\x1b[1m", "").replace("\x1b[4m", "").replace("\x1b[0m", "");
            let widest = text.lines().map(|line| line.chars().count()).max().expect(command);
            assert!(widest <= columns.into(), "{command}:\n{text}");
        }
    }
}

#[test]
fn a_terminal_gets_the_common_folder_once_and_a_pipe_gets_whole_paths() {
    let sandbox = library();
    assert_eq!(on_terminal(&sandbox, "list", 120).matches(FOLDER).count(), 1);
    let whole = format!("{FOLDER}{NAME}");
    assert_eq!(sandbox.run("list").exits(0).stdout.matches(&whole).count(), 6);
    for command in ["list --paths", "list --format csv", "list --format json"] {
        assert_eq!(on_terminal(&sandbox, command, 80).matches(&whole).count(), 6, "{command}");
    }
}

#[test]
fn help_groups_the_commands_by_who_uses_them() {
    let help = Sandbox::new().run("--help").exits(0).stdout;
    let positions =
        ["curators:", "  check ", "organizers", "  select ", "--db"].map(|text| help.find(text).expect(text));
    assert!(positions.is_sorted(), "{help}");
}
