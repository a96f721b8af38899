//! Tests that run the `smtidx` binary as a user would, each in a folder of its own.

mod browser;
mod experiments;
mod hash;
mod normalize;
mod report;
mod sandbox;
mod scramble;
mod theories;
