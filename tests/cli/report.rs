use serde_json::{Value, json};

use crate::browser::Browser;
use crate::sandbox::{Sandbox, benchmark};

const TAG: &str = "<img src=x onerror=alert(1)>.smt2";
/// With the folder before it, this name closes a script element.
const CLOSING: &str = "<!--<script><";

/// A class of three with a status to infer, a conflict, 40 plain pairs, a single file and a broken one.
fn reported() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/QF_LIA/old/known.smt2", benchmark("a", 1, "sat"));
    sandbox.write(format!("lib/QF_LIA/new ones/{TAG}"), benchmark("b", 1, "unknown"));
    sandbox.write(format!("lib/QF_LIA/new ones/{CLOSING}/script>{{{{data}}}}.smt2"), benchmark("c", 1, "sat"));
    sandbox.write("lib/QF_LIA/old/yes.smt2", benchmark("a", 2, "sat"));
    sandbox.write("lib/QF_LIA/old/no.smt2", benchmark("b", 2, "unsat"));
    for bound in 100..140 {
        for name in ["x", "y"] {
            sandbox.write(format!("lib/QF_LIA/pairs/{name}{bound}.smt2"), benchmark(name, bound, "sat"));
        }
    }
    sandbox.write("lib/QF_LIA/old/single.smt2", benchmark("a", 3, "sat"));
    sandbox.write("lib/QF_LIA/old/broken.smt2", "(<b>)");
    sandbox.run("build lib").exits(0);
    sandbox.run("report -o report.html").exits(0).says("Wrote report.html");
    sandbox
}

fn embedded(page: &str) -> Value {
    let data = page.split_once("type=\"application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    assert!(!data.contains('<'));
    serde_json::from_str(data).unwrap()
}

#[test]
fn the_page_holds_the_figures_and_no_markup_of_users() {
    let sandbox = reported();
    let page = std::fs::read_to_string(sandbox.path("report.html")).unwrap();
    assert_eq!(page, sandbox.run("report -o -").exits(0).stdout);
    assert!(!page.contains("<img") && !page.contains("http:") && !page.contains("https:"));
    let data = embedded(&page);
    assert_eq!((&data["total"]["files"], &data["total"]["duplicates"]), (&json!(87), &json!(43)));
    let overlap = json!([{"first": "new ones", "second": "old", "classes": 1, "first_files": 2, "second_files": 1}]);
    assert_eq!(data["family"]["overlap"]["pairs"], overlap);
}

#[test]
fn the_report_never_replaces_the_index() {
    let sandbox = reported();
    sandbox.run("report -o ./smtidx.db").exits(2).says("would overwrite the database");
    sandbox.run("report -o nowhere/report.html").exits(2).says("cannot write nowhere/report.html");
    assert_eq!(sandbox.json("stats")["files"], 87);
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_shows_and_searches_the_page() {
    let sandbox = reported();
    let mut browser = Browser::open(&sandbox.path("report.html"));
    assert_eq!(browser.texts("#headline .value"), ["87", "43", "43", "3", "1", "1"]);
    assert_eq!(browser.texts("#plot .count"), ["1", "41", "1"]);
    assert_eq!(browser.texts("#groups tbody a"), ["pairs", "old", "new ones"]);
    assert_eq!(
        browser.texts("#inferences td"),
        [&format!("new ones/{TAG}"), "sat", "duplicate", &format!("new ones/{CLOSING}/script>{{{{data}}}}.smt2")]
    );
    assert_eq!(browser.texts("#conflicts td .path"), ["old/no.smt2", "old/yes.smt2"]);
    assert!(browser.texts("#failures td")[1].contains("<b>"));

    assert_eq!(browser.texts("#classes summary").len(), 15);
    browser.click("#classes .rows > .more");
    assert_eq!(browser.texts("#classes summary").len(), 42);
    for (query, found) in [
        ("Y13", 10),
        ("x107 y107", 1),
        ("x107 y108", 0),
        ("status:conflict", 1),
        ("size:3-", 1),
        ("lib/QF_LIA/old/no.smt2", 1),
        ("<img src", 1),
    ] {
        browser.type_into("#search", query);
        assert_eq!(browser.texts("#classes summary").len(), found, "{query}");
    }
    assert_eq!(browser.texts("#classes summary .path"), [format!("new ones/{TAG}")]);
    browser.click("#overlap tbody a");
    assert_eq!(browser.eval("document.querySelector('#search').value"), "family:\"new ones\" family:old");
    assert_eq!(browser.texts("#found"), ["1 of 42 classes, 3 files"]);
    browser.click("#groups .switch button:last-child");
    assert_eq!(browser.texts("#groups tbody a"), ["QF_LIA"]);

    let narrow = json!({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": false});
    browser.call("Emulation.setDeviceMetricsOverride", narrow);
    assert_eq!(browser.eval("document.documentElement.scrollWidth <= 360"), true);
    assert_eq!(browser.eval("document.images.length"), 0);
    assert_eq!(browser.complaints(), Vec::<&Value>::new());
}

#[test]
#[ignore = "needs Chromium"]
fn imported_statuses_are_shown_with_their_source() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/open.smt2", benchmark("a", 1, "unknown"));
    sandbox.write("lib/wrong.smt2", benchmark("a", 2, "unsat"));
    sandbox.write("runs.csv", "path,status\nlib/open.smt2,sat\nlib/wrong.smt2,sat\n");
    sandbox.run("build lib").exits(0);
    sandbox.run("status --import runs.csv --source <b>runs").exits(1);
    sandbox.run("report -o report.html").exits(0);
    let mut browser = Browser::open(&sandbox.path("report.html"));
    assert_eq!(browser.texts("#headline .value"), ["2", "2", "0", "1", "1", "1"]);
    assert_eq!(browser.texts("#inferences td"), ["open.smt2", "sat", "imported", "open.smt2<b>runs"]);
    assert_eq!(
        browser.texts("#conflicts td"),
        ["wrong.smt2", "unsat", "declared", "wrong.smt2", "sat", "imported from <b>runs"]
    );
    assert_eq!(browser.texts("#classes .empty"), ["No file has a duplicate."]);
    assert_eq!(browser.complaints(), Vec::<&Value>::new());
}
