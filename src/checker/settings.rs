//! The options, logics and attributes that the checker knows.

use super::operators::listed;

/// These two lists name each option in full, since a harmless family can have a member that is not.
const OUTPUT: &str = "\
    bv-print-consts-as-indexed-symbols check-abducts check-interpolants check-models check-proofs check-unsat-cores \
    dag-thresh debug-check-models diagnostic-output-channel dump-difficulty dump-instantiations dump-models \
    dump-proofs dump-unsat-cores err error-behavior expand-definitions expr-depth interactive interactive-mode \
    minimal-unsat-cores model model-compress model-evaluator.array-as-stores model-evaluator.completion \
    model-validate model.compact model.completion model.inline-def model.partial model.user-functions model.v1 \
    model.v2 out output-language pi.warnings pp.bv-literals pp.bv-neg pp.decimal pp.decimal-precision pp.flat-assoc \
    pp.fp-real-literals pp.max-depth pp.max-width pp.min-alias-size pp.pretty-proof pp.simplify-implies \
    pp.single-line print-cores-full print-inst print-inst-full print-success print-unsat-cores-full print-warning \
    produce-abducts produce-assertions produce-assignments produce-difficulty produce-interpolants \
    produce-learned-literals produce-models produce-proofs produce-unsat-assumptions produce-unsat-cores \
    produce-unsat-model-interpolants proof proof-check proof-format-mode proof-granularity proof-mode quiet \
    regular-output-channel sat.core.minimize smt.core.minimize smt.core.validate smt.qi.profile smt.qi.profile-freq \
    statistics stats stats-all stats-every-query stats-internal trace type-check unsat-core unsat-cores-mode verbose \
    verbosity warning well-sorted-check wf-checking";

/// Options for resources and search. They can turn an answer into `unknown`, but not into its opposite.
const SEARCH: &str = "\
    approx-branch-depth arrays-exp auto-config bitblast bv-sat-solver bv-solver case-split cbqi cegqi \
    combined-solver.solver2-timeout datatypes-exp decision deep-restart delay-units dt-nested-rec e-matching ee-mode \
    ematching enum-inst finite-model-find fmf-bound fmf-mbqi fp-exp full-saturate-quant incremental ite-simp mbqi \
    memory-high-watermark memory-max-size nl-cov nl-ext nl-ext-tplanes nlsat.randomize nlsat.seed nnf.sk-hack \
    on-repeat-ite-simp parallel.enable phase-selection preregister-mode random-seed re-elim relevancy rels-exp \
    repeat-simp reproducible-resource-limit restart-factor restart-strategy rlimit rlimit-per sat-random-seed \
    sat.max-conflicts sat.random-seed sat.threads seed sets-card-exp sets-exp sets-ext simp-ite-compress \
    simplification sls.random-seed smt.arith.nl.rounds smt.arith.random-initial-value smt.auto-config smt.bv.reflect \
    smt.case-split smt.delay-units smt.delay-units-threshold smt.ematching smt.max-conflicts smt.mbqi \
    smt.mbqi.max-cexs smt.mbqi.max-iterations smt.phase-selection smt.pull-nested-quantifiers smt.qi.cost \
    smt.qi.eager-threshold smt.qi.lazy-threshold smt.qi.max-instances smt.qi.max-multi-patterns smt.random-seed \
    smt.relevancy smt.restart-factor smt.restart-strategy smt.threads smt.timeout soft-timeout static-learning \
    strings-exp strings-fmf theoryof-mode timeout tlimit tlimit-per uf-lazy-ll use-portfolio user-pat \
    yices-ef-flatten-iff yices-ef-gen-mode yices-ef-max-iters yices-ef-max-samples";

/// Options that choose what a theory means. Under each choice, more assertions have fewer models.
const THEORY_CHOICES: &str = "encoding strings-alpha-card bv-div-zero-const rewriter.hi-div0 rewriter.hi-fp-unspecified \
    smtlib2-compliant";

const READING: &str = "force-logic global-declarations global-decls input-language lang numeral-as-real";

/// Attributes that guide a solver or say where a term is from.
const ATTRIBUTES: &str = ":pattern :no-pattern :qid :skolemid :weight :comment :origin :quant-inst-max-level";

