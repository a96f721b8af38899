//! The jobs that the Rust and Python libraries offer.
