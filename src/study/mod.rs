//! Experiments on normal forms: scrambling scripts, tracing scrambles back, and solver stability.

pub mod audit;
mod external;
mod sample;
mod scramble;
mod solver;
pub mod stability;

pub use external::{External, Failure, abort_commands};
pub use sample::{leading_logic, sample};
pub use scramble::{Scheme, scramble};

/// A figure as it is reported: to so many decimal places.
fn rounded(value: f64, places: i32) -> f64 {
    // Adding zero turns the negative zero of an empty sum into zero.
    (value * 10f64.powi(places)).round() / 10f64.powi(places) + 0.0
}