/// Commands that only print, and take no term.
const PRINTING: &str = "echo labels help get-assertions get-assignment get-info get-model get-option get-proof \
    get-unsat-assumptions get-unsat-core get-unsat-core-lemmas get-difficulty get-learned-literals get-timeout-core \
    get-abduct-next get-interpolant-next get-model-domain-elements";

/// Commands that only print, and whose terms the checker does not read.
const SYNTHESIS: &str = "get-abduct get-interpolant get-interpolants get-unsat-model-interpolant";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Harmless,
    GlobalDeclarations,
    Chooses,
    /// It changes how the text is read.
    Reading,
    Unknown,
}

pub fn option(keyword: &[u8], value: &[u8]) -> Effect {
    // z3 takes either case, and `_` for `-`.
    let name = String::from_utf8_lossy(keyword).to_ascii_lowercase().replace('_', "-");
    let name = name.strip_prefix(':').unwrap_or_default();
    match name {
        _ if matches!(keyword, b":global-declarations" | b":global-decls") => Effect::GlobalDeclarations,
        _ if listed(READING, name.as_bytes()).is_some() => Effect::Reading,
        _ if listed(THEORY_CHOICES, name.as_bytes()).is_some() => Effect::Chooses,
        _ if listed(OUTPUT, name.as_bytes()).or(listed(SEARCH, name.as_bytes())).is_some() => Effect::Harmless,
        // The two complete engines.
        "smt.arith.solver" if matches!(value, b"2" | b"6") => Effect::Harmless,
        _ => Effect::Unknown,
    }
}

pub fn is_harmless_attribute(keyword: &[u8]) -> bool {
    listed(ATTRIBUTES, keyword).is_some()
}

pub fn only_prints(command: &[u8]) -> bool {
    listed(PRINTING, command).is_some()
}

pub fn synthesizes(command: &[u8]) -> bool {
    listed(SYNTHESIS, command).is_some()
}

/// Nothing for a version that is unknown.
pub fn is_before_2_6(version: &[u8]) -> Option<bool> {
    match version {
        b"2" | [b'2', b'.', b'0'..=b'5'] => Some(true),
        b"2.6" | b"2.7" => Some(false),
        _ => None,
    }
}

/// Whether cvc5 may take a sort with arguments for its own under this logic, even where a script declares it.
pub fn overrules_sort(logic: Option<&[u8]>, sort: &[u8]) -> bool {
    let logic = String::from_utf8_lossy(logic.unwrap_or(b"ALL"));
    match sort {
        b"Tuple" | b"Nullable" | b"Relation" | b"Table" => true,
        b"Array" => logic.trim_start_matches("HO_").trim_start_matches("QF_").starts_with('A'),
        b"Set" | b"Seq" | b"Bag" => logic.contains("ALL") || logic.contains('S'),
        b"->" => logic.contains("ALL") || logic.starts_with("HO_"),
        _ => false,
    }
}

#[derive(Clone, Copy, Default)]
pub struct Logic {
    /// The logic has reals and no integers, so `2` is `2.0`.
    pub numerals_are_real: bool,
    pub is_higher_order: bool,
}

/// Reads a name that only lists theories. Any other, such as `HORN`, may ask for more.
pub fn logic(name: &[u8]) -> Option<Logic> {
    const PARTS: [&str; 10] = ["HO_", "QF_", "ALL", "AX", "A", "UF", "BV", "FF", "FP", "DT"];
    let mut rest = str::from_utf8(name).ok()?;
    while let Some(after) = PARTS.iter().find_map(|part| rest.strip_prefix(part)) {
        rest = after;
    }
    let numerals_are_real = match rest.strip_suffix("FS").unwrap_or(rest) {
        "RDL" | "LRA" | "NRA" | "NRAT" => true,
        "" | "IDL" | "LIA" | "NIA" | "EIA" | "LIRA" | "NIRA" | "NIRAT" => false,
        "S" | "SLIA" | "SNIA" | "SLIRA" | "SNIRA" | "_SUPPORTED" => false,
        _ => return None,
    };
    Some(Logic { numerals_are_real, is_higher_order: name.starts_with(b"HO_") })
}
