use super::*;

mod combination;
mod logics;
mod sorts;

#[track_caller]
fn profile(text: &str) -> Profile {
    Profiler::default().profile(text.as_bytes()).unwrap_or_else(|error| panic!("{error} in {text}"))
}
