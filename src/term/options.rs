//! Which solver options bear on what a script means.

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

/// Options that change or narrow the problem, though they are named like a harmless family.
const MEANINGFUL: &str = "strings-alpha-card fmf-fun fmf-fun-rlv dt-cyclic dt-rewrite-error-sel arith-no-partial-fun \
    bv-div-zero-const quant-fun-wd rewriter.hi-div0 rewriter.hi-fp-unspecified smt.bv.enable-int2bv \
    smt.array.extensional smt.array.weak smt.arith.ignore-int";

/// A name here is harmless, and so is every name that continues it with `-` or `.`.
const HARMLESS: &str = "\
    print produce dump check proof model stats statistics verbosity verbose quiet trace debug output \
    diagnostic-output-channel regular-output-channel interactive incremental random seed \
    reproducible-resource-limit rlimit tlimit timeout memory max-memory warning err out in lang input-language \
    unsat-core unsat-cores minimal-unsat-cores expand-definitions error-behavior smtlib2-compliant \
    auto-config type-check well-sorted-check smt sat pp nnf pi nlsat rewriter tactic parallel combined-solver \
    solver fixedpoint mbqi ematching relevancy case-split delay-units qi phase-selection restart \
    ackermann approx-branch-depth arith array arrays bitblast bool-to-bv bv cbqi cegis cegqi conjecture-gen \
    dag-thresh datatypes-exp decision deep-restart dio dt e-matching ee-mode enum-inst expr-depth ext-rew-prep \
    ext-rewrite-quant ff finite-model-find fmf fp-exp fp-lazy-wb full-saturate-quant ho-elim ho-matching iand-mode \
    ieval inst int-wf-ind ite jh learned-rewrite lemma-inprocess macros-quant minisat miniscope-quant miplib-trick \
    multi-trigger nl on-repeat-ite-simp pre-skolem-quant prenex-quant preregister-mode quant re-elim \
    re-inter-mode relevance-filter relevant-triggers rels-exp repeat-simp replay safe-mode seq-array sets-exp \
    sets-card-exp simp simplification solve-bv-as-int sort-inference static-learning strict-parsing strings \
    sygus symmetry-breaker term-db-mode theoryof-mode trigger uf unconstrained-simp use-portfolio user-pat \
    var-elim-quant wf-checking yices";

/// Classifies a keyword. z3 ignores case and takes `_` for `-`.
pub fn effect(keyword: &[u8]) -> Effect {
    let name = String::from_utf8_lossy(&keyword[1..]).to_ascii_lowercase().replace('_', "-");
    let covers =
        |family: &str| name.strip_prefix(family).is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '.']));
    if matches!(keyword, b":global-declarations" | b":global-decls") {
        Effect::Scoping
    } else if MEANINGFUL.split(' ').all(|option| option != name) && HARMLESS.split(' ').any(covers) {
        Effect::None
    } else {
        Effect::Meaning
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_known_options_are_harmless() {
        for keyword in [":produce-models", ":smt.QI.EAGER_THRESHOLD", ":AUTO_CONFIG", ":strings-exp", ":random-seed"] {
            assert_eq!(effect(keyword.as_bytes()), Effect::None, "{keyword}");
        }
        for keyword in
            [":strings-alpha-card", ":encoding", ":global-negate", ":rewriter.hi_div0", ":int-real-coercions", ":new"]
        {
            assert_eq!(effect(keyword.as_bytes()), Effect::Meaning, "{keyword}");
        }
    }
}
