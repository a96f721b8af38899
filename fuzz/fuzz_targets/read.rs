//! Any bytes get a form or an error with a position, under every method, and never a panic.

#![no_main]

mod splice;

use smtidx::{Method, Normalizer};

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    for method in [Method::Equisat, Method::Pattern, Method::Weber] {
        if let Err(error) = Normalizer::new(method).normalize(script) {
            assert!(error.line >= 1 && error.line as usize + error.column as usize <= script.len() + 2, "{error}");
        }
    }
});
