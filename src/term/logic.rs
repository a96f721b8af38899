//! What the name of a logic says.

/// The features that a logic's name admits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Logic {
    pub higher_order: bool,
    pub quantifiers: bool,
    pub arrays: bool,
    pub functions: bool,
    pub bit_vectors: bool,
    pub floats: bool,
    pub datatypes: bool,
    pub strings: bool,
    pub integers: bool,
    pub reals: bool,
    pub nonlinear: bool,
    pub exponentials: bool,
    /// Arithmetic is restricted to differences.
    pub difference: bool,
}

impl Logic {
    /// Reads a name built by SMT-LIB's conventions; any other gives `None`.
    pub fn parse(name: &str) -> Option<Logic> {
        let mut rest = name;
        let mut take =
            |parts: &[&str]| parts.iter().find_map(|part| rest.strip_prefix(part)).map(|after| rest = after).is_some();
        let mut logic = Logic { higher_order: take(&["HO_"]), quantifiers: !take(&["QF_"]), ..Logic::default() };
        if take(&["ALL_SUPPORTED", "ALL"]) {
            let Logic { higher_order, quantifiers, .. } = logic;
            let all = Logic::parse("AUFBVFPDTSNIRA")?;
            return rest.is_empty().then_some(Logic { higher_order, quantifiers, exponentials: true, ..all });
        }
        // cvc5's separation logic, cardinalities, finite fields and sets add nothing tracked here.
        take(&["SEP_"]);
        logic.arrays = take(&["AX", "A"]);
        logic.functions = take(&["UFC", "UF"]);
        // The library has both BVDT and DTBV.
        for _ in 0..2 {
            logic.bit_vectors |= take(&["BV"]);
            take(&["FF"]);
            logic.floats |= take(&["FP"]);
            logic.datatypes |= take(&["DT"]);
        }
        logic.strings = take(&["S"]);
        if take(&["IDL"]) {
            (logic.integers, logic.difference) = (true, true);
        } else if take(&["RDL"]) {
            (logic.reals, logic.difference) = (true, true);
        } else {
            logic.exponentials = take(&["E"]);
            logic.nonlinear = logic.exponentials || take(&["N"]);
            if logic.nonlinear || take(&["L"]) {
                (logic.integers, logic.reals) = (take(&["I"]), take(&["R"]));
                take(&["AT", "A"]).then_some(())?;
            }
        }
        take(&["FS"]);
        (rest.is_empty() && !name.is_empty()).then_some(logic)
    }

    /// The name that SMT-LIB's conventions give to these features; `HO_` is cvc5's prefix.
    pub fn name(&self) -> String {
        let arithmetic = match (self.integers, self.reals) {
            (false, false) => String::new(),
            (true, _) if self.difference => "IDL".into(),
            _ if self.difference => "RDL".into(),
            (integers, reals) => {
                let degree = if self.exponentials {
                    "E"
                } else if self.nonlinear {
                    "N"
                } else {
                    "L"
                };
                [degree, if integers { "I" } else { "" }, if reals { "R" } else { "" }, "A"].concat()
            }
        };
        let parts = [
            (self.arrays, "A"),
            (self.functions, "UF"),
            (self.bit_vectors, "BV"),
            (self.floats, "FP"),
            (self.datatypes, "DT"),
            (self.strings, "S"),
            (true, &arithmetic),
        ];
        let theories: String = parts.iter().filter(|part| part.0).map(|part| part.1).collect();
        let theories = match theories.as_str() {
            // No logic is purely Boolean, and only the quantifier-free one has arrays alone.
            "" => "UF",
            "A" if self.quantifiers => "AUF",
            "A" => "AX",
            named => named,
        };
        [if self.higher_order { "HO_" } else { "" }, if self.quantifiers { "" } else { "QF_" }, theories].concat()
    }

    /// Whether a numeral denotes a real: the logic has reals and no integers.
    pub fn numerals_are_real(&self) -> bool {
        (self.reals || self.floats) && !self.integers && !self.strings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_written_as_they_are_read() {
        for name in ["QF_AX", "UF", "QF_UFIDL", "QF_RDL", "AUFBVFPDTNIRA", "QF_SLIA", "QF_EIA", "HO_UFLRA", "QF_S"] {
            assert_eq!(Logic::parse(name).unwrap().name(), name);
        }
        assert_eq!(Logic::parse("QF_UFDTBV").unwrap().name(), "QF_UFBVDT");
    }

    #[test]
    fn numerals_are_real_only_without_integers() {
        for name in ["QF_LRA", "UFNRA", "QF_RDL", "QF_BVFPLRA", "QF_NRAT", "QF_FP"] {
            assert!(Logic::parse(name).unwrap().numerals_are_real(), "{name}");
        }
        for name in ["AUFBVDTNIRA", "QF_UFDTBV", "ALL", "QF_SLIA", "QF_S", "QF_EIA", "QF_UFIDL", "QF_AX"] {
            assert!(!Logic::parse(name).unwrap().numerals_are_real(), "{name}");
        }
        assert_eq!(Logic::parse("HORN"), None);
    }
}
