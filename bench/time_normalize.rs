//! Prints the seconds that one call of `Normalizer::normalize` takes, for `from_python.py` to compare with.
//!
//! Usage: time-normalize FILE CALLS

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use smtidx::{Method, Normalizer};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, file, calls] = arguments.as_slice() else { return Err("usage: time-normalize FILE CALLS".into()) };
    let (script, calls) = (std::fs::read(file)?, calls.parse::<u32>()?);
    let mut normalizer = Normalizer::new(Method::Equisat);
    normalizer.normalize(&script)?;
    let start = Instant::now();
    for _ in 0..calls {
        black_box(normalizer.normalize(black_box(&script))?.hash());
    }
    println!("{}", start.elapsed().as_secs_f64() / f64::from(calls));
    Ok(())
}
