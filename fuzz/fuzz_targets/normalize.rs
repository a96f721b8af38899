//! An exact form reads back as itself.

#![no_main]

mod splice;

use smtidx::{Method, Normalizer};

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    for method in [Method::Equisat, Method::Canonical] {
        let mut normalizer = Normalizer::new(method);
        let Ok(form) = normalizer.normalize(script) else { continue };
        let text = String::from_utf8_lossy(form.text());
        let again = normalizer.normalize(form.text()).unwrap_or_else(|error| panic!("{method}: {error} in\n{text}"));
        assert!(form.is_exact(), "{method}: inexact\n{text}");
        assert_eq!(text, String::from_utf8_lossy(again.text()), "{method}");
    }
});
