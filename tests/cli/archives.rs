//! Archives, compressed files, and the limits on what comes out of them.

use std::io::{Cursor, Write};

use crate::sandbox::{Sandbox, benchmark, strings};

type Members = Vec<(String, Vec<u8>)>;

/// Pairs of twins.
fn members(count: usize) -> Members {
    let member = |number| {
        (format!("QF_LIA/family/{number:03}.smt2"), benchmark(&format!("x{number}"), number / 2, "sat").into())
    };
    (0..count).map(member).collect()
}

fn append(archive: &mut tar::Builder<Vec<u8>>, members: &Members) {
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, &content[..]).unwrap();
    }
}

fn tar(members: &Members) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    append(&mut archive, members);
    archive.into_inner().unwrap()
}

fn zip(members: &Members) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn compressed(extension: &str, bytes: &[u8]) -> Vec<u8> {
    let mut encoder: Box<dyn std::io::Read> = match extension {
        "zst" => Box::new(zstd::stream::read::Encoder::new(bytes, 1).unwrap()),
        "gz" => Box::new(flate2::read::GzEncoder::new(bytes, Default::default())),
        "xz" => Box::new(liblzma::read::XzEncoder::new(bytes, 1)),
        _ => Box::new(bzip2::read::BzEncoder::new(bytes, Default::default())),
    };
    let mut out = Vec::new();
    encoder.read_to_end(&mut out).unwrap();
    out
}

fn every_archive(members: &Members) -> Vec<(String, Vec<u8>)> {
    let tars = ["zst", "gz", "xz", "bz2"]
        .map(|extension| (format!("a.tar.{extension}"), compressed(extension, &tar(members))));
    tars.into_iter().chain([("a.tar".into(), tar(members)), ("a.zip".into(), zip(members))]).collect()
}

#[test]
fn every_container_gives_the_same_forms() {
    let sandbox = Sandbox::new();
    let members = members(40);
    for (name, bytes) in every_archive(&members) {
        sandbox.write(format!("lib/{name}"), bytes);
    }
    for extension in ["zst", "gz", "xz", "bz2"] {
        sandbox.write(format!("lib/single.smt2.{extension}"), compressed(extension, &members[0].1));
    }
    sandbox.write("lib/release.zip", zip(&vec![("QF_LIA.tar.zst".into(), compressed("zst", &tar(&members)))]));

    let summary = sandbox.json("build lib --jobs 1");
    assert_eq!([&summary["files"], &summary["failed"], &summary["classes"]], [7 * 40 + 4, 0, 20]);
    let member = "lib/release.zip/QF_LIA.tar.zst/QF_LIA/family/007.smt2";
    assert!(sandbox.indexed().iter().any(|path| path == member));
    assert_eq!(sandbox.json(&format!("lookup {member}"))[0]["matches"].as_array().unwrap().len(), 14);
    for (db, options) in [("many.db", "--jobs 5"), ("tight.db", "--jobs 5 --memory 1K")] {
        sandbox.run(&format!("build lib {options} --db {db}")).exits(0);
        assert_eq!(sandbox.json(&format!("list --db {db}")), sandbox.json("list"));
    }
}

#[test]
fn an_archive_is_read_again_only_if_it_or_the_globs_changed() {
    let sandbox = Sandbox::new();
    sandbox.write("a.tar", tar(&members(4)));
    assert_eq!(sandbox.json("build a.tar --exclude 003.smt2")["files"], 3);
    assert_eq!(sandbox.json("build a.tar")["files"], 4);
    for _ in 0..2 {
        let summary = sandbox.json("build a.tar --include 001.smt2");
        assert_eq!([&summary["files"], &summary["removed"]], [1, 0]);
    }
    assert_eq!(sandbox.json("build a.tar")["unchanged"], 4);
    // Reading the archive would bring this row back.
    sandbox.database().execute("DELETE FROM files WHERE path LIKE '%/000.smt2'", []).unwrap();
    assert_eq!(sandbox.json("build a.tar")["files"], 3);

    sandbox.write("a.tar", tar(&members(3)));
    let summary = sandbox.json("build a.tar");
    assert_eq!([&summary["files"], &summary["unchanged"], &summary["removed"]], [3, 2, 1]);
}

