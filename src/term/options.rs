//! Which solver options bear on what a script means.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

/// What setting an option can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Output, resources or search strategy.
    None,
    /// Whether declarations outlive `pop` and `reset-assertions`.
    Scoping,
    /// Perhaps the meaning of a formula. Every option that is not known to be harmless has this.
    Meaning,
}

/// Options for output and resources. Each is listed by its whole name: families have members that change answers.
const OUTPUT_AND_RESOURCES: &str = "\
    print-success verbosity verbose quiet trace warning statistics stats stats-all stats-internal stats-every-query \
    diagnostic-output-channel regular-output-channel output-language out err error-behavior expand-definitions \
    interactive interactive-mode incremental dag-thresh expr-depth print-cores-full print-inst print-inst-full \
    print-unsat-cores-full print-warning bv-print-consts-as-indexed-symbols \
    produce-abducts produce-assertions produce-assignments produce-difficulty produce-interpolants \
    produce-learned-literals produce-models produce-proofs produce-unsat-assumptions produce-unsat-cores \
    produce-unsat-model-interpolants minimal-unsat-cores unsat-core unsat-cores-mode \
    check-abducts check-interpolants check-models check-proofs check-unsat-cores debug-check-models \
    dump-difficulty dump-instantiations dump-models dump-proofs dump-unsat-cores \
    proof proof-check proof-format-mode proof-granularity proof-mode \
    model model-compress model-validate model.compact model.completion model.inline-def model.partial model.v1 \
    model.v2 model.user-functions model-evaluator.completion model-evaluator.array-as-stores \
    pp.bv-literals pp.bv-neg pp.decimal pp.decimal-precision pp.flat-assoc pp.fp-real-literals pp.max-depth \
    pp.max-width pp.min-alias-size pp.pretty-proof pp.simplify-implies pp.single-line pi.warnings \
    smt.core.minimize smt.core.validate sat.core.minimize smt.qi.profile smt.qi.profile-freq \
    timeout soft-timeout rlimit rlimit-per tlimit tlimit-per reproducible-resource-limit memory-max-size \
    memory-high-watermark smt.timeout smt.max-conflicts sat.max-conflicts combined-solver.solver2-timeout \
    type-check well-sorted-check wf-checking";

/// Options that steer the search, or unlock a theory. At worst they turn an answer into `unknown`.
const SEARCH: &str = "\
    random-seed seed sat-random-seed smt.random-seed sat.random-seed nlsat.seed nlsat.randomize sls.random-seed \
    auto-config smt.auto-config parallel.enable smt.threads sat.threads nnf.sk-hack \
    smt.case-split smt.delay-units smt.delay-units-threshold smt.ematching smt.phase-selection smt.relevancy \
    smt.restart-factor smt.restart-strategy smt.mbqi smt.mbqi.max-iterations smt.mbqi.max-cexs \
    smt.qi.cost smt.qi.eager-threshold smt.qi.lazy-threshold smt.qi.max-instances smt.qi.max-multi-patterns \
    smt.arith.random-initial-value smt.arith.nl.rounds smt.bv.reflect smt.pull-nested-quantifiers \
    mbqi ematching relevancy case-split delay-units phase-selection restart-factor restart-strategy \
    arrays-exp datatypes-exp fp-exp rels-exp sets-exp sets-ext sets-card-exp strings-exp dt-nested-rec \
    bitblast bv-solver bv-sat-solver decision simplification ite-simp repeat-simp on-repeat-ite-simp \
    simp-ite-compress static-learning theoryof-mode ee-mode preregister-mode deep-restart approx-branch-depth \
    cbqi cegqi e-matching enum-inst full-saturate-quant finite-model-find fmf-bound fmf-mbqi user-pat \
    nl-cov nl-ext nl-ext-tplanes re-elim strings-fmf uf-lazy-ll use-portfolio \
    yices-ef-max-iters yices-ef-max-samples yices-ef-gen-mode yices-ef-flatten-iff";

static HARMLESS: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| OUTPUT_AND_RESOURCES.split(' ').chain(SEARCH.split(' ')).collect());

/// Classifies an option by its keyword and value. z3 ignores case and takes `_` for `-`.
pub fn effect(keyword: &[u8], value: &[u8]) -> Effect {
    let name = String::from_utf8_lossy(&keyword[1..]).to_ascii_lowercase().replace('_', "-");
    let is_harmless = match name.as_str() {
        _ if matches!(keyword, b":global-declarations" | b":global-decls") => return Effect::Scoping,
        // z3's other engines leave arithmetic, or all but differences, uninterpreted.
        "smt.arith.solver" => matches!(value, b"2" | b"6"),
        name => HARMLESS.contains(name),
    };
    if is_harmless { Effect::None } else { Effect::Meaning }
}

/// Whether this setting makes z3 read strings over fewer characters than the standard has.
pub fn narrows_alphabet(keyword: &[u8], value: &[u8]) -> bool {
    keyword.eq_ignore_ascii_case(b":encoding") && !matches!(value, b"unicode" | b"\"unicode\"")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_options_are_harmless() {
        for keyword in [":produce-models", ":smt.QI.EAGER_THRESHOLD", ":AUTO_CONFIG", ":strings-exp", ":random-seed"] {
            assert_eq!(effect(keyword.as_bytes(), b"1"), Effect::None, "{keyword}");
        }
        for keyword in [":strings-alpha-card", ":encoding", ":rewriter.hi_div0", ":smt.string_solver", ":produce-new"] {
            assert_eq!(effect(keyword.as_bytes(), b"1"), Effect::Meaning, "{keyword}");
        }
    }

    #[test]
    fn a_value_can_make_an_option_harmful() {
        assert_eq!(effect(b":smt.arith.solver", b"2"), Effect::None);
        assert_eq!(effect(b":smt.arith.solver", b"0"), Effect::Meaning);
    }
}
