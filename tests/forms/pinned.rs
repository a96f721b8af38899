//! Indexes store forms and sketches, so neither may change unless `FORM_VERSION` does.

use std::fs;

use smtidx::{FORM_VERSION, Index, Normalizer};
use xxhash_rust::xxh3::xxh3_64;

use crate::METHODS;

const PINNED_VERSION: u32 = 2;
const ADVICE: &str = "raise FORM_VERSION and PINNED_VERSION, and pin the new values";

const ARITHMETIC: &str = "(set-logic QF_LRA) (declare-const a Real) (declare-const b Real) (declare-const c Real)
    (define-fun gap () Real (- (+ a (* 2 b) (* 3.50 c) (* 4 a)) (+ b (* 5 c) (* 6 a) 7)))
    (assert (and (> gap 0) (or (<= gap a) (= c gap)))) (push 1) (assert (! (distinct a b c) :named apart))
    (check-sat) (pop 1) (check-sat) (get-model)";

const QUANTIFIERS: &str = "(set-logic ALL) (declare-sort Key 0) (declare-fun rank (Key) Int)
    (declare-datatype Tree ((leaf) (node (left Tree) (key Key) (right Tree))))
    (define-fun-rec size ((t Tree)) Int (match t ((leaf 0) ((node l k r) (+ 1 (size l) (size r))))))
    (assert (forall ((j Key) (k Key)) (! (=> (= (rank j) (rank k)) (= j k)) :pattern ((rank j) (rank k)))))
    (assert (exists ((t Tree)) (and ((_ is node) t) (>= (size t) (rank (key t)))))) (check-sat)";

const LITERALS: &str = r#"(set-logic ALL) (declare-const word (_ BitVec 8)) (declare-const text String)
    (declare-const weight Float32) (declare-const memory (Array (_ BitVec 4) (_ BitVec 8)))
    (assert (bvugt (bvadd word #x0f (select memory ((_ extract 3 0) word))) (_ bv200 8)))
    (assert (str.in_re text (re.union (str.to_re "\u{61}b") (re.+ (re.range "0" "9")))))
    (assert (fp.gt (fp.add RNE weight ((_ to_fp 8 24) RNE 0.25)) weight)) (check-sat)"#;

/// A constant for each vertex, and an assertion for each edge.
fn graph(vertices: usize, edges: impl Iterator<Item = (usize, usize)>) -> String {
    let declarations = (0..vertices).map(|n| format!("(declare-const p{n} Bool)"));
    let assertions = edges.map(|(a, b)| format!("(assert (xor p{a} p{b}))"));
    declarations.chain(assertions).chain(["(check-sat)".into()]).collect()
}

fn scripts() -> [String; 5] {
    // Sweeps leave the long ring to refinement, and refinement leaves the torus to the search.
    let ring = graph(60, (0..60).map(|n| (n, (n + 1) % 60)).chain([(0, 3), (20, 23), (40, 44)]));
    let torus = graph(25, (0..25).flat_map(|n| [(n, (n + 5) % 25), (n, n / 5 * 5 + (n + 1) % 5)]));
    [ARITHMETIC.into(), QUANTIFIERS.into(), LITERALS.into(), ring, torus]
}

/// For each script, the start of its hash under each of [`METHODS`].
const HASHES: [[&str; 4]; 5] = [
    ["8407cb43e32388c3", "994a96db725a3551", "bbb5c68c2d85343d", "91308dbebbeb564d"],
    ["72cdc971d4fc6958", "6d8e95b167d0fc44", "1f0ee144c3670409", "f5bb273ba2c0ce13"],
    ["069e83ac3fb5bcfd", "069e83ac3fb5bcfd", "a87021e11bcea6ef", "20dce0b98faf9e3c"],
    ["f26fb0d5014470fb", "9739ea51ba994d15", "40a19cbd2a8e428b", "2a8328df00eb5818"],
    ["cd3f6ac628b319cd", "c039cb7943f2519d", "1ee997f3ed1ed704", "a77b7a53ad6f154e"],
];

const SKETCHES: [u64; 5] =
    [0x2a4df89f810ff5de, 0x2d444228774b5454, 0x7327fff7617124de, 0x269706a33b7ffe7e, 0x65f96e62b1c39f76];

#[test]
fn hashes_change_only_with_the_form_version() {
    let hash = |method, script: &str| Normalizer::new(method).normalize(script.as_bytes()).unwrap().hash().to_string();
    let hashes = scripts().map(|script| METHODS.map(|method| hash(method, &script)[..16].to_owned()));
    assert_eq!(FORM_VERSION, PINNED_VERSION, "{ADVICE}");
    assert_eq!(hashes, HASHES, "{ADVICE}");
}

#[test]
fn stored_sketches_change_only_with_the_form_version() {
    let sketches = scripts().map(|script| {
        let folder = tempfile::tempdir().unwrap();
        let (file, db) = (folder.path().join("pinned.smt2"), folder.path().join("pinned.db"));
        fs::write(&file, script).unwrap();
        Index::build(&db, &[file]).unwrap();
        let connection = rusqlite::Connection::open(db).unwrap();
        xxh3_64(&connection.query_row("SELECT sketch FROM sketches", [], |row| row.get::<_, Vec<u8>>(0)).unwrap())
    });
    assert_eq!(sketches, SKETCHES, "{ADVICE}");
}