#[test]
fn a_truncated_archive_is_an_error_that_keeps_what_was_indexed() {
    let mut changed = members(40);
    changed[0].1 = benchmark("other", 99, "unsat").into();
    for ((name, whole), (_, newer)) in every_archive(&members(40)).into_iter().zip(every_archive(&changed)) {
        let sandbox = Sandbox::new();
        sandbox.write(&name, &whole);
        sandbox.run(&format!("build {name}")).exits(0);
        let before = sandbox.json("list");
        let almost = if name == "a.tar" { 1024 } else { 3 };
        for length in [0, newer.len() / 2, newer.len() - almost - usize::from(name == "a.zip") * 30] {
            sandbox.write(&name, &newer[..length]);
            sandbox.run(&format!("build {name}")).exits(2).says(if length == 0 { "empty" } else { "truncated" });
            assert_eq!(sandbox.json("list"), before, "{name} cut to {length} bytes");
            assert_eq!(strings(&sandbox.json("errors"), "path"), [name.as_str()]);
        }
        sandbox.write(&name, &whole);
        let summary = sandbox.json(&format!("build {name}"));
        assert_eq!([&summary["unchanged"], &sandbox.json("stats")["failed"]], [40, 0]);
    }
}

#[test]
fn links_and_repeated_names_in_a_tar_lose_nothing() {
    let mut archive = tar::Builder::new(Vec::new());
    append(&mut archive, &vec![("d/a.smt2".into(), benchmark("x", 1, "sat").into()); 2]);
    for (kind, name, target) in [
        (tar::EntryType::Link, "hard.smt2", "d/a.smt2"),
        (tar::EntryType::Symlink, "e/soft.smt2", "../hard.smt2"),
        (tar::EntryType::Symlink, "loop.smt2", "loop.smt2"),
        (tar::EntryType::Symlink, "out.smt2", "../plain.smt2"),
    ] {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(0);
        archive.append_link(&mut header, name, target).unwrap();
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.tar", archive.into_inner().unwrap());
    sandbox.write("plain.smt2", benchmark("x", 1, "sat"));
    assert_eq!(sandbox.json("build a.tar")["classes"], 1);
    assert_eq!(sandbox.indexed(), ["a.tar/d/a.smt2", "a.tar/d/a.smt2 (2)", "a.tar/e/soft.smt2", "a.tar/hard.smt2"]);
    assert_eq!(strings(&sandbox.json("errors"), "path"), ["a.tar/loop.smt2", "a.tar/out.smt2"]);
}

#[test]
fn a_zip_member_of_an_unknown_method_fails_alone() {
    let mut bytes = zip(&members(2));
    for (signature, method_offset) in [(b"PK\x03\x04", 8), (b"PK\x01\x02", 10)] {
        let header = bytes.windows(4).position(|window| window == signature).unwrap();
        bytes[header + method_offset] = 12;
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", bytes);
    sandbox.run("build a.zip").exits(0).says("000.smt2:1:1: this member is not compressed with Deflate");
    assert_eq!(sandbox.indexed(), ["a.zip/QF_LIA/family/001.smt2"]);
}

/// A stream of `before`, 3 GiB of blanks, and `after`.
fn bomb(before: &[u8], after: &[u8]) -> Vec<u8> {
    [compressed("zst", before), compressed("zst", &vec![b' '; 3 << 20]).repeat(1 << 10), compressed("zst", after)]
        .concat()
}

#[test]
fn bombs_and_oversized_files_are_refused_in_little_memory() {
    let header = |kind| {
        let mut header = tar::Header::new_gnu();
        header.set_path("bomb.smt2").unwrap();
        header.set_entry_type(kind);
        header.set_size(3 << 30);
        header.set_cksum();
        header.as_bytes().to_vec()
    };
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.smt2.zst", bomb(b"(check-sat)", b""));
    sandbox.write("lib/b.tar.zst", bomb(&header(tar::EntryType::Regular), &tar(&members(1))));
    sandbox.write("lib/c.tar.zst", bomb(&header(tar::EntryType::GNULongName), &tar(&members(1))));
    std::fs::File::create(sandbox.path("lib/d.smt2")).unwrap().set_len(3 << 30).unwrap();
    sandbox.write("lib/e.smt2", "(assert (= (_ bv0 4000000000) (_ bv1 4000000000)))(check-sat)");
    sandbox.write("lib/f.smt2", "(push 4000000000)(check-sat)");

    sandbox.run_after("ulimit -v 500000", "build lib --jobs 2").exits(2).says("c.tar.zst: the archive is");
    assert_eq!(sandbox.indexed(), ["lib/b.tar.zst/QF_LIA/family/000.smt2"]);
    let messages = strings(&sandbox.json("errors"), "message");
    assert_eq!(messages.len(), 6);
    for (message, cause) in
        messages.iter().zip(["limit", "limit of 2", "header is too long", "limit of 2", "limit", "limit"])
    {
        assert!(message.contains(cause), "{message:?} should say {cause:?}");
    }
}

#[test]
fn commands_that_take_folders_take_a_path_into_an_archive() {
    let sandbox = Sandbox::new();
    sandbox.write("all.tar", tar(&members(2)));
    sandbox.run("build all.tar").exits(0);
    let [first, second] = ["all.tar/QF_LIA/family/000.smt2", "all.tar/QF_LIA/family/001.smt2"];
    assert_eq!(strings(&sandbox.json(&format!("theories {first}")), "path"), [first]);
    let verdicts = sandbox.run(&format!("check {first} --format json")).exits(1).json();
    assert_eq!(verdicts[0]["duplicates"], serde_json::json!([second]));
    sandbox.run("check all.tar/gone.smt2").exits(2).says("no such file");
}

#[test]
fn a_volume_label_and_zeros_after_the_stream_are_passed_over() {
    let mut label = tar::Header::new_old();
    label.as_mut_bytes().fill(0);
    label.set_path("release 2026").unwrap();
    label.set_entry_type(tar::EntryType::new(b'V'));
    label.set_cksum();
    let sandbox = Sandbox::new();
    let (archive, script) = (tar(&members(2)), &members(1)[0].1);
    sandbox.write("lib/labelled.tar", [label.as_bytes(), &archive[..]].concat());
    for extension in ["gz", "bz2"] {
        let padded = |bytes: &[u8]| {
            let (first, second) = bytes.split_at(bytes.len() / 2);
            [compressed(extension, first), compressed(extension, second), vec![0; 70_001]].concat()
        };
        sandbox.write(format!("lib/padded.tar.{extension}"), padded(&archive));
        sandbox.write(format!("lib/padded.smt2.{extension}"), padded(script));
        sandbox.write(format!("junk.smt2.{extension}"), [padded(script), b"(assert false)".into()].concat());
        sandbox.run(&format!("hash junk.smt2.{extension}")).exits(2).says("cannot decompress");
    }
    let summary = sandbox.json("build lib");
    assert_eq!([&summary["files"], &summary["failed"], &summary["classes"]], [8, 0, 1]);
}

#[test]
fn sparse_members_of_a_pax_archive_get_their_names_and_holes_back() {
    let (start, end) = (b"(declare-const x Int);", b"\n(assert (< x 1))(check-sat)");
    let whole = [&start[..], &[0; 1000], end].concat();
    let map = [0, start.len(), start.len() + 1000, end.len()].map(|number| number.to_string());
    let (size, joined) = (whole.len().to_string(), map.join(","));
    let pieces = ["offset", "numbytes"].into_iter().cycle().zip(map.iter().map(String::as_str));
    let mut in_data = format!("2\n{}\n", map.join("\n")).into_bytes();
    in_data.resize(512, 0);
    let mut archive = tar::Builder::new(Vec::new());
    for (name, records, prefix) in [
        ("0.0.smt2", pieces.chain([("size", &*size)]).collect(), vec![]),
        ("GNUSparseFile.1/a", vec![("size", &*size), ("name", "0.1.smt2"), ("map", &joined)], vec![]),
        ("GNUSparseFile.1/b", vec![("major", "1"), ("minor", "0"), ("name", "1.0.smt2"), ("realsize", &size)], in_data),
    ] {
        let keys: Vec<String> = records.iter().map(|(key, _)| format!("GNU.sparse.{key}")).collect();
        archive
            .append_pax_extensions(keys.iter().zip(&records).map(|(key, (_, value))| (&**key, value.as_bytes())))
            .unwrap();
        append(&mut archive, &vec![(name.into(), [&prefix[..], start, end].concat())]);
    }
    append(&mut archive, &vec![("plain.smt2".into(), whole)]);
    let sandbox = Sandbox::new();
    sandbox.write("a.tar", archive.into_inner().unwrap());
    sandbox.run("build a.tar").exits(0);
    assert_eq!(sandbox.indexed(), ["0.0", "0.1", "1.0", "plain"].map(|name| format!("a.tar/{name}.smt2")));
    let contents = sandbox.database().query_row("SELECT count(DISTINCT content_hash) FROM files", [], |row| row.get(0));
    assert_eq!(contents, Ok(1));
}

#[test]
fn a_glob_that_matches_nothing_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.write("lib/a.tar", tar(&members(4)));
    sandbox.write("lib/old/b.smt2", benchmark("x", 1, "sat"));
    for command in ["build", "build", "check", "theories"] {
        let globs = "--include family --include QF_LAI --exclude old --exclude 003.smt2";
        let run = sandbox.run(&format!("{command} lib {globs}")).says("--include 'QF_LAI' matches nothing");
        assert_eq!(run.stderr.matches("matches nothing").count(), 1, "{run:#?}");
    }
    sandbox.run("build lib --exclude /lib/old").exits(0).says("--exclude '/lib/old' matches nothing");
}
