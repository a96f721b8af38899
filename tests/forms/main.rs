//! The exact forms, through the library's public interface.

mod errors;
mod generator;
mod pairs;
mod pinned;
mod printing;
mod properties;

use smtidx::{Method, Normalizer};

const METHODS: [Method; 4] = [Method::Equisat, Method::Canonical, Method::Pattern, Method::Weber];
const EXACT_METHODS: [Method; 2] = [Method::Equisat, Method::Canonical];

/// The form of `script`, after checking that it is exact and reads back as itself.
#[track_caller]
fn form(method: Method, script: &str) -> String {
    let mut normalizer = Normalizer::new(method);
    let form = normalizer.normalize(script.as_bytes()).unwrap_or_else(|error| panic!("{error} in\n{script}"));
    let text = String::from_utf8_lossy(form.text()).into_owned();
    if EXACT_METHODS.contains(&method) {
        assert!(form.is_exact(), "{script}");
        let again = normalizer.normalize(form.text()).unwrap_or_else(|error| panic!("{error} in\n{text}"));
        assert_eq!(String::from_utf8_lossy(again.text()), text, "the {method} form changes when it is read back");
    }
    text
}
