//! Mutations that keep parentheses balanced, without which few inputs get past the reader.

use std::ops::Range;

/// The words and the parenthesized expressions of `text`.
fn expressions(text: &[u8]) -> Vec<Range<usize>> {
    let (mut found, mut open, mut word) = (Vec::new(), Vec::new(), 0);
    for (at, &byte) in text.iter().enumerate().filter(|(_, byte)| b"() \n".contains(byte)) {
        found.extend((word < at).then_some(word..at));
        word = at + 1;
        match byte {
            b'(' => open.push(at),
            b')' => found.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    found
}

/// `text` with one expression replaced by one of `donor`, or with that put before it.
fn splice(text: &[u8], donor: &[u8], seed: u32) -> Option<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let target = random.choice(expressions(text))?;
    let piece = &donor[random.choice(expressions(donor))?];
    let rest = if random.u8(..3) == 0 { target.start } else { target.end };
    Some([&text[..target.start], piece, b" ", &text[rest..]].concat())
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    match splice(&data[..size], &data[..size], seed).filter(|spliced| seed % 3 > 0 && spliced.len() <= max_size) {
        Some(spliced) => {
            data[..spliced.len()].copy_from_slice(&spliced);
            spliced.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
});

libfuzzer_sys::fuzz_crossover!(|text: &[u8], donor: &[u8], out: &mut [u8], seed: u32| {
    let spliced = splice(text, donor, seed).filter(|spliced| spliced.len() <= out.len()).unwrap_or_default();
    out[..spliced.len()].copy_from_slice(&spliced);
    spliced.len()
});
